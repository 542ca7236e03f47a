// Which rows a learner keeps back, to choose its settings and when to stop.
import { selectRows } from "../data/table.js";
import type { TrainingData } from "../model/learner.js";
import { indices } from "../numeric/arrays.js";
import type { Random } from "../numeric/random.js";

export const FOLDS = 8;
export const MOST_VALIDATION_ROWS = 4000;

/** One row in `oneIn` is held out, up to `most`. A table of fewer than `leastRows` spares none. */
interface Sparing {
  readonly oneIn: number;
  readonly leastRows: number;
  readonly most: number;
}

/** For a model of whole rows. */
export const ONE_FOLD: Sparing = { oneIn: FOLDS, leastRows: 8 * FOLDS, most: MOST_VALIDATION_ROWS };
/** For a learner that fits all rows again once it has chosen, and so can spare more. */
export const ONE_FIFTH: Sparing = { oneIn: 5, leastRows: 20, most: Infinity };

export function rowsToHoldOut(rows: number, { oneIn, leastRows, most } = ONE_FOLD): number {
  return rows < leastRows ? 0 : Math.min(Math.floor(rows / oneIn), most);
}

/** Shuffles the rows, and holds some out unless validation rows are given or the table is very small. */
export function holdOut(data: Pick<TrainingData, "table" | "validation">, random: Random) {
  const order = random.shuffle(indices(data.table.rows));
  const heldOut = order.subarray(0, data.validation ? 0 : rowsToHoldOut(order.length));
  const table = selectRows(data.table, order.subarray(heldOut.length));
  const judged = data.validation
    ? { table: data.validation, rows: random.shuffle(indices(data.validation.rows)).subarray(0, MOST_VALIDATION_ROWS) }
    : { table: data.table, rows: heldOut };
  const validation = judged.rows.length > 0 ? selectRows(judged.table, judged.rows) : undefined;
  return { order, heldOut, table, judged, validation };
}
