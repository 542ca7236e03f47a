import { counted, quote } from "../../wording.js";
import { isValue } from "./header.js";
import type { Records, Upload } from "./upload.js";

/** How far down a header is looked for. */
export const TITLE_SAMPLE_ROWS = 100;

/** Titles are looked for unless the upload says where the table starts. A private file's rows must not decide it. */
export function mayHaveTitle({ options }: Upload): boolean {
  return options.skipRows === undefined && options.header !== false && !options.isPrivate;
}

/** How many of a file's first records are titles, notes or names of groups of columns, above the header itself. */
export function countTitleRows(sample: Records): number {
  const records = sample.map((record) => record.map((cell) => cell.trim()));
  const filled = records.map((record) => record.filter((cell) => cell !== "").length);
  const widths = filled.filter((count) => count > 0).sort((a, b) => a - b);
  // One row that is too long must not make the header look short.
  const width = widths[Math.floor(0.75 * widths.length)];
  const start = filled.findIndex((count) => count > 1 && count > width / 2);
  const above = records.slice(0, Math.max(start, 0)).filter((_, row) => filled[row] > 0);
  if (above.length === 0 || records[start].some(isValue)) return 0;

  const body = records.slice(start + 1).filter((record) => record.some((cell) => cell !== ""));
  const namesValues = records[start].some(
    (name, position) =>
      name !== "" && body.filter((record) => isValue(record[position] ?? "")).length > body.length / 2,
  );
  const onlyTitles = above.every(([title, ...rest]) => !isValue(title) && rest.every((cell) => cell === ""));
  return namesValues || (onlyTitles && body.length > 0 && filled[start] >= width) ? start : 0;
}

export function warnOfTitle(title: Records, rows: number, { warn }: Upload): void {
  const first = quote(title.flat().find((cell) => cell.trim() !== ""));
  warn(`Skipped ${counted(rows, "row")} above the header, starting with ${first}. If that is wrong, pass "skipRows".`);
}
