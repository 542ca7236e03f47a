import { Type } from "typebox";
import { defineLearner, type Family } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { count } from "../options/values.js";

const share = (minimum: number, usual: number, description: string) =>
  Type.Optional(Type.Number({ minimum, maximum: 1, default: usual, description }));

const learner = defineLearner({
  name: "online-spn",
  summary: "One pass over numbers and dates, in fixed memory. Its `update` goes on learning the structure too.",
  options: Type.Object({
    correlationThreshold: shared.correlationThreshold("They are then tied.", { default: 0.1 }),
    maxLeafColumns: count(1, 8, "The most columns in one Gaussian leaf. Wider ties become mixtures.", 3),
    maxComponents: count(0, 10_000, "The most components in all the mixtures, which bounds time and memory.", 512),
    wideComponents: count(
      2,
      10_000,
      "A mixture with this many components gains more only where the fit is far off.",
      32,
    ),
    minZScore: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 10,
        default: 1,
        description: "The standard score that a correlation needs inside a mixture.",
      }),
    ),
    minRows: shared.minRows("A node waits for so many between changes.", { default: 4 }),
    varianceFloor: share(1e-12, 1e-8, "Added to each variance of a real column, as a share of the column's own."),
    structureRows: count(0, 1e15, "After this many rows, updates included, only parameters change.", 1e15),
    batchSize: shared.batchSize("With 0 it grows from 1 to 4,096 as rows go by.", {
      minimum: 0,
      maximum: 1e6,
      default: 0,
    }),
  }),
  check: async (_options, plan) => (await import("../../../src/families/online-spn/settings.js")).checkPlan(plan),
  load: async () => (await import("../../../src/families/online-spn/learner.js")).onlineSpn,
});

export const onlineSpn: Family = {
  learners: [learner],
  kinds: [
    {
      name: "circuit",
      part: "online-spn",
      load: async () => (await import("../../../src/families/online-spn/kind.js")).onlineSpnKind,
    },
  ],
};
