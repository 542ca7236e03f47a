import { categoricalLeaf } from "../../circuit/leaves/categorical.js";
import type { CategoricalColumn } from "../../data/column.js";
import { clamp, sum } from "../../numeric/arrays.js";
import { type Emission, leaningTowards, repeated } from "./emission.js";

/** Every state has its own probability for up to this many categories, however rare they are. */
const ALWAYS_MODELLED = 64;
/** Beyond those, a category needs this many rows. The rest are pooled: a state only says how likely the pool is. */
const LEAST_ROWS = 5;

export function categoryEmission(
  column: CategoricalColumn,
  position: number,
  cells: Float64Array,
  mostModelled: number,
): Emission {
  const counts = new Array<number>(column.categories.length).fill(0);
  for (const cell of cells) if (!Number.isNaN(cell)) counts[cell]++;
  const ranked = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const frequent = counts.filter((count) => count >= LEAST_ROWS).length;
  const modelled = clamp(frequent, ALWAYS_MODELLED, mostModelled);
  const [common, rare] = [ranked.slice(0, modelled), ranked.slice(modelled)].map((codes) =>
    codes.sort((a, b) => a - b),
  );
  const countsOf = (codes: readonly number[]) => codes.map((code) => counts[code]);

  return {
    column,
    spread: { spreadAt: () => 0, leastSpread: 0 },
    cost: 1,
    size: common.length,
    build(builder, prototypes, frozen) {
      const own = builder.leaf(categoricalLeaf(position, common, leaningTowards(prototypes, common, countsOf(common))));
      if (rare.length === 0) return own;
      frozen.add(builder.layers);
      const pool = builder.leaf(
        categoricalLeaf(position, rare, leaningTowards(Float64Array.of(Number.NaN), rare, countsOf(rare))),
      );
      const pooled = (sum(countsOf(rare)) + 1) / (sum(counts) + 2);
      return builder.sum([own, pool], repeated([1 - pooled, pooled], prototypes.length));
    },
  };
}
