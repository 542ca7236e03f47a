import { parseNumber } from "../numbers.js";
import type { TableWriter } from "./table-writer.js";

/** How a spreadsheet recognises a formula. Some skip leading spaces first. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@])/;
const NEEDS_QUOTES = /[",\r\n]|^\s|\s$/;

const utf8 = new TextEncoder();

export const csvWriter: TableWriter<never> = {
  start: (columns) => utf8.encode(csvLine(columns.map(({ header }) => header))),
  rows: (_, rows) => ({ bytes: utf8.encode(rows.map(csvLine).join("")) }),
  end: () => new Uint8Array(),
};

/** One record of CSV (RFC 4180), with its line ending. */
export function csvLine(cells: readonly unknown[]): string {
  // A lone empty cell is quoted, because readers skip blank lines.
  return `${cells.map(csvCell).join(",") || '""'}\r\n`;
}

function csvCell(cell: unknown): string {
  if (cell === null || cell === undefined) return "";
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  const text = typeof cell === "object" ? JSON.stringify(cell) : String(cell);
  const safe = FORMULA.test(text) && Number.isNaN(parseNumber(text)) ? `'${text}` : text;
  return NEEDS_QUOTES.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
