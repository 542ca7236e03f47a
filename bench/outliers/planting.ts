import type { Random } from "../../src/numeric/random.js";
import type { Sheet } from "../kit/sheet.js";
import { type Cells, type Scale, scalesOf } from "./tables.js";

/** A sheet with errors in it, and for each row the columns where they are. */
interface Planted {
  readonly sheet: Sheet;
  readonly wrong: number[][];
}

/** The other rows' values that lie more than two standard deviations from a cell's own. */
function distantValues(row: Cells, { column, deviation }: Scale, donors: Sheet): string[] {
  const own = row[column];
  if (own === null) return [];
  return donors.rows.flatMap(({ [column]: cell }) =>
    cell !== null && Math.abs(Number(cell) - Number(own)) > 2 * deviation ? cell : [],
  );
}

/** Replaces `countIn(row)` numeric cells of each row, or as many as can be, by distant values from `donors`. */
export function plant(sheet: Sheet, donors: Sheet, countIn: (row: number) => number, random: Random): Planted {
  const scales = scalesOf(donors);
  const rows = sheet.rows.map((row) => [...row]);
  const wrong = rows.map((row, i) => {
    const columns: number[] = [];
    const untried = [...scales];
    while (columns.length < countIn(i) && untried.length > 0) {
      const [scale] = untried.splice(random.below(untried.length), 1);
      const values = distantValues(row, scale, donors);
      if (values.length === 0) continue;
      row[scale.column] = values[random.below(values.length)];
      columns.push(scale.column);
    }
    return columns;
  });
  return { sheet: { header: sheet.header, rows }, wrong };
}
