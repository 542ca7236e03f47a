import { Type } from "typebox";
import { defineLearner, type Family } from "../../define.js";
import { ModelOption } from "../../model-options.js";
import { shared } from "../options/shared-options.js";
import { ByName } from "../options/values.js";

const Names = Type.Array(Type.String(), { uniqueItems: true });

const learner = defineLearner({
  name: "bayesian-network",
  summary: "The tables of a Bayesian network whose graph you know, from rows with gaps.",
  options: Type.Object({
    parents: Type.Optional(ByName(Names, { description: "The graph, as each column's parents." })),
    edges: Type.Optional(
      Type.Array(Type.Array(Type.String(), { minItems: 2, maxItems: 2 }), {
        description: "The graph, as pairs of a parent and its child.",
      }),
    ),
    network: Type.Optional(ModelOption("network", "A stored Bayesian network, whose graph and states are taken.")),
    latent: Type.Optional(
      ByName(Type.Array(Type.String({ minLength: 1 }), { minItems: 2, uniqueItems: true }), {
        description: "The states of each variable in the graph that the dataset has no column for.",
      }),
    ),
    weightColumn: Type.Optional(Type.String({ description: "A column that says how many rows each row stands for." })),
    assumption: Type.Optional(
      Type.Enum(["mcar", "mar", "mnar"], {
        description: "Why cells are missing. By default the class of `missingness`, or else mar.",
      }),
    ),
    missingness: Type.Optional(
      ByName(Names, { description: "Each column that has gaps, with the columns whose values cause them." }),
    ),
    separatingSet: Type.Optional({
      ...Names,
      description: "Columns without gaps, among which are all causes of gaps.",
    }),
    estimator: Type.Optional(
      Type.Enum(["listwise", "direct", "factored", "em"], {
        description: "By default factored deletion, which EM then improves if that fits in the time.",
      }),
    ),
    aggregation: Type.Optional(
      Type.Enum(["inverse-variance", "lowest-variance", "mean", "median"], {
        description: "How factored deletion combines its estimates. By default inverse-variance.",
      }),
    ),
    pseudocount: shared.pseudocount("Added to every count: a Dirichlet prior's concentration, less 1.", { default: 1 }),
    start: Type.Optional(
      Type.Enum(["factored", "random"], { description: "Where EM first starts. By default factored." }),
    ),
    restarts: shared.restarts(
      "All of EM's but the first start at random. By default 1, or 5 with a variable that is never observed.",
    ),
    engine: Type.Optional(
      Type.Enum(["jointree", "belief-propagation"], {
        description: "EM's inference. By default a jointree, if that fits in the time.",
      }),
    ),
    iterations: shared.iterations("In one run of EM, by default 80."),
    tolerance: shared.tolerance("It bounds how far EM moves any probability. By default 0.0001."),
    emSeconds: Type.Optional(
      Type.Number({
        exclusiveMinimum: 0,
        description: "EM returns its best tables after this long, or else near the time limit.",
      }),
    ),
  }),
  replan: async (...given) => (await import("../../../src/families/networks/learn/plan.js")).planNetwork(...given),
  load: async () => (await import("../../../src/families/networks/learn/learner.js")).bayesianNetwork,
});

export const networksWithGaps: Family = { learners: [learner] };
