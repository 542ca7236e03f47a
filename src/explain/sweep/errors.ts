// How far a reconstruction is from its row, on a scale that is the same for every column.
import type { Column } from "../../data/column.js";
import { imageOf } from "../../data/tensors/image.js";
import { tensorsOf } from "../../data/tensors/tensor.js";
import { statedRange } from "../../data/values.js";
import { similarityOn } from "./similarity.js";

interface Ruler {
  /** Over the cells that `truth` holds. A number counts in units of its range, and one of many categories as 0 or 1. */
  squaredError(truth: Float64Array, guess: Float64Array): number;
  /** Where there is an image. It is NaN if the truth has a gap there. */
  similarity?(truth: Float64Array, guess: Float64Array): number;
}

export function rulerFor(columns: readonly Column[]): Ruler {
  const ranges = columns.map(statedRange);
  for (const { positions, min, max } of tensorsOf(columns)) {
    for (const position of positions) if (position >= 0) ranges[position] = { low: min, high: max };
  }
  const units = ranges.map(({ low = Number.NaN, high = Number.NaN }) => high - low || 1);
  const isUnordered = columns.map((column) => column.type === "categorical" && column.categories.length > 2);

  function squaredError(truth: Float64Array, guess: Float64Array): number {
    let total = 0;
    for (let i = 0; i < truth.length; i++) {
      if (Number.isNaN(truth[i])) continue;
      total += isUnordered[i] ? Number(truth[i] !== guess[i]) : ((truth[i] - guess[i]) / units[i]) ** 2;
    }
    return total;
  }

  const image = imageOf(columns);
  const compare = image && similarityOn(image);
  if (!compare) return { squaredError };
  const { start, size, min = 0 } = image;
  const shades = (row: Float64Array) => row.subarray(start, start + size).map((x) => (x - min) / units[start]);
  return { squaredError, similarity: (truth, guess) => compare(shades(truth), shades(guess)) };
}
