import type { Column } from "../column.js";
import { type PlacedTensor, tensorsOf } from "./tensor.js";

export interface PlacedImage extends PlacedTensor {
  readonly height: number;
  readonly width: number;
  readonly channels: number;
}

/** The first tensor among the columns that has two or three axes and all its elements. */
export function imageOf(columns: readonly Column[]): PlacedImage | undefined {
  const tensor = tensorsOf(columns).find(({ shape, isWhole }) => isWhole && (shape.length === 2 || shape.length === 3));
  if (!tensor) return undefined;
  const [height, width, channels = 1] = tensor.shape;
  return { ...tensor, height, width, channels };
}
