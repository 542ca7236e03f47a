import type { Dataset, Reply } from "../../../client/index.js";
import { tableFile } from "../../parts/table-file.js";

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
export function correctedTable(dataset: Dataset, accepted: Iterable<Suspect>): Promise<Blob> {
  const corrections = byRow(accepted);
  return tableFile(dataset, async (row, index) => {
    const suspects = corrections.get(index)?.suspects;
    return (name) => (suspects ? corrected(row[name], suspects, name) : row[name]);
  });
}
