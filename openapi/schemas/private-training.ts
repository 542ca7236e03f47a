import Type from "typebox";
import { ColumnOverride } from "../features/options/values.js";
import { privateLearners } from "../features/private-learners.js";
import { closed, DatasetReference, openObject, VersionId } from "./common.js";
import { namesOf } from "./models.js";
import { Balances, cost, Delta, Epsilon } from "./privacy.js";

const { name: _name, ...domain } = ColumnOverride.properties;

/** It has no `seed`: whoever knows the noise can take it off. */
export const PrivateTrainRequest = closed({
  dataset: DatasetReference,
  epsilon: Epsilon("What to spend. It is charged when the job is accepted, and never refunded."),
  delta: Type.Optional(Delta("Above 0, the noise is Gaussian and the accounting zCDP")),
  columns: Type.Optional(Type.Array(ColumnOverride, { description: "The public domain of each column to model" })),
  columnsFrom: Type.Optional({ ...DatasetReference, description: "A public dataset whose columns give domains" }),
  defaultColumn: Type.Optional(Type.Object(domain, { additionalProperties: false, description: "For the rest" })),
  domainEpsilon: Type.Optional(Epsilon("The part of `epsilon` to spend on finding the domains that are not declared")),
  target: Type.Optional(Type.String({ description: "The column that matters most" })),
  exclude: Type.Optional(Type.Array(Type.String(), { description: "Columns to leave out" })),
  identifier: Type.Optional(Type.String({ description: "The column that says whose each row is" })),
  maxRowsPerPerson: Type.Optional(Type.Integer({ minimum: 1, default: 1, description: "Further rows are left out" })),
  learner: Type.Optional(Type.Enum(namesOf(privateLearners), { default: "auto" })),
  options: Type.Optional(openObject("The learner's options. GET /v1/learners has their schemas.")),
  dryRun: Type.Optional(
    Type.Boolean({ description: "Check the request and show its plan, without a job or a charge" }),
  ),
});

export const DryRun = Type.Object({
  dryRun: Type.Literal(true),
  dataset: VersionId,
  learner: Type.String(),
  ...cost,
  domainEpsilon: Type.Number({ description: "0 when every domain is declared" }),
  identifier: Type.Optional(Type.String()),
  maxRowsPerPerson: Type.Optional(Type.Integer()),
  target: Type.Optional(Type.String()),
  columns: Type.Array(ColumnOverride, { description: "What is missing from these would be found privately" }),
  leftOut: Type.Array(Type.String()),
  budget: { ...Balances, description: "As it would stand after the charge" },
});
