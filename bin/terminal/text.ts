// Replies as text for a person. `--json` is the form for programs, so this one may round and shorten.

const LONGEST_CELL = 80;

/** A cell or a name may hold anything, and a terminal would obey its control characters. */
export function plain(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => (character === "\n" ? " " : "\uFFFD"));
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export function scalar(value: unknown): string {
  if (value === null || value === undefined) return "-";
  if (Array.isArray(value)) return value.map(scalar).join(", ");
  if (typeof value === "number" && !Number.isInteger(value)) {
    return String(Number(Math.abs(value) >= 100 ? value.toFixed(2) : value.toPrecision(4)));
  }
  return plain(typeof value === "object" ? JSON.stringify(value) : String(value));
}

/** Lines up the cells, with two spaces between columns. */
export function align(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  return rows.map((row) => row.reduce((line, cell, column) => line + cell.padEnd(widths[column] + 2), "").trimEnd());
}

export function table(records: readonly object[]): string[] {
  const names = [...new Set(records.flatMap(Object.keys))];
  const shorten = (text: string) => (text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 1)}…` : text);
  const cellsOf = (cells: Map<string, unknown>) => names.map((name) => shorten(scalar(cells.get(name))));
  return align([names.map(plain), ...records.map((record) => cellsOf(new Map(Object.entries(record))))]);
}

/** Any value as indented lines, with each list of flat objects as a table. */
export function outline(value: unknown): string[] {
  if (isFlat(value)) return [scalar(value)];
  if (Array.isArray(value)) {
    if (value.every((item) => !isFlat(item) && Object.values(item).every(isFlat))) return table(value);
    return value.flatMap((item) => outline(item).map((line, index) => (index === 0 ? "- " : "  ") + line));
  }
  return Object.entries(value as object).flatMap(([name, field]) => {
    if (field === undefined || (field && typeof field === "object" && Object.keys(field).length === 0)) return [];
    if (isFlat(field)) return [`${plain(name)}: ${scalar(field)}`.trimEnd()];
    return [`${plain(name)}:`, ...outline(field).map((line) => `  ${line}`)];
  });
}

function isFlat(value: unknown): boolean {
  return Array.isArray(value) ? value.every(isFlat) : typeof value !== "object" || value === null;
}
