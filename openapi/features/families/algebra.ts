import { Type } from "typebox";
import { defineOperation, type Family } from "../../define.js";
import { ModelOption } from "../../model-options.js";
import { Rules } from "../options/rules-schema.js";
import { shared } from "../options/shared-options.js";

const budget = {
  maxNodes: shared.maxNodes("At most the limit compileNodes."),
  timeLimitSeconds: shared.timeLimitSeconds("At most the limit compileSeconds."),
};

const size = {
  edges: Type.Integer({ description: "Of the new circuit." }),
  nodes: Type.Integer({ description: "Of the new circuit." }),
};

const multiply = defineOperation({
  name: "multiply",
  summary: "Multiply a model by another, or by rules",
  description:
    "A job that adds to `saveAs` the product, scaled to add up to 1. Columns and categories are matched by name. " +
    "Each model must be structured decomposable, over categories or a few whole numbers.",
  needs: "multipliable",
  input: "none",
  options: Type.Object({
    other: Type.Optional(ModelOption("circuit", "The model to multiply by. Its columns may differ.")),
    rules: Type.Optional(Rules),
    ...budget,
  }),
  output: "model",
  result: Type.Object({
    logPartitionFunction: Type.Number({
      description:
        "The log of what the product added up to. With rules alone, of the probability that a row keeps them.",
    }),
    rebuilt: Type.Boolean({
      description: "Whether the vtrees disagreed, so that one model was rebuilt on the other's.",
    }),
    ...size,
  }),
  example: { rules: ["if island = Dream then species = Chinstrap"], saveAs: "penguins-ruled" },
  exampleTraining: {
    dataset: "penguins",
    learner: "chow-liu",
    exclude: ["culmen_length_mm", "culmen_depth_mm", "flipper_length_mm", "body_mass_g"],
  },
  load: async () => (await import("../../../src/families/algebra/multiply.js")).multiply,
});

const sumOut = defineOperation({
  name: "sum-out",
  summary: "Remove columns from a model, and keep the distribution of the rest",
  description:
    "A job that adds the marginal to `saveAs`. A PSDD is rebuilt as one, so that `mpe` stays exact, if the budget allows. " +
    "Any other circuit loses the columns' leaves.",
  needs: "circuit",
  input: "none",
  options: Type.Object({
    columns: Type.Array(Type.String(), { minItems: 1, description: "The columns to sum out." }),
    rebuild: Type.Optional(Type.Boolean({ default: true, description: "If false, a PSDD too only loses leaves." })),
    ...budget,
  }),
  output: "model",
  result: Type.Object({
    method: Type.Enum(["rebuilt", "dropped-leaves"], { description: "Both give the same probabilities." }),
    edgesBefore: Type.Integer({ description: "Of the model that was named." }),
    ...size,
  }),
  example: { columns: ["island", "body_mass_g"], saveAs: "penguins-fewer" },
  load: async () => (await import("../../../src/families/algebra/sum-out.js")).sumOut,
});

export const algebra: Family = { operations: [multiply, sumOut] };
