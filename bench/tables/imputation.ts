import { sum } from "../../src/numeric/arrays.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { table } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { hideCells, type Sheet } from "../kit/sheet.js";
import { rootMeanSquare } from "../kit/statistics.js";
import { ask, housing, type Scale, scalesOf } from "../outliers/tables.js";
import { chosenTables, learnAsChosen } from "./chosen.js";
import { chancesInside, type Gap, intervalsOf } from "./intervals.js";
import { PEERS, peerFills } from "./peers.js";

const DROPPED = 0.2;
const COVERAGE = { atLeast: 87, atMost: 93 };

const imputedTables = {
  abalone: (bench: Bench) => bench.data.sheet(table("abalone")),
  wine: (bench: Bench) => bench.data.sheet(table("winequality-red")),
  housing,
};

interface GappyColumn extends Scale {
  readonly name: string;
  readonly gaps: readonly (Gap & { readonly row: number })[];
}

interface Puzzle {
  readonly sheet: Sheet;
  readonly columns: readonly GappyColumn[];
}

/** Drops numeric cells of a complete table, and remembers them. */
function puzzleOf(whole: Sheet): Puzzle {
  const scales = scalesOf(whole);
  const labels = whole.header.filter((_, column) => !scales.some((scale) => scale.column === column));
  const sheet = hideCells(whole, DROPPED, SEED, labels);
  const columns = scales.map((scale) => ({
    ...scale,
    name: whole.header[scale.column],
    gaps: sheet.rows.flatMap((cells, row) =>
      cells[scale.column] === null ? { row, cells, truth: Number(whole.rows[row][scale.column]) } : [],
    ),
  }));
  return { sheet, columns };
}

/** Over all the gaps, each in its column's standard deviations. `fill` takes a row and a place among `columns`. */
function rmseOf({ columns }: Puzzle, fill: (row: number, place: number) => number): number {
  return rootMeanSquare(
    columns.flatMap(({ gaps, deviation }, place) =>
      gaps.map(({ row, truth }) => (fill(row, place) - truth) / deviation),
    ),
  );
}

async function peerErrors(python: string, puzzle: Puzzle): Promise<Record<string, number>> {
  const numeric = puzzle.columns.map(({ column }) => column);
  const errors: Record<string, number> = {};
  for (const [peer, method] of Object.entries(PEERS)) {
    const fills = await peerFills(python, method, puzzle.sheet, numeric);
    errors[peer] = rmseOf(puzzle, (row, place) => fills[row][place]);
  }
  return errors;
}

/** What `conditional` says of the gaps: its centres by column and row, and its intervals' coverage and mean width. */
async function conditionals(bench: Bench, model: string, { sheet: { header }, columns }: Puzzle) {
  const means: Map<number, number>[] = [];
  let [inside, onEnds, chanceOnEnds, width] = [0, 0, 0, 0];
  for (const { column, name, deviation, gaps } of columns) {
    const intervals = await intervalsOf(bench, model, { header, rows: gaps.map(({ cells }) => cells) }, name);
    means.push(new Map(gaps.map(({ row }, i) => [row, intervals[i].centre])));
    // Only at an end can the breaking of a tie move a value out of its interval.
    const tied = gaps.filter(({ truth }, i) => truth === intervals[i].low || truth === intervals[i].high);
    inside += gaps.filter(({ truth }, i) => truth > intervals[i].low && truth < intervals[i].high).length;
    onEnds += tied.length;
    chanceOnEnds += sum(await chancesInside(bench, model, header, column, tied));
    width += sum(intervals.map(({ low, high }) => (high - low) / deviation));
  }
  const count = sum(columns.map(({ gaps }) => gaps.length));
  return { means, closed: (inside + onEnds) / count, untied: (inside + chanceOnEnds) / count, width: width / count };
}

async function figuresOf(bench: Bench, puzzle: Puzzle): Promise<Figure[]> {
  const { sheet, columns } = puzzle;
  const { python } = bench.choices;
  const peers = python === undefined ? undefined : await peerErrors(python, puzzle);
  const { model, seconds } = await learnAsChosen(bench, sheet);
  const filled = await ask<{ row: Record<string, number> }>(bench, model, "impute", sheet);
  const { means, closed, untied, width } = await conditionals(bench, model, puzzle);
  return [
    {
      name: "RMSE of impute",
      measured: rmseOf(puzzle, (row, place) => filled[row].row[columns[place].name]),
      digits: 3,
      target: peers && { atMost: Math.floor(1000 * peers.MICE) / 1000 },
      beside: peers,
    },
    {
      name: "RMSE before rounding",
      measured: rmseOf(puzzle, (row, place) => means[place].get(row) ?? Number.NaN),
      digits: 3,
    },
    { name: "coverage of closed 90% intervals, %", measured: 100 * closed, digits: 1, target: COVERAGE },
    { name: "coverage with ties broken at random, %", measured: 100 * untied, digits: 1, target: COVERAGE },
    { name: "mean width, standard deviations", measured: width, digits: 2 },
    { name: "training time, s", measured: seconds, digits: 1 },
  ];
}

export const imputation: Benchmark = {
  name: "imputation",
  summary: "Error and 90% intervals in filling a fifth of the numbers of abalone, wine and housing",

  async run(bench) {
    const figures: Figure[] = [];
    for (const [set, read] of chosenTables(bench, imputedTables)) {
      const ofTable = await figuresOf(bench, puzzleOf(read(bench)));
      figures.push(...ofTable.map((figure) => ({ ...figure, name: `${set}: ${figure.name}` })));
    }
    return figures;
  },
};
