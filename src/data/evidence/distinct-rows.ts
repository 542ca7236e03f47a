import { stir } from "../../numeric/hash.js";
import { selectRows, type Table } from "../table.js";
import type { Evidence } from "./evidence.js";

/** Each distinct row once, in the order of first sight, with how often it occurs. Discrete tables repeat themselves a lot. */
export function distinctRows(table: Table): Evidence {
  const width = 2 * table.columns.length;
  // By their bits, so that gaps are equal.
  const words = new Int32Array(table.values.buffer, table.values.byteOffset, table.rows * width);
  const areEqual = (a: number, b: number) => {
    for (let i = 0; i < width; i++) if (words[a * width + i] !== words[b * width + i]) return false;
    return true;
  };
  const placeByHash = new Map<number, number>();
  const [firsts, counts]: number[][] = [[], []];
  for (let row = 0; row < table.rows; row++) {
    let hash = 0;
    for (let at = row * width, end = at + width; at < end; at += 2) hash = stir(hash, words[at] ^ words[at + 1]);
    // A collision costs only a repeat that goes unnoticed.
    const place = placeByHash.get(hash >> 2);
    if (place !== undefined && areEqual(firsts[place], row)) counts[place]++;
    else {
      placeByHash.set(hash >> 2, firsts.push(row) - 1);
      counts.push(1);
    }
  }
  return firsts.length === table.rows ? table : { ...selectRows(table, firsts), counts: Float64Array.from(counts) };
}
