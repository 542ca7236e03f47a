import { type Circuit, edgeCount } from "../../circuit/circuit.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { type Fold, fingerprint } from "../../circuit/folds.js";
import { blankRow, gapsOf, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../../data/table.js";
import { clamp, concatenate, countBelow, indices, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { completeByDescent } from "../../query/completion.js";
import { FOLDS } from "../hold-out.js";
import { makeFold, rowsToKeep } from "../make-fold.js";
import type { Weights } from "./memory.js";

/** The edges that the copies of a circuit may have in all, when they become its first judges. */
const MOST_COPIED_EDGES = 4e6;
/** A fold's fingerprints are thinned beyond this. Among so many rows, no single one is memorised. */
const MOST_FINGERPRINTS = 2 ** 19;

export function firstJudgeCount(circuit: Circuit): number {
  return clamp(Math.floor(MOST_COPIED_EDGES / (edgeCount(circuit) + 1)), 1, FOLDS);
}

/** For a circuit without folds. It has seen no new row, so it can judge any; its draws stand in for its earlier rows. */
export function firstFolds(circuit: CompiledCircuit, random: Random): Fold[] {
  const { columns, source } = circuit;
  const count = firstJudgeCount(source);
  const blank = blankRow(columns);
  const gaps = gapsOf(blank);
  const [pass] = circuit.passes(stackRows(columns, [blank]));
  const draw = () => completeByDescent(circuit, pass, blank, gaps, random);
  return Array.from({ length: count }, () => ({
    judge: source,
    fingerprints: new Int32Array(),
    rows: stackRows(columns, Array.from({ length: Math.ceil(rowsToKeep(columns.length) / count) }, draw)),
  }));
}

/**
 * Each row's fold; with fewer judges than `FOLDS`, some rows fall to none. A row that was learned before returns to its
 * fold, as only that judge has not seen it. Each earlier copy claims one row, so that common rows are still spread out.
 */
function deal(folds: readonly Fold[], table: Table, order: Int32Array, random: Random): Int32Array {
  const claimed = folds.map(() => new Map<number, number>());
  const homes = new Int32Array(table.rows);
  let turn = random.below(FOLDS);
  for (const row of order) {
    const hash = fingerprint(rowOf(table, row).values);
    const home = folds.findIndex(
      ({ fingerprints }, fold) =>
        fingerprints[countBelow(fingerprints, hash) + (claimed[fold].get(hash) ?? 0)] === hash,
    );
    if (home >= 0) claimed[home].set(hash, (claimed[home].get(hash) ?? 0) + 1);
    homes[row] = home >= 0 ? home : turn++ % Math.max(FOLDS, folds.length);
  }
  return homes;
}

function joinFingerprints(earlier: Int32Array, fresh: Int32Array, random: Random): Int32Array {
  const room = Math.max(MOST_FINGERPRINTS - fresh.length, 0);
  const kept = earlier.length > room ? random.shuffle(earlier.slice()).subarray(0, room) : earlier;
  return Int32Array.from(concatenate([kept, fresh])).sort();
}

/**
 * The folds of the next version. `teach` updates a judge on the rows outside its fold. The rows that the folds keep
 * are a fair sample of the earlier and the new ones, each by its weight, so whichever is scarcer sets their number.
 */
export function carryFolds(
  folds: readonly Fold[],
  table: Table,
  { earlier, fresh }: Weights,
  random: Random,
  teach: (judge: Circuit, rows: Table, weights: Weights, index: number) => Circuit,
): Fold[] {
  const order = random.shuffle(indices(table.rows));
  const homes = deal(folds, table, order, random);
  const heldShare = Math.min(folds.length / FOLDS, 1);
  // Rows on offer, and rows to keep, for each row's worth of weight.
  const ofEarlier = earlier > 0 ? sum(folds.map(({ rows }) => rows.rows)) / earlier : Infinity;
  const ofFresh = (heldShare * table.rows) / fresh;
  const density = Math.min(ofEarlier || Infinity, ofFresh, rowsToKeep(table.columns.length) / (earlier + fresh));
  // Rounding by chance keeps the proportion over many small updates.
  const toKeep = (rows: number, offered: number) => rows && Math.floor((rows * density) / offered + random.next());

  return folds.map((fold, index) => {
    const heldOut = order.filter((row) => homes[row] === index);
    const others = selectRows(
      table,
      order.filter((row) => homes[row] !== index),
    );
    const weights = { earlier: earlier * (1 - 1 / FOLDS), fresh: (fresh * others.rows) / table.rows };
    const judge = teach(fold.judge, others, weights, index);
    const added = makeFold(judge, table, heldOut, toKeep(heldOut.length, ofFresh), random);
    const kept = selectRows(
      fold.rows,
      random.shuffle(indices(fold.rows.rows)).subarray(0, toKeep(fold.rows.rows, ofEarlier)),
    );
    return {
      judge,
      fingerprints: earlier > 0 ? joinFingerprints(fold.fingerprints, added.fingerprints, random) : added.fingerprints,
      rows: {
        columns: judge.columns,
        rows: kept.rows + added.rows.rows,
        values: concatenate([kept.values, added.rows.values]),
      },
    };
  });
}
