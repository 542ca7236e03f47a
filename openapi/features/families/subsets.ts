import { Type } from "typebox";
import { Fault } from "../../../src/errors.js";
import { defineLearner, defineOperation, type Family } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { ColumnNames, ReadingOptions, Row } from "../options/values.js";

const loadItems = () => import("../../../src/families/subsets/items.js");

const nChooseK = defineLearner({
  name: "n-choose-k",
  summary: "For baskets and line-ups, where every row picks exactly k of n items. It finds a hierarchy of the items.",
  options: Type.Object({
    k: Type.Optional(
      Type.Integer({ minimum: 0, description: "The picks in a row. By default, the number that suits the most rows." }),
    ),
    layout: Type.Optional(
      Type.Enum(["flags", "names"], {
        default: "flags",
        description:
          "`flags` has a column for each item. `names` has a column for each pick, which holds an item's name.",
      }),
    ),
    picked: Type.Optional(
      Type.Union([Type.String(), Type.Number(), Type.Boolean()], {
        description: "The value that marks a picked item. By default 1, true, yes or the like.",
      }),
    ),
    method: Type.Optional(
      Type.Enum(["recursive", "logistic"], {
        default: "recursive",
        description: "`recursive` learns which items go together. `logistic` only gives each item a weight.",
      }),
    ),
    priorRows: shared.priorRows(
      "In that, a group splits as the logistic model says. By default, held-out rows choose.",
    ),
    moves: Type.Optional(
      Type.Integer({
        minimum: 0,
        maximum: 1e6,
        description:
          "The most moves at each temperature of the annealing. By default 4 for each item; 0 keeps the greedy hierarchy.",
      }),
    ),
  }),
  replan: async (...given) => (await loadItems()).keepingPicks(...given),
  async check(options, plan) {
    if (options.method === "logistic" && (options.priorRows ?? options.moves) !== undefined) {
      throw new Fault("invalid-request", 'The logistic method has no hierarchy. Leave out "priorRows" and "moves".');
    }
    (await loadItems()).checkPlan(options, plan);
  },
  load: async () => (await import("../../../src/families/subsets/learner.js")).nChooseK,
});

const cardinality = defineOperation({
  name: "cardinality",
  summary: "Distribution of the number of picks from a group of columns, given each row",
  description: "Exact. The row's own cells in the group count too.",
  needs: "univariate",
  input: "rows",
  options: Type.Object({
    group: Type.Union([ColumnNames, Row], {
      description:
        "Items, which count where they are 1, true or yes. Or a row, each of whose cells counts where it holds.",
    }),
    ...ReadingOptions,
  }),
  output: "per-row",
  result: Type.Object({
    mean: Type.Number(),
    std: Type.Number(),
    probabilities: Type.Array(Type.Number(), { description: "Of 0 picks, 1 pick, and so on up to the whole group." }),
  }),
  example: {
    rows: [{ island: "Biscoe" }],
    group: { species: "Gentoo", body_mass_g: { gte: 5000 }, flipper_length_mm: { gte: 215 } },
  },
  load: async () => (await import("../../../src/families/subsets/cardinality.js")).cardinality,
});

export const subsets: Family = { learners: [nChooseK], operations: [cardinality] };
