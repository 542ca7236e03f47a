import { concatenate, sum, tallyOf } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { auroc } from "../../../src/numeric/scores.js";
import { chiSquareTail } from "../../../src/numeric/special/chi-square.js";
import { SEED } from "../../kit/bench.js";
import { hideCells, type Sheet } from "../../kit/sheet.js";

/** The two-sided p-value of the Mann-Whitney U test, by the normal approximation with a correction for ties. */
export function mannWhitney(first: readonly number[], second: readonly number[]): number {
  const all = concatenate([first, second]);
  const wins = auroc(all, (row) => row < first.length) ?? 0.5;
  const ties = sum(tallyOf(all.sort()).counts.map((count) => count ** 3 - count));
  const variance = (all.length + 1 - ties / (all.length * (all.length - 1))) / (12 * first.length * second.length);
  return wins === 0.5 ? 1 : chiSquareTail((wins - 0.5) ** 2 / variance, 1);
}

/** Hides each cell with probability one half, in a share of the rows. */
export function withHalfRows(sheet: Sheet, share: number): Sheet {
  const random = new Random(SEED, 1);
  const halved = hideCells(sheet, 0.5, SEED).rows;
  return { ...sheet, rows: sheet.rows.map((row, i) => (random.next() < share ? halved[i] : row)) };
}

export function completeRows(sheet: Sheet): Sheet {
  return { ...sheet, rows: sheet.rows.filter((row) => !row.includes(null)) };
}

/** Fills each row's gaps from the complete row that agrees with it most. Ties are broken at random. */
export function filledFromNeighbours(sheet: Sheet): Sheet {
  const random = new Random(SEED, 2);
  const donors = completeRows(sheet).rows;
  const width = sheet.header.length;
  const cells = Uint8Array.from(donors.flat(), Number);
  const rows = sheet.rows.map((row) => {
    const seen = Int32Array.from(row.keys()).filter((column) => row[column] !== null);
    if (seen.length === width) return row;
    const own = Uint8Array.from(row, Number);
    let [nearest, least] = [0, Infinity];
    for (let i = 0, donor = random.below(donors.length); i < donors.length && least > 0; i++) {
      donor = (donor + 1) % donors.length;
      let distance = 0;
      for (let k = 0; k < seen.length && distance < least; k++)
        distance += own[seen[k]] ^ cells[donor * width + seen[k]];
      if (distance < least) [nearest, least] = [donor, distance];
    }
    return row.map((cell, column) => cell ?? donors[nearest][column]);
  });
  return { ...sheet, rows };
}
