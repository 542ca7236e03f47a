import type { Table } from "../../data/table.js";
import { FALSE, type Sdds, TRUE } from "./sdds.js";

/** Rows go through together, one to a bit. */
const BLOCK_ROWS = 2048;

export const NO_CASE = -1;
const SEVERAL_CASES = -2;

/** For each row, the one of these formulas that some filling of its gaps satisfies. Variable i is column i. */
export function settledCases(sdds: Sdds, formulas: readonly number[], table: Table): Int32Array {
  const width = table.columns.length;
  const nodes = [...new Set(formulas.flatMap((formula) => sdds.reachable(formula)))];
  const words = Math.ceil(Math.min(table.rows, BLOCK_ROWS) / 32);
  const firstWord = new Map(nodes.map((node, i) => [node, i * words]));
  const wordsOf = (node: number) => firstWord.get(node) as number;
  const bits = new Int32Array(nodes.length * words);
  const cases = new Int32Array(table.rows).fill(NO_CASE);

  for (let first = 0; first < table.rows; first += BLOCK_ROWS) {
    const rows = Math.min(BLOCK_ROWS, table.rows - first);
    bits.fill(0);
    for (const node of nodes) {
      const own = wordsOf(node);
      if (node === TRUE) {
        bits.fill(-1, own, own + words);
      } else if (sdds.isDecision(node)) {
        for (const [prime, sub] of sdds.elementsOf(node).map((element) => element.map(wordsOf))) {
          for (let word = 0; word < words; word++) bits[own + word] |= bits[prime + word] & bits[sub + word];
        }
      } else if (node !== FALSE) {
        const variable = sdds.variableOf(node);
        const isRefused = new Uint8Array(sdds.arities[variable]).fill(1);
        for (const state of sdds.statesOf(node)) isRefused[state] = 0;
        for (let row = 0; row < rows; row++) {
          const state = table.values[(first + row) * width + variable];
          if (Number.isNaN(state) || !isRefused[state]) bits[own + (row >> 5)] |= 1 << (row & 31);
        }
      }
    }
    sdds.budget.step(nodes.length * words);
    for (const [at, own] of formulas.map(wordsOf).entries()) {
      for (let row = 0; row < rows; row++) {
        if (!((bits[own + (row >> 5)] >> (row & 31)) & 1)) continue;
        cases[first + row] = cases[first + row] === NO_CASE ? at : SEVERAL_CASES;
      }
    }
  }
  return cases;
}
