import { Type } from "typebox";
import { closed } from "../../schemas/common.js";
import { count, Row, Seed } from "./values.js";

const Rule = closed({
  column: Type.String(),
  chance: Type.Number({ minimum: 0, maximum: 1, description: "Of being hidden." }),
  when: Type.Optional({ ...Row, description: "What the row must hold, before any of it is hidden." }),
});

const fraction = (usual: number, description: string) =>
  Type.Optional(Type.Number({ minimum: 0, maximum: 1, description: `${description} By default ${usual}.` }));

export const Hide = Type.Optional({
  ...closed({
    rules: Type.Optional(
      Type.Array(Rule, {
        maxItems: 20_000,
        description: "For each cell, the first rule of its column that fits the row.",
      }),
    ),
    simulate: Type.Optional(
      Type.Enum(["mcar", "mar", "informed-mar"], {
        description: "Draws the rules, and replies with them as `mechanism`.",
      }),
    ),
    seed: Type.Optional({ ...Seed, description: "For drawing the rules. By default the request's." }),
    share: fraction(0.3, "The share of the columns that get gaps."),
    chance: fraction(0.7, "For mcar: the chance that such a column's cell is hidden."),
    causes: count(
      1,
      16,
      "How many whole columns decide each column's gaps. A network's neighbours come first. By default 2.",
    ),
    beta: Type.Optional(
      Type.Array(Type.Number({ minimum: 0.001, maximum: 1e6 }), {
        minItems: 2,
        maxItems: 2,
        description: "Each state of the causes draws its chance from this Beta distribution. By default [1, 0.5].",
      }),
    ),
    separators: count(1, 16, "For informed-mar: all causes come from this many columns. By default 3."),
  }),
  description: "Turns some cells into gaps, by `rules` or by a mechanism drawn at random.",
});

export const mechanismInReply = {
  mechanism: Type.Optional(Type.Array(Rule, { description: "The rules that `hide.simulate` drew" })),
};
