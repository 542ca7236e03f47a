import { Type } from "typebox";
import { defineLearner } from "../define.js";
import { checkFit, fitOptions } from "./options/fitting.js";
import { shared } from "./options/shared-options.js";
import { count } from "./options/values.js";

export const independent = defineLearner({
  name: "independent",
  summary: "Each column on its own. A baseline.",
  options: Type.Object({ ...fitOptions }),
  check: checkFit,
  load: async () => (await import("../../src/learn/independent.js")).independent,
});

export const ratSpn = defineLearner({
  name: "rat-spn",
  summary: "Random splits of the columns, joined by Einsum layers. By default, sized to the table and the time limit.",
  options: Type.Object({
    depth: count(1, 14, "How often the columns are halved, at most."),
    repetitions: count(1, 256, "Random splits to mix."),
    sums: count(1, 256, "Sum units in each inner region."),
    leaves: count(1, 256, "Distributions in each leaf region."),
    numberLeaves: Type.Optional(
      Type.Enum(["auto", "gaussian"], {
        description: "For numbers and dates: leaves with bounds, spikes and a background, or one plain Gaussian each.",
      }),
    ),
    ...fitOptions,
  }),
  check: checkFit,
  load: async () => (await import("../../src/learn/rat-spn.js")).ratSpn,
});

export const chowLiu = defineLearner({
  name: "chow-liu",
  summary: "The best tree of columns. On categorical columns it is deterministic, so `mpe` is exact.",
  options: Type.Object({
    bins: count(2, 64, "States of each number or date column. By default, chosen on validation rows."),
    ...fitOptions,
  }),
  check: checkFit,
  load: async () => (await import("../../src/learn/chow-liu.js")).chowLiu,
});

const share = (description: string) =>
  Type.Optional(Type.Number({ exclusiveMinimum: 0, exclusiveMaximum: 1, description }));

/** How LearnSPN divides a table. */
export const slicingOptions = {
  split: Type.Optional(
    Type.Enum(["g-test", "rdc"], {
      description: "The test of dependence. By default the G-test, unless `correlationThreshold` is given.",
    }),
  ),
  significance: share("For the G-test: two columns are dependent below this p-value."),
  correlationThreshold: shared.correlationThreshold("For RDC.", { exclusiveMinimum: 0 }),
  clustering: Type.Optional(Type.Enum(["em", "k-means"], { description: "How rows are divided." })),
  clusters: count(2, 32, "Clusters in each division of the rows. By default 2."),
  minRows: shared.minRows("Fewer are not divided."),
};

export const learnSpn = defineLearner({
  name: "learn-spn",
  summary: "Splits columns that are independent, and clusters rows. Open settings are chosen on validation rows.",
  options: Type.Object({
    ...slicingOptions,
    ...fitOptions,
  }),
  async check(options) {
    await checkFit(options);
    (await import("../../src/learn/learn-spn/learn-spn.js")).splitOf(options);
  },
  load: async () => (await import("../../src/learn/learn-spn/learn-spn.js")).learnSpn,
});
