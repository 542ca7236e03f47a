import type { Dataset, Reply } from "../../../client/index.js";
import { csvLine } from "../../../src/data/write/csv-writer.js";
import { api } from "../../shell/api.js";

const CELLS_A_PAGE = 200_000;

export type Suspect = Reply<"suspiciousCells">["results"][number];

interface SuspectRow {
  readonly index: number;
  readonly values: ReadonlyMap<string, unknown>;
  readonly suspects: Map<string, Suspect>;
}

/** In the order of each row's worst cell. */
export function byRow(suspects: Iterable<Suspect>): Map<number, SuspectRow> {
  const rows = new Map<number, SuspectRow>();
  for (const suspect of suspects) {
    const { index, column, keep = {} } = suspect;
    const row = rows.get(index) ?? { index, values: new Map(Object.entries(keep)), suspects: new Map() };
    rows.set(index, row);
    row.suspects.set(column, suspect);
  }
  return rows;
}

function decimalsOf(value: number): number {
  const [digits, exponent] = value.toExponential().split("e");
  return Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(exponent));
}

/** A suggestion is a median of the model's, so it is rounded as the column's own cells are, where some are at hand. */
export function withRoundSuggestions(suspects: readonly Suspect[]): Suspect[] {
  const decimals = new Map<string, number>();
  for (const { keep = {} } of suspects) {
    for (const [name, value] of Object.entries(keep)) {
      if (typeof value === "number") decimals.set(name, Math.max(decimals.get(name) ?? 0, decimalsOf(value)));
    }
  }
  return suspects.map((suspect) => {
    const { column, suggested } = suspect;
    if (typeof suggested === "string" || Number.isInteger(suggested)) return suspect;
    // A few round cells are no reason to lose the first three figures.
    const least = 2 - Math.floor(Math.log10(Math.abs(suggested)));
    const places = Math.max(0, least, decimals.get(column) ?? 4);
    return places > 20 ? suspect : { ...suspect, suggested: Number(suggested.toFixed(places)) };
  });
}

function corrected(cell: unknown, suspects: SuspectRow["suspects"], name: string, index: number[] = []): unknown {
  if (Array.isArray(cell)) return cell.map((part, at) => corrected(part, suspects, name, [...index, at]));
  return suspects.get(index.length > 0 ? `${name}[${index}]` : name)?.suggested ?? cell;
}

/** The whole table as CSV, with the accepted suggestions in place. */
export async function correctedTable({ dataset, columns }: Dataset, accepted: Iterable<Suspect>): Promise<Blob> {
  const names = columns.map(({ name }) => name);
  const corrections = byRow(accepted);
  const limit = Math.min(5000, Math.ceil(CELLS_A_PAGE / names.length));
  // The mark makes Excel read the file as UTF-8.
  const lines = [`\uFEFF${csvLine(names)}`];
  for await (const row of api().list("listDatasetRows", { dataset, limit })) {
    const suspects = corrections.get(lines.length - 1)?.suspects;
    const cellOf = (name: string) => (suspects ? corrected(row[name], suspects, name) : row[name]);
    lines.push(csvLine(names.map(cellOf)));
  }
  return new Blob(lines, { type: "text/csv" });
}
