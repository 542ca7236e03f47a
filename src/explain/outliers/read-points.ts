import type { CircuitModel } from "../../circuit/kind.js";
import type { Column } from "../../data/column.js";
import { blankRow, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { UNSEEN } from "../../data/evidence/read-cell.js";
import { isEmpty, type Region } from "../../data/evidence/region.js";
import { cellAt, type Frame } from "../../data/frame.js";
import { isRecord } from "../../data/records.js";
import { spell } from "../../data/values.js";
import type { RowFailure } from "../../errors.js";
import { Mixture } from "../../query/distributions/mixture.js";
import { impossibleEvidence, type ReadingOptions, readerFor } from "../../query/rows.js";

/** Rows in which every cell is a value or a gap. A category that the model lacks is the value `UNSEEN`. */
export interface Points {
  readonly rows: readonly Float64Array[];
  readonly failures: readonly (RowFailure | undefined)[];
  /** A cell as a reply spells it. */
  spelled(row: number, column: number): unknown;
}

/** Any value of a region that is not empty. */
function valueIn(region: Region): number {
  if ("points" in region) return region.points[0];
  return Number.isFinite(region.low) ? region.low : region.high;
}

/** A set or a range gets the benefit of the doubt: it counts as its likeliest value, given the rest of its row. */
export function pointReader(
  model: CircuitModel,
  { unknownCategories, recode }: ReadingOptions,
): (frame: Frame) => Points {
  const { circuit } = model;
  const { columns } = circuit;
  const read = readerFor(model, { recode, unknownCategories: unknownCategories ?? "unseen" });
  return (frame) => {
    const { evidence, failures } = read(frame);
    const sent = (row: number, column: number) => {
      const cells = frame.cells.get(columns[column].name);
      return cells && cellAt(cells, row);
    };
    const namesOnlyUnseen = (row: number, column: number) => {
      const cell = sent(row, column);
      const namesNothing = isRecord(cell) && Array.isArray(cell.in) && cell.in.length === 0;
      return columns[column].type === "categorical" && !unknownCategories && !namesNothing;
    };
    const rows = failures.map((_, place) => {
      const { values, regions } = rowOf(evidence, place);
      const settled = regions ? values.slice() : values;
      for (const [column, region] of regions?.entries() ?? []) {
        if (!region) continue;
        // If the other cells are impossible, that is theirs to answer for.
        const mixtures = Array.from(
          circuit.passes(stackRows(columns, [{ values: settled }, blankRow(columns)])),
          (pass) => Mixture.of(pass, column, region),
        );
        const mixture = mixtures.find(({ logEvidence }) => logEvidence > -Infinity);
        if (mixture) settled[column] = mixture.mode();
        // What the model rules out is an outlier as a value, and so it is as a set or a range.
        else if (!isEmpty(region)) settled[column] = valueIn(region);
        else if (namesOnlyUnseen(place, column)) settled[column] = UNSEEN;
        else failures[place] ??= impossibleEvidence;
      }
      return settled;
    });
    const spelled = (row: number, column: number) => {
      const isAsSent = evidence.regions?.[row]?.[column] || isUnseen(columns[column], rows[row][column]);
      return isAsSent ? sent(row, column) : spell(columns[column], rows[row][column]);
    };
    return { rows, failures, spelled };
  };
}

export function isUnseen({ type }: Column, value: number): boolean {
  return type === "categorical" && value === UNSEEN;
}
