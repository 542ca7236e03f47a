import Type from "typebox";
import { formats, learners } from "../features/index.js";
import { shared } from "../features/options/shared-options.js";
import { ByName, ColumnOrTensorOverride, ColumnSchema, ModelColumn, Seed } from "../features/options/values.js";
import {
  AliasName,
  closed,
  DatasetReference,
  ModelReference,
  Name,
  openObject,
  Time,
  VersionId,
  VersionNumber,
  Warnings,
} from "./common.js";
import { PrivacySchema } from "./privacy.js";

export const ModelSchema = Type.Object(
  {
    model: VersionId,
    name: Name,
    version: VersionNumber,
    kind: Type.String(),
    columns: Type.Array(ModelColumn),
    operations: Type.Array(Type.String(), { description: "The operations that this model offers" }),
    properties: openObject("Structural properties, worked out when the model entered the registry"),
    size: openObject("Counts of its parts, and the `bytes` of its file"),
    metrics: openObject("What training measured"),
    lineage: openObject("The request and data that it was learned from, or the files that it was imported from"),
    privacy: Type.Optional(PrivacySchema),
    aliases: Type.Array(AliasName),
    pinnedPredictors: Type.Optional(ByName(VersionId, { description: "By alias, where any pins one" })),
    tags: ByName(Type.String(), { description: "Its users' own notes" }),
    createdAt: Time,
  },
  { title: "Model" },
);

export const ImportedModel = Type.Object({ ...ModelSchema.properties, warnings: Type.Optional(Warnings) });

export const trainDefaults = { learner: "auto", timeLimitSeconds: 60 };

export const TrainRequest = closed({
  dataset: DatasetReference,
  learner: Type.Optional(Type.Enum(namesOf(learners), { default: trainDefaults.learner })),
  options: Type.Optional(openObject("The learner's options. GET /v1/learners has their schemas.")),
  validation: Type.Optional(DatasetReference),
  target: Type.Optional(Type.String({ description: "The column that matters most" })),
  columns: Type.Optional(
    Type.Array(ColumnOrTensorOverride, { description: "Merged by name over the inferred columns" }),
  ),
  exclude: Type.Optional(Type.Array(Type.String(), { description: "Columns to leave out" })),
  seed: Type.Optional(Seed),
  timeLimitSeconds: shared.timeLimitSeconds("", { default: trainDefaults.timeLimitSeconds }),
});

export const FormatName = Type.Enum(namesOf(formats), {
  description: formats.map(({ name, summary }) => `\`${name}\`: ${summary}`).join("\n\n"),
});

export const ImportMetadata = closed({
  columns: Type.Optional(Type.Array(ColumnSchema)),
  outputs: Type.Optional(Type.Array(Type.String())),
  target: Type.Optional(Type.String()),
  features: Type.Optional(ByName(closed({ column: Type.String(), category: Type.Optional(Type.String()) }))),
});

const Tags = Type.Unsafe<Record<string, string>>({
  type: "object",
  propertyNames: Name,
  additionalProperties: Type.String(),
  description: "Text by name",
});

export const Tagging = closed({ tags: Tags });

export const AliasMove = closed({
  version: VersionNumber,
  predictor: Type.Optional(ModelReference),
  ifVersion: Type.Optional(Type.Integer({ minimum: 1, description: "Refuse unless the alias is at this version now" })),
});

export const AliasSchema = Type.Object({
  model: VersionId,
  name: Name,
  alias: AliasName,
  version: VersionNumber,
  predictor: Type.Optional(VersionId),
});

export function namesOf(table: readonly { readonly name: string }[]): string[] {
  return table.map(({ name }) => name);
}
