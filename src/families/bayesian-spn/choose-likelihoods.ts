import type { Context } from "../../context.js";
import { isDiscrete } from "../../data/column.js";
import { EVERYTHING, type Interval } from "../../data/evidence/region.js";
import { columnValues } from "../../data/table.js";
import { profileNumbers } from "../../learn/emissions/number-profile.js";
import { numberEmission } from "../../learn/emissions/numbers.js";
import type { TrainingData } from "../../model/learner.js";
import { normalise } from "../../numeric/arrays.js";
import { ColumnModel } from "./column-model.js";
import { categorical, exponential, type Likelihood, normal, poisson } from "./likelihoods.js";

export type Priors = "table" | "paper";

export interface LikelihoodOptions {
  readonly priors?: Priors;
  /** Leaves out the Poisson and exponential leaves, with which a circuit has no `update` or `compress`. */
  readonly staysFittable?: boolean;
}

const NORMAL_PRIORS = { table: { spread: 0.1, meanRows: 0.1 }, paper: { spread: 3, meanRows: 1 } };
/** Rows' worth of belief, for each value, that a leaf's table is the whole column's. */
const ROWS_A_VALUE = 0.5;
/** An integer column needs more values than this to have a shape that a curve could follow. */
const FEW_LEVELS = 4;
/** Larger counts are measurements, and far more spread out than a Poisson can be. */
const LARGEST_COUNT = { mean: 100, value: 1e6 };

function tableOver({ low, high }: Interval, cells: Float64Array, priors: Priors): Likelihood {
  const count = high - low + 1;
  if (priors === "paper") return categorical(new Float64Array(count).fill(count === 2 ? 0.5 : 0.1), low);
  const shares = new Float64Array(count).fill(1);
  for (const cell of cells) shares[cell - low]++;
  normalise(shares);
  return categorical(
    shares.map((share) => ROWS_A_VALUE * count * share),
    low,
  );
}

/** The likelihoods that each column admits, with priors on the column's own scale. */
export function chooseLikelihoods(
  { table, bounds }: TrainingData,
  { priors = "table", staysFittable }: LikelihoodOptions,
  context: Context,
): ColumnModel[] {
  return table.columns.map((column, position) => {
    context.checkCancelled();
    const cells = columnValues(table, position).filter((cell) => !Number.isNaN(cell));
    if (column.type === "categorical") {
      return new ColumnModel(column, [tableOver({ low: 0, high: column.categories.length - 1 }, cells, priors)]);
    }
    const declared = { ...EVERYTHING, ...bounds.get(position) };
    // As every learner does, this refuses values that are out of reach, and settles the range that the model states.
    const stated = numberEmission(column, position, cells, bounds.get(position)).column;
    const profile = profileNumbers(column, cells.sort(), bounds.get(position));
    const { seen, mean, std } = profile;
    const step = isDiscrete(column) ? 1 : 0;
    const cut = declared.low < declared.high ? declared : profile.bounds;
    const bell = normal({ centre: mean, scale: std, ...NORMAL_PRIORS[priors], step, bounds: cut });
    const isSmall = mean <= LARGEST_COUNT.mean && seen.high <= LARGEST_COUNT.value;
    const isCount = column.type === "integer" && seen.low >= 0 && mean > 0 && isSmall;

    if (profile.hasFewValues) {
      const listed = profile.bounds;
      const hasShape = listed.high - listed.low >= FEW_LEVELS;
      const curves = isCount && listed.low >= 0 ? [bell, poisson(mean)] : [bell];
      return new ColumnModel(stated, [tableOver(listed, cells, priors), ...(hasShape ? curves : [])], listed);
    }
    if (staysFittable) return new ColumnModel(stated, [bell]);
    // These two have all the positive numbers as their range, so declared bounds must allow that.
    const isOpen = declared.low <= 0 && declared.high === Infinity;
    const startsNearZero = column.type === "real" && seen.low >= 0 && seen.low <= std && mean > 0;
    if (isOpen && isCount) return new ColumnModel(stated, [bell, poisson(mean)]);
    return new ColumnModel(stated, isOpen && startsNearZero ? [bell, exponential(mean)] : [bell]);
  });
}
