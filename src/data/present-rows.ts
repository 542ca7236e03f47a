import type { Column } from "./column.js";
import { columnIndex, shownNames } from "./column-names.js";
import { type Cells, cellAt, type Frame } from "./frame.js";
import { record } from "./records.js";
import { type PlacedTensor, tensorsOf } from "./tensors/tensor.js";
import { nest } from "./tensors/tensor-cells.js";
import { spell, valueReader } from "./values.js";

type Row = Record<string, unknown>;

/** A dataset's rows as JSON objects, typed by its columns, with null for a gap. */
export function presentRows(frame: Frame, columns: readonly Column[]): Row[] {
  return keptCells(frame, shownNames(columns), columns);
}

/** The named cells of each row: as they were sent, or typed by the columns of the dataset that they come from. */
export function keptCells(frame: Frame, names: readonly string[], datasetColumns?: readonly Column[]): Row[] {
  const kept = names.map((name) => {
    const tensor = datasetColumns && tensorsOf(datasetColumns).find((one) => one.name === name);
    if (tensor) return folded(frame, tensor, datasetColumns);
    const cells = frame.cells.get(name) ?? { values: [] };
    return datasetColumns ? typed(cells, datasetColumns[columnIndex(datasetColumns, name)]) : cells;
  });
  return Array.from({ length: frame.rows }, (_, row) =>
    record(names.map((name, position) => [name, cellAt(kept[position], row) ?? null])),
  );
}

function folded({ rows, cells }: Frame, { shape, positions }: PlacedTensor, columns: readonly Column[]): Cells {
  const elements = Array.from(positions, (at) => typed(cells.get(columns[at].name) ?? { values: [] }, columns[at]));
  const cellOf = (_: unknown, row: number) => {
    const values = elements.map((element) => cellAt(element, row) ?? null);
    return values.some((value) => value !== null) ? nest(values, shape) : null;
  };
  return { values: Array.from({ length: rows }, cellOf) };
}

function typed({ values, codes }: Cells, column: Column): Cells {
  const read = valueReader(column);
  const respell = (value: unknown) => {
    const x = read(value);
    return Number.isNaN(x) ? value : spell(column, x);
  };
  return { values: values.map(respell), codes };
}
