// How the parents' cells become a network's inputs.
import type { Column } from "../../data/column.js";
import { columnValues, type Table } from "../../data/table.js";
import type { Tape, Tensor } from "../../neural/tape.js";
import { clamp, sum } from "../../numeric/arrays.js";
import { spreadOf } from "../../numeric/spread.js";

/** Input i is (x - means[i]) / units[i], where x is a number or a category's 0/1 indicator. At a gap it is 0. */
export interface Inputs {
  readonly parents: readonly Column[];
  readonly means: Float64Array;
  readonly units: Float64Array;
}

/** An indicator with even odds then gives -1 or 1, as a standardised number would. */
const INDICATOR_UNIT = 0.5;
/** No number seen in training gives a larger input, however rare it is. */
const LARGEST_SEEN = 4;
/** Keeps the sums finite on any row. */
const LARGEST_INPUT = 1e12;

/** A number takes one input. So do two categories, whose codes are their own indicator. */
export function widthOf(parent: Column): number {
  return parent.type === "categorical" && parent.categories.length > 2 ? parent.categories.length : 1;
}

export function inputsFor(table: Table): Inputs {
  const count = sum(table.columns.map(widthOf));
  const means = new Float64Array(count);
  const units = new Float64Array(count).fill(INDICATOR_UNIT);
  let at = 0;
  for (const [position, parent] of table.columns.entries()) {
    const cells = columnValues(table, position).filter((cell) => !Number.isNaN(cell));
    if (widthOf(parent) > 1) for (const code of cells) means[at + code] += 1 / cells.length;
    else {
      const { mean, std } = spreadOf(cells);
      const reach = cells.reduce((most, cell) => Math.max(most, Math.abs(cell / 2 - mean / 2)), 0);
      means[at] = mean;
      if (cells.some((cell) => cell !== 0 && cell !== 1)) units[at] = Math.max(std, reach / (LARGEST_SEEN / 2)) || 1;
    }
    at += widthOf(parent);
  }
  return { parents: table.columns, means, units };
}

export function scaled({ means, units }: Inputs, input: number, x: number): number {
  return clamp((x - means[input]) / units[input], -LARGEST_INPUT, LARGEST_INPUT);
}

/** The inputs for these rows of a table of the parents. */
export function inputBatch(tape: Tape, inputs: Inputs, { values }: Table, rows: Int32Array): Tensor {
  const { parents, means } = inputs;
  const widths = parents.map(widthOf);
  return tape.constant(rows.length, means.length, (batch) => {
    for (let i = 0; i < rows.length; i++) {
      const [from, to] = [rows[i] * widths.length, i * means.length];
      for (let parent = 0, first = 0; parent < widths.length; first += widths[parent++]) {
        const cell = values[from + parent];
        if (Number.isNaN(cell)) continue;
        for (let input = first; input < first + widths[parent]; input++) {
          const x = widths[parent] === 1 ? cell : Number(cell === input - first);
          batch[to + input] = scaled(inputs, input, x);
        }
      }
    }
  });
}
