import { type TProperties, Type } from "typebox";
import type { ConstraintModel } from "../../../src/families/wmi/kind.js";
import { defineOperation, type Family, type Variant } from "../../define.js";
import { ByName, Exact, LogValue, Row } from "../options/values.js";
import { ColumnDescription } from "../queries.js";
import { Approximation, recoinVariant } from "./wmi-recoin.js";

declare module "../../define.js" {
  interface Capabilities {
    /** Bounded reals and Booleans, with linear rules and weights. */
    constraints: ConstraintModel;
    /** Such a model that a solver can integrate as it is. */
    integrals: ConstraintModel;
  }
}

const loadProbability = () => import("../../../src/families/wmi/queries/probability.js");
const loadFormats = () => import("../../../src/families/wmi/files/formats.js");
const loadCompletion = () => import("../../../src/families/wmi/queries/completion.js");

const chance = {
  logProbability: LogValue,
  probability: Type.Number({ minimum: 0 }),
  density: Type.Optional(Type.Literal(true)),
};

const Piece = Type.Object(
  {
    low: Type.Number(),
    high: Type.Number(),
    probability: Type.Number(),
    coefficients: Type.Array(Type.Number()),
    logStart: Type.Number(),
    logEnd: Type.Number(),
  },
  {
    description:
      "With t = (x - low) / (high - low), the density is exp(logStart (1 - t) + logEnd t) times " +
      "the sum of coefficients[k] C(n, k) t^k (1 - t)^(n - k), for k from 0 to n.",
  },
);

const Names = Type.Array(Type.Array(Type.String()));

const analyse = defineOperation({
  name: "analyse",
  summary: "The partition function of a model of linear constraints, its graph, and which solver takes it",
  description: "It also answers the queries that came with the model's file.",
  needs: "constraints",
  input: "none",
  options: Type.Object({}),
  output: "summary",
  result: Type.Object({
    solver: Type.Enum(["mp-wmi", "recoin", "none"]),
    reason: Type.String(),
    graph: Type.Optional(
      Type.Object(
        { edges: Names, components: Names, forest: Type.Boolean(), loops: Type.Integer(), diameter: Type.Integer() },
        { description: "The primal graph: variables are neighbours if a clause or a weight has both." },
      ),
    ),
    approximation: Type.Optional(Approximation),
    logPartitionFunction: Type.Optional(Type.Number({ description: "Only the exact solver gives it." })),
    partitionFunction: Type.Optional(Type.Number()),
    queries: Type.Array(
      Type.Object({
        formula: Type.String(),
        ...Type.Partial(Type.Object(chance)).properties,
        error: Type.Optional(Type.Object({ code: Type.String(), message: Type.String() })),
      }),
    ),
    exact: Type.Optional(Exact),
  }),
  example: {},
  exampleImport: JSON.stringify({
    format: "constraints-json",
    variables: ["x", "y"].map((name) => ({ name, min: 0, max: 3 })),
    rules: ["x + 2y <= 3"],
    queries: ["x <= y"],
  }),
  load: async () => (await import("../../../src/families/wmi/queries/analyse.js")).analyse,
});

function variant(operation: string, load: Variant["load"], more: Partial<Variant> = {}, result?: TProperties): Variant {
  return {
    operation,
    needs: "integrals",
    description: "For a model of linear constraints, a row may also hold a `formula`, such as `x + 2y <= 3 or b`.",
    rowKeys: ({ formulaKey }: ConstraintModel) => [formulaKey],
    result: { exact: Type.Optional(Exact), ...result },
    load,
    ...more,
  };
}

const variants = [
  variant("marginal", async () => (await loadProbability()).marginal),
  variant(
    "conditional",
    async () => (await loadProbability()).conditional,
    {
      options: {
        events: Type.Optional(
          Type.Array(Row, {
            minItems: 1,
            maxItems: 10_000,
            description: "For a model of linear constraints: many events, which share each row's message pass.",
          }),
        ),
        pieces: Type.Optional(
          Type.Boolean({ description: "For a model of linear constraints: asks for each real target's density." }),
        ),
      },
    },
    {
      targets: Type.Optional(
        ByName(Type.Object({ ...ColumnDescription.properties, pieces: Type.Optional(Type.Array(Piece)) })),
      ),
      events: Type.Optional(Type.Array(Type.Object(chance))),
    },
  ),
  variant("impute", async () => (await loadCompletion()).impute),
  variant("sample", async () => (await loadCompletion()).sample),
  variant("evaluate", async () => (await import("../../../src/families/wmi/queries/evaluate.js")).evaluate, {
    description: "A model of linear constraints scores a row by its density.",
    rowKeys: undefined,
  }),
];

export const wmi: Family = {
  kinds: [{ name: "wmi", load: async () => (await import("../../../src/families/wmi/kind.js")).constraintKind }],
  operations: [analyse],
  variants: [...variants, recoinVariant],
  formats: [
    {
      name: "constraints-json",
      summary: "Bounded reals and Booleans with linear rules and weights, for writing by hand",
      mediaType: "application/json",
      extension: "json",
      load: async () => (await loadFormats()).constraintsFormat,
    },
    {
      name: "pywmi",
      summary: "A density file of pywmi",
      mediaType: "application/json",
      extension: "json",
      load: async () => (await loadFormats()).pywmiFormat,
    },
  ],
};
