import type { Dataset } from "../../client/index.js";
import { csvLine } from "../../src/data/write/csv-writer.js";
import { api } from "../shell/api.js";

const CELLS_A_PAGE = 200_000;

type Amend = (row: Record<string, unknown>, index: number) => Promise<(name: string) => unknown>;

/** A whole stored table as CSV. `amend` gives the cell of each column, for each row in turn. */
export async function tableFile({ dataset, columns }: Dataset, amend: Amend): Promise<Blob> {
  const names = columns.map(({ name }) => name);
  const limit = Math.min(5000, Math.ceil(CELLS_A_PAGE / names.length));
  // The mark makes Excel read the file as UTF-8.
  const lines = [`\uFEFF${csvLine(names)}`];
  for await (const row of api().list("listDatasetRows", { dataset, limit })) {
    const cellOf = await amend(row, lines.length - 1);
    lines.push(csvLine(names.map(cellOf)));
  }
  return new Blob(lines, { type: "text/csv" });
}
