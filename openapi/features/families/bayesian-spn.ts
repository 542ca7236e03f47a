import { Type } from "typebox";
import { defineLearner, type Family } from "../../define.js";
import { count } from "../options/values.js";

const shape = {
  depth: count(1, 3, "Levels of partitions. By default 1."),
  partitions: count(1, 32, "Ways in which each region splits its columns. By default 2 to 8, by the rows."),
  sums: count(1, 32, "Sum units in each inner region, if `depth` is above 1. By default 5."),
  leaves: count(1, 64, "Distributions in each bottom region. By default 10."),
};

const learner = defineLearner({
  name: "bayesian-spn",
  summary: "Averages networks drawn from a posterior. For small tables with gaps, and for credible intervals.",
  options: Type.Object({
    ...shape,
    grid: Type.Optional(
      Type.Array(Type.Object(shape, { additionalProperties: false }), {
        minItems: 1,
        maxItems: 32,
        description: "Graphs to try, each with a short chain. The one with the best WAIC is used.",
      }),
    ),
    mixture: Type.Optional(
      Type.Enum(["finite", "infinite"], {
        default: "finite",
        description: "One network, or a Dirichlet-process mixture of as many as the rows call for.",
      }),
    ),
    concentration: Type.Optional(
      Type.Number({ minimum: 0.01, maximum: 10, description: "How readily an infinite mixture grows. By default 1." }),
    ),
    chains: count(1, 100, "Independent chains, whose samples are pooled. By default up to 8, as time allows."),
    burnIn: count(0, 1e6, "Sweeps of each chain before its first sample. By default 100 to 600, as time allows."),
    samples: count(2, 400, "Networks to keep, from all the chains. By default up to 40."),
    thinning: count(1, 1e4, "Sweeps from one sample to the next. By default up to 5."),
    priors: Type.Optional(
      Type.Enum(["table", "paper"], {
        default: "table",
        description: "Priors that centre on each column's own distribution and suit few rows, or the paper's.",
      }),
    ),
    weightPrior: Type.Optional(
      Type.Number({ minimum: 1e-4, maximum: 1e4, description: "Rows' worth of belief in each edge of a sum." }),
    ),
    scopePrior: Type.Optional(
      Type.Number({
        minimum: 0.01,
        maximum: 1e4,
        description: "Columns' worth of belief that a partition splits its columns evenly. By default 10.",
      }),
    ),
    predictive: Type.Optional(
      Type.Enum(["averaged", "drawn"], {
        default: "averaged",
        description: "Whether the model's samples have their weights and tables at their posterior means, or as drawn.",
      }),
    ),
  }),
  async check(options, plan) {
    const columns = plan.columns.map(({ column }) => column);
    (await import("../../../src/families/bayesian-spn/options.js")).checkOptions(options, columns);
  },
  load: async () => (await import("../../../src/families/bayesian-spn/learner.js")).bayesianSpn,
});

export const bayesianSpn: Family = {
  learners: [learner],
  guest: async () => (await import("../../../src/families/bayesian-spn/guest.js")).bayesianGuest,
  kinds: [
    {
      name: "circuit",
      part: "posterior",
      load: async () => (await import("../../../src/families/bayesian-spn/kind.js")).bayesianCircuitKind,
    },
  ],
};
