import type { Context } from "../../context.js";
import { selectRows, type Table } from "../../data/table.js";
import type { TimeLimit, TrainingData } from "../../model/learner.js";
import { clamp, indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { chooseEmissions } from "../emissions/choose.js";
import type { Emission } from "../emissions/emission.js";
import { measureDependence } from "../hidden-trees/measure.js";
import { FOLDS, MOST_VALIDATION_ROWS } from "../hold-out.js";

const LEAST_ROWS_TO_HOLD_OUT = 4 * FOLDS;
/** A smaller fold cannot say when to stop. */
const LEAST_ROWS_TO_VALIDATE = 8;

/** What all members of an ensemble start from. Given this, each is trained on its own. */
export interface Groundwork {
  readonly data: TrainingData;
  /** The rows in a random order, which is cut into folds. */
  readonly order: Int32Array;
  readonly emissions: readonly Emission[];
  readonly dependence: Float32Array;
  readonly seed: number;
}

/** They hold functions, so each thread chooses them again. */
export function emissionsOf(data: TrainingData, order: Int32Array, limitSeconds: number): Emission[] {
  const { table } = data;
  const profiled = Math.round(clamp((limitSeconds * 1e5) / table.columns.length, 2000, 200_000));
  return chooseEmissions(data, selectRows(table, order.subarray(0, profiled)));
}

export function layGroundwork(data: TrainingData, limit: TimeLimit, context: Context): Groundwork {
  const { table } = data;
  const random = new Random(context.seed);
  const shuffled = ({ rows }: Table) => random.shuffle(indices(rows));
  const order = shuffled(table);
  context.progress(0.05, "Profiling the columns");
  const emissions = emissionsOf(data, order, limit.seconds);
  const dependence = measureDependence(table, order, limit, context);
  const validation = data.validation?.rows
    ? selectRows(data.validation, shuffled(data.validation).subarray(0, MOST_VALIDATION_ROWS))
    : undefined;
  return { data: { ...data, validation }, order, emissions, dependence, seed: context.seed };
}

interface Split {
  readonly rows: Int32Array;
  readonly heldOut: Int32Array;
  /** The request's validation rows, or else those that are held out, if they are enough. */
  readonly validation?: Table;
}

export function splitAt({ data, order }: Groundwork, fold: number): Split {
  const edge = (fold: number) =>
    order.length < LEAST_ROWS_TO_HOLD_OUT ? 0 : Math.floor((fold * order.length) / FOLDS);
  const [start, end] = [edge(fold), edge(fold + 1)];
  const heldOut = order.subarray(start, end);
  const own = heldOut.length < LEAST_ROWS_TO_VALIDATE ? undefined : heldOut.subarray(0, MOST_VALIDATION_ROWS);
  return {
    rows: order.filter((_, i) => i < start || i >= end),
    heldOut,
    validation: data.validation ?? (own && selectRows(data.table, own)),
  };
}
