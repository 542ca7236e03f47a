import type { Context } from "../../../context.js";
import type { Table } from "../../../data/table.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import type { TrainingStream } from "../../../model/learner.js";
import { sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { quote } from "../../../wording.js";
import type { GappyRows } from "./gappy-rows.js";

/** A cell takes two bytes here, and eight in the tables that the limit trainingCells is meant for. */
const CELLS_FOR_ONE = 4;
const SAMPLE_STREAM = 0x726f7773;
const MOST_WEIGHT = 1e18;

/** The stream's columns are the variables, and then perhaps a weight. Rows of weight 0 are left out. */
export async function readGappyRows(
  stream: Pick<TrainingStream, "columns" | "rows"> & { tables: AsyncIterable<Table> | Iterable<Table> },
  arities: readonly number[],
  context: Context,
): Promise<GappyRows> {
  const width = stream.columns.length;
  const weightColumn = stream.columns.at(arities.length);
  const room = Math.min(stream.rows, Math.ceil((CELLS_FOR_ONE * limitsInForce.trainingCells) / width));
  if (room < stream.rows) {
    context.warn(`Training uses a random ${room} of the ${stream.rows} rows, to stay within the limit trainingCells.`);
  }
  const cells = arities.map(() => new Uint16Array(room));
  const weights = new Float64Array(room);
  const random = new Random(context.seed, SAMPLE_STREAM);
  let [read, chosen, kept] = [0, 0, 0];
  for await (const { rows, values } of stream.tables) {
    for (let row = 0, at = 0; row < rows; row++, read++, at += width) {
      const weight = weightColumn ? values[at + arities.length] : 1;
      if (!(weight >= 0 && weight <= MOST_WEIGHT)) {
        throw new Fault(
          "invalid-value",
          `Row ${read}: the weight ${quote(weightColumn?.name)} must be a number from 0 to 1e18.`,
        );
      }
      if (room < stream.rows && !random.selects(room - chosen, stream.rows - read)) continue;
      chosen++;
      if (weight === 0) continue;
      for (let i = 0; i < arities.length; i++)
        cells[i][kept] = Number.isNaN(values[at + i]) ? arities[i] : values[at + i];
      weights[kept++] = weight;
    }
    context.progress(read / stream.rows, `Read ${read} of ${stream.rows} rows`);
  }
  if (sum(weights) === 0)
    throw new Fault("invalid-dataset", "No row has a weight above 0, so there is nothing to learn from.");
  return { arities, cells: cells.map((column) => column.subarray(0, kept)), weights: weights.subarray(0, kept) };
}
