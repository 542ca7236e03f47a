import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { blankRow, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { columnValues, selectColumns, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import type { SummaryRun } from "../../model/operation.js";
import { Random } from "../../numeric/random.js";
import { columnsNamed, type ReadingOptions, readerFor } from "../../query/rows.js";
import { confined, drawRows } from "../../query/sample.js";
import { quoteAll } from "../../wording.js";
import { isUnseen } from "../outliers/read-points.js";
import { Reservoir } from "../reservoir.js";
import { type Copies, copiesOf } from "./copies.js";
import { checkTarget, discriminatorAuroc, type Utility, utilityOf } from "./learnability.js";
import { type Marginals, marginalErrors } from "./marginals.js";
import type { Sides } from "./sides.js";

interface FidelityOptions extends ReadingOptions {
  count?: number;
  target?: string;
  seed?: number;
}

export interface Fidelity extends Marginals {
  rows: number;
  failedRows: number;
  sampledRows: number;
  syntheticRows: number;
  discriminatorAuroc?: number;
  copies?: Copies;
  utility?: Utility;
}

const DEFAULT_COUNT = 10_000;
/** Of each side. */
const MOST_ROWS = 100_000;
const MOST_CELLS = 2 ** 22;

/** Gives the categories that the model lacks one more code in their column, so that they count against it. */
function withUnseenCoded(table: Table, context: Context): Table {
  const { values } = table;
  const widened: string[] = [];
  const columns = table.columns.map((column, position) => {
    if (column.type !== "categorical") return column;
    let hasUnseen = false;
    for (let at = position; at < values.length; at += table.columns.length) {
      if (!isUnseen(column, values[at])) continue;
      values[at] = column.categories.length;
      hasUnseen = true;
    }
    if (hasUnseen) widened.push(column.name);
    return hasUnseen ? { ...column, categories: [...column.categories, ""] } : column;
  });
  if (widened.length > 0) {
    context.warn(
      `Categories that the model lacks count as errors, in ${quoteAll(widened)}. "recode" can respell them.`,
    );
  }
  return { ...table, columns };
}

/** The two tables, less the columns that no real row holds. */
function sidesOf(real: Table, synthetic: Table, context: Context): Sides {
  const isHeld = real.columns.map((_, column) => !columnValues(real, column).every(Number.isNaN));
  const held = [...isHeld.keys()].filter((column) => isHeld[column]);
  if (held.length === 0) throw new Fault("invalid-request", "The rows hold no values, so there is nothing to compare.");
  const empty = real.columns.filter((_, column) => !isHeld[column]).map(({ name }) => name);
  if (empty.length > 0) context.warn(`Not compared, as no row holds them: ${quoteAll(empty)}.`);
  return { real: selectColumns(real, held), synthetic: selectColumns({ ...synthetic, columns: real.columns }, held) };
}

/** Compares the rows that `sample` draws under the same seed with real ones. A set or a range counts as a gap. */
export function fidelity(model: CircuitModel, options: FidelityOptions, context: Context): SummaryRun<Fidelity> {
  const { circuit } = model;
  const { columns } = circuit;
  const [target] = columnsNamed(model, options.target === undefined ? [] : [options.target]);
  if (target !== undefined) checkTarget(columns, target);
  const read = readerFor(model, { recode: options.recode, unknownCategories: options.unknownCategories ?? "unseen" });
  const most = Math.min(MOST_ROWS, Math.ceil(MOST_CELLS / columns.length));
  const count = Math.min(options.count ?? DEFAULT_COUNT, most);
  if (count < (options.count ?? 0)) context.warn(`With ${columns.length} columns, "count" is cut to ${count}.`);
  // Two keys keep these streams apart from those of the drawn rows, which have one.
  const stream = (key: number) => new Random(context.seed, 0, key);
  const reservoir = new Reservoir(most, stream(0), context);

  return {
    add(frame) {
      const { evidence, failures } = read(frame);
      reservoir.add(frame, failures, (row) => rowOf(evidence, row).values);
    },
    summary() {
      const kept = reservoir.shuffled().map((values) => ({ values }));
      const real = withUnseenCoded(stackRows(columns, kept), context);
      const drawn = [
        ...drawRows(circuit, confined(model, blankRow(columns)), count, { ...context, progress() {} }),
      ].flat();
      const sides = sidesOf(real, stackRows(columns, drawn), context);
      return {
        ...reservoir.counts,
        sampledRows: real.rows,
        syntheticRows: count,
        ...marginalErrors(sides, stream(1), context),
        discriminatorAuroc: discriminatorAuroc(sides, stream(2), context),
        copies: copiesOf(sides),
        utility: target === undefined ? undefined : utilityOf(sides, columns[target], stream(3), context),
      };
    },
  };
}
