import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { nextUp } from "../../data/numbers.js";
import { columnValues, type Table } from "../../data/table.js";
import { binsOf } from "../../learn/dependence.js";
import type { SummaryRun } from "../../model/operation.js";
import { clamp, countBelow, indices, quantileOf, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import type { ReadingOptions } from "../../query/rows.js";
import { isUnseen, pointReader } from "../outliers/read-points.js";
import { Reference } from "../outliers/reference.js";
import { answerQuestions, blamesFrom, suspectOf } from "../outliers/suspect.js";
import { Reservoir } from "../reservoir.js";
import { binStatistic, meanStatistic, permutationTest, type Statistic } from "./two-sample.js";

interface DriftOptions extends ReadingOptions {
  seed?: number;
}

interface ColumnDrift {
  name: string;
  pValue: number;
  shift: number;
  marginalPValue: number;
  dependencePValue: number;
}

interface Drift {
  rows: number;
  failedRows: number;
  pValue: number;
  columns: ColumnDrift[];
}

/** A column whose own distribution has moved this many deviations is hidden from the other columns' tests of dependence. */
const MOVED = 4.5;
/** One absurd cell is an outlier and not drift, so it counts for no more than this many nats. */
const MOST_SURPRISE = 5;

/** The batch's rows, then ordinary ones, each given the gaps of one of the batch's so that the two are alike but for drift. */
function pool(reference: Reference, batch: readonly Float64Array[]) {
  const { judges } = reference;
  const ordinary = judges.flatMap(({ circuit, rows }) =>
    Array.from({ length: rows.rows }, (_, row) => ({ circuit, values: rowOf(rows, row).values })),
  );
  return [
    ...batch.map((values, i) => ({
      values,
      circuit: reference.strangerTo(values) ?? judges[i % judges.length].circuit,
    })),
    ...ordinary.map(({ circuit, values }, i) => ({
      circuit,
      values: values.map((value, column) => (Number.isNaN(batch[i % batch.length][column]) ? Number.NaN : value)),
    })),
  ];
}

/** Bins see any change of shape. Ranks add the power of an order, and a category that is new has a test to itself. */
function marginalStatistic(table: Table, column: number): Statistic {
  const cells = columnValues(table, column);
  const byBin = binStatistic(binsOf(table, column));
  if (table.columns[column].type === "categorical") {
    const byNovelty = meanStatistic(
      cells.map((cell) => (Number.isNaN(cell) ? cell : Number(isUnseen(table.columns[column], cell)))),
    );
    return (side) => Math.max(byBin(side), byNovelty(side) || -Infinity);
  }
  const sorted = cells.filter((cell) => !Number.isNaN(cell)).sort();
  const ranks = cells.map((cell) =>
    Number.isNaN(cell) ? cell : (countBelow(sorted, cell) + countBelow(sorted, nextUp(cell))) / 2 / sorted.length,
  );
  const byRank = meanStatistic(ranks);
  const byExtremity = meanStatistic(ranks.map((rank) => (rank - 0.5) ** 2));
  return (side) => Math.max(byBin(side), Math.abs(byRank(side)), Math.abs(byExtremity(side)));
}

/** For each column, how much less likely the rest of each row makes its cell than the cell is on its own. */
function surprisesOf(
  reference: Reference,
  rows: ReturnType<typeof pool>,
  moved: readonly number[],
  context: Context,
): Float64Array[] {
  const { noises } = reference;
  const surprises = noises.map(() => new Float64Array(rows.length).fill(Number.NaN));
  const questions = rows.map(({ circuit, values }, row) => ({
    row,
    suspect: suspectOf(circuit, noises, values),
    hidden: moved,
  }));
  answerQuestions(questions, context, (pass, question) => {
    const { row, suspect } = question;
    blamesFrom(pass, question).forEach((blame, column) => {
      const surprise = blame - suspect.logNoises[column] + Math.log(noises[column].usual(suspect.values[column]));
      if (Number.isFinite(surprise)) surprises[column][row] = clamp(surprise, -MOST_SURPRISE, MOST_SURPRISE);
    });
  });
  return surprises;
}

/** For tails too heavy for a deviation. The middle half of a Gaussian is 1.349 deviations long. */
function medianShift(batch: Float64Array, ordinary: Float64Array): number {
  const unit = (quantileOf(ordinary, 0.75) - quantileOf(ordinary, 0.25)) / 1.349 || 1;
  return clamp((quantileOf(batch, 0.5) - quantileOf(ordinary, 0.5)) / unit, -Number.MAX_VALUE, Number.MAX_VALUE);
}

/** A number's change of mean, in the ordinary rows' deviations; or the share of rows that would have to change category. */
function shiftOf({ column, isHeavy }: ColumnLeaves, cells: Float64Array, batchRows: number): number {
  const [batch, ordinary] = [cells.subarray(0, batchRows), cells.subarray(batchRows)].map((side) =>
    side.filter((cell) => !Number.isNaN(cell)),
  );
  if (batch.length === 0 || ordinary.length === 0) return 0;
  if (column.type === "categorical") {
    const differences = new Map<number, number>();
    for (const cell of batch) differences.set(cell, (differences.get(cell) ?? 0) + 1 / batch.length);
    for (const cell of ordinary) differences.set(cell, (differences.get(cell) ?? 0) - 1 / ordinary.length);
    return sum([...differences.values()].map(Math.abs)) / 2;
  }
  if (isHeavy) return medianShift(batch.sort(), ordinary.sort());
  const meanOf = (side: Float64Array) => sum(side.map((cell) => (cell - ordinary[0]) / side.length));
  const mean = meanOf(ordinary);
  const std = Math.sqrt(sum(ordinary.map((cell) => (cell - ordinary[0] - mean) ** 2)) / ordinary.length);
  return clamp((meanOf(batch) - mean) / (std || 1), -Number.MAX_VALUE, Number.MAX_VALUE);
}

function compare(
  reference: Reference,
  batch: readonly Float64Array[],
  random: Random,
  context: Context,
): Pick<Drift, "pValue" | "columns"> {
  const { columns } = reference.circuit;
  const rows = pool(reference, batch);
  const table = stackRows(columns, rows);
  const marginals = columns.map((_, column) => marginalStatistic(table, column));
  const moved = [...columns.keys()].filter((column) => marginals[column](indices(batch.length)) > MOVED);
  const surprises = surprisesOf(reference, rows, moved, context);
  const ofRows = Float64Array.from(rows, (_, row) => surprises.reduce((total, own) => total + (own[row] || 0), 0));
  const { pValue, pValues } = permutationTest(
    [...marginals, ...[...surprises, ofRows].map(meanStatistic)],
    rows.length,
    batch.length,
    random,
    context,
  );

  const drifts = columns.map((column, i): ColumnDrift => {
    const [marginalPValue, dependencePValue] = [pValues[i], pValues[columns.length + i]];
    // Sidak's correction, for the lesser of two.
    const least = Math.min(marginalPValue, dependencePValue);
    return {
      name: column.name,
      pValue: least * (2 - least),
      shift: shiftOf(reference.circuit.leavesOf(i), columnValues(table, i), batch.length),
      marginalPValue,
      dependencePValue,
    };
  });
  return { pValue, columns: drifts.sort((a, b) => a.pValue - b.pValue) };
}

/** A two-sample test of the rows against those that the model holds as ordinary, so a poor fit raises no alarm. */
export function drift(model: CircuitModel, options: DriftOptions, context: Context): SummaryRun<Drift> {
  const read = pointReader(model, options);
  // The ordinary rows are no more than this, and they limit the test's power.
  const most = clamp(Math.floor(2 ** 19 / model.circuit.columns.length), 500, 8000);
  const random = new Random(options.seed ?? 0);
  const reservoir = new Reservoir(most, random, context);
  return {
    add(frame) {
      const { rows, failures } = read(frame);
      reservoir.add(frame, failures, (row) => rows[row]);
    },
    summary() {
      return { ...reservoir.counts, ...compare(Reference.of(model), reservoir.shuffled(), random, context) };
    },
  };
}
