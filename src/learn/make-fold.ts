import type { Circuit } from "../circuit/circuit.js";
import { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import { type Fold, fingerprint } from "../circuit/folds.js";
import { gapsOf, rowOf, stackRows } from "../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../data/table.js";
import { clamp } from "../numeric/arrays.js";
import type { Random } from "../numeric/random.js";
import { completeByDescent } from "../query/completion.js";

/** Rows for all of a model's folds to keep. Each new pattern of gaps costs a pass over them, so wide tables keep fewer. */
export function rowsToKeep(columns: number): number {
  return clamp(Math.floor(2 ** 18 / columns), 300, 4000);
}

/** `heldOut` lists rows of the table, in a random order, that the judge was not fitted to. The first `most` are kept. */
export function makeFold(judge: Circuit, table: Table, heldOut: Int32Array, most: number, random: Random): Fold {
  const circuit = new CompiledCircuit(judge);
  const kept = selectRows(table, heldOut.subarray(0, most));
  const completed = Array.from(circuit.passes(kept), (pass) => {
    const row = rowOf(kept, pass.row);
    return pass.logValue === -Infinity ? [] : completeByDescent(circuit, pass, row, gapsOf(row), random);
  });
  const fingerprints = heldOut.map((row) => fingerprint(rowOf(table, row).values)).sort();
  return { judge, fingerprints, rows: stackRows(judge.columns, completed.flat()) };
}
