import { Type } from "typebox";
import { defineLearner, defineOperation, type Family } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { ByName, count, ReadingOptions, Row } from "../options/values.js";
import { slicingOptions } from "../structure-learners.js";

const given = Type.Optional({ ...Row, description: "A row about other columns, to condition on." });

const characteristicFunction = defineOperation({
  name: "characteristic-function",
  summary: "The expectation of exp(i t · x) at each vector of frequencies",
  description: "Exact. A category counts as its position from 0, and a date as days since 1970.",
  needs: "circuit",
  input: "none",
  options: Type.Object({
    frequencies: Type.Array(ByName(Type.Number({ minimum: -1e100, maximum: 1e100 })), {
      minItems: 1,
      maxItems: 100_000,
      description: "Vectors of radians per unit, by column name. A column that is absent has 0, which sums it out.",
    }),
    given,
    ...ReadingOptions,
  }),
  output: "list",
  result: Type.Object({ re: Type.Number(), im: Type.Number() }),
  example: { frequencies: [{ flipper_length_mm: 0.05 }, { flipper_length_mm: 0.05, body_mass_g: -0.001 }] },
  load: async () =>
    (await import("../../../src/families/characteristic/characteristic-function.js")).characteristicFunction,
});

const moments = defineOperation({
  name: "moments",
  summary: "The expectation of products of powers of the columns",
  description: "Exact. A category counts as its position from 0, and a date as days since 1970.",
  needs: "circuit",
  input: "none",
  options: Type.Object({
    powers: Type.Array(ByName(Type.Integer({ minimum: 0 })), {
      minItems: 1,
      maxItems: 100_000,
      description: "For each moment, the power of each column, by name. They add up to at most 12.",
    }),
    central: Type.Optional(Type.Boolean({ description: "Measures each column from its mean, and not from 0." })),
    given,
    ...ReadingOptions,
  }),
  output: "list",
  result: Type.Object({
    exists: Type.Boolean({ description: "False where a tail is too heavy. There is then no `value`." }),
    value: Type.Optional(Type.Number()),
    reason: Type.Optional(Type.String()),
  }),
  example: { powers: [{ body_mass_g: 2 }, { body_mass_g: 1, flipper_length_mm: 1 }], central: true },
  load: async () => (await import("../../../src/families/characteristic/moments.js")).moments,
});

const characteristicCircuit = defineLearner({
  name: "characteristic-circuit",
  summary: "For heavy tails, such as losses and latencies. Each leaf is normal or alpha-stable, as its rows suggest.",
  options: Type.Object({
    method: Type.Optional(
      Type.Enum(["structure", "cfd", "both"], {
        description:
          "`structure`, the default, divides the table. `cfd` fits a random structure by descending the distance " +
          "between characteristic functions. `both` descends from the learned structure.",
      }),
    ),
    numberLeaves: Type.Optional(
      Type.Enum(["auto", "gaussian", "stable", "empirical"], {
        description: "The family for numbers. `auto`, the default, picks Gaussian or stable for each leaf.",
      }),
    ),
    columnLeaves: Type.Optional(
      ByName(Type.Enum(["auto", "gaussian", "stable", "empirical", "poisson", "geometric"]), {
        description: "The family for single columns, in place of `numberLeaves`.",
      }),
    ),
    ...slicingOptions,
    epochs: shared.epochs("For `structure`, which EM then refines.", { minimum: 0 }),
    steps: count(0, 100_000, "Steps of descent. By default 400, or as many as the time limit pays for."),
    samples: count(1, 100_000, "Fresh frequencies in each step. By default 100."),
    scale: Type.Optional(
      Type.Number({
        minimum: 1e-6,
        maximum: 1e6,
        description:
          "The frequencies' deviation, with each column in units of its spread. By default, a range of scales.",
      }),
    ),
    batchSize: shared.batchSize("By default 2,000."),
    optimiser: Type.Optional(Type.Enum(["adam", "plain"], { description: "How descent steps. By default `adam`." })),
    learningRate: shared.learningRate("It falls to a fiftieth. By default 0.1 for `adam`, and 5 for `plain`.", {
      maximum: 100,
    }),
  }),
  async check(options, plan) {
    const columns = plan.columns.map(({ column }) => column);
    (await import("../../../src/families/characteristic/learn/options.js")).checkOptions(options, columns);
  },
  load: async () => (await import("../../../src/families/characteristic/learn/learner.js")).characteristicCircuit,
});

export const characteristicCircuits: Family = {
  operations: [characteristicFunction, moments],
  learners: [characteristicCircuit],
  guest: async () => (await import("../../../src/families/characteristic/learn/guest.js")).characteristicGuest,
};
