import Type from "typebox";
import { nullable, Time, VersionId } from "./common.js";

export const Epsilon = (description: string) => Type.Number({ minimum: 1e-6, maximum: 1e6, description });
export const Delta = (description: string) => Type.Number({ minimum: 0, exclusiveMaximum: 1, description });

export const cost = {
  epsilon: Type.Number(),
  delta: Type.Number(),
  protectedUnit: Type.String({ description: "`row`, or `person` with an identifier" }),
};

const Balance = Type.Object({
  total: nullable(Type.Number({ description: "Null for a public dataset" })),
  spent: Type.Number(),
  remaining: nullable(Type.Number()),
});

export const Balances = Type.Object({ epsilon: Balance, delta: Balance });

const Charge = Type.Object({
  job: Type.String(),
  model: Type.String({ description: "The version that it paid for, or the bare name if the job has made none" }),
  dataset: VersionId,
  ...cost,
  at: Time,
  actor: nullable(Type.String({ description: "Names the API key that paid. Null on a server without keys." })),
  outcome: Type.Enum(["pending", "succeeded", "failed", "cancelled"]),
});

export const BudgetSchema = Type.Object({
  ...Balances.properties,
  charges: Type.Array(Charge, { description: "Oldest first" }),
});

const Spend = Type.Object({
  step: Type.String(),
  mechanism: Type.String(),
  epsilon: Type.Number(),
  rho: Type.Optional(Type.Number()),
});

export const PrivacySchema = Type.Object(
  {
    ...cost,
    accounting: Type.Enum(["pure", "zcdp"]),
    rho: Type.Optional(Type.Number()),
    identifier: Type.Optional(Type.String()),
    maxRowsPerPerson: Type.Optional(Type.Integer()),
    neighbours: Type.String({ description: "The tables that the guarantee makes hard to tell apart" }),
    spend: Type.Array(Spend),
    dataset: VersionId,
    job: Type.String(),
  },
  { title: "Privacy", description: "The guarantee of a model that dp-train made here" },
);
