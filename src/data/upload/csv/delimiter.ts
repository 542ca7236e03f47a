import Papa from "papaparse";
import { Fault } from "../../../errors.js";
import type { UploadOptions } from "../upload.js";

/** Of two that fit equally well the earlier wins: cells often hold commas, and seldom tabs or semicolons. */
const USUAL_DELIMITERS = ["\t", ";", ",", "|"];
const SAMPLE_ROWS = 100;

/** The delimiter that was asked for, else the one that cuts the start of the file into the most even rows. */
export function chooseDelimiter(start: string, { delimiter, decimal, isPrivate }: UploadOptions): string {
  if (delimiter === "tab" || delimiter === "\\t") return "\t";
  if (delimiter !== undefined) {
    if (delimiter.length === 1 && !Papa.BAD_DELIMITERS.includes(delimiter)) return delimiter;
    throw new Fault("invalid-request", '"delimiter" must be "tab" or one character, and not a quote or a line ending.');
  }
  if (isPrivate) return delimiterOfLine(start.split("\n").find((line) => line.trim() !== "") ?? "", decimal);
  const lines = start.trim().split("\n", SAMPLE_ROWS);
  if (decimal === "," && lines.slice(1).every((line) => /^[^,;|\t]*$|^[\s\d.+-]*,\d+\s*$/.test(line))) return ";";
  const scores = USUAL_DELIMITERS.map((candidate) => evenness(start, candidate));
  const best = Math.max(...scores);
  return best > 0.5 ? USUAL_DELIMITERS[scores.indexOf(best)] : ",";
}

/** Whether the delimiter cuts the start of the file into rows that all have one width. */
export function isEven(start: string, delimiter: string): boolean {
  return evenness(start, delimiter) === 2;
}

/** The one that cuts this line into the most cells. */
function delimiterOfLine(line: string, decimal?: string): string {
  const candidates = USUAL_DELIMITERS.filter((candidate) => candidate !== decimal);
  const unquoted = line.replace(/"[^"]*"/g, "");
  const widths = candidates.map((candidate) => unquoted.split(candidate).length);
  const most = Math.max(...widths);
  if (most > 1) return candidates[widths.indexOf(most)];
  return decimal === "," ? ";" : ",";
}

/** The share of rows that have the commonest width above one, plus 1 if the delimiter splits the first row. */
function evenness(start: string, delimiter: string): number {
  const { data } = Papa.parse<string[]>(start, { delimiter, newline: "\n", preview: SAMPLE_ROWS });
  const widths = data.filter((row) => row.length > 1 || row[0].trim() !== "").map((row) => row.length);
  // The last row may be cut short.
  if (widths.length > 1 && !start.endsWith("\n")) widths.pop();
  const counts = new Map<number, number>();
  for (const width of widths) if (width > 1) counts.set(width, (counts.get(width) ?? 0) + 1);
  return Math.max(0, ...counts.values()) / Math.max(widths.length, 1) + (widths[0] > 1 ? 1 : 0);
}
