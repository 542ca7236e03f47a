// The order in which a row's cells go missing. Hiding more only ever adds to what was hidden.
import type { Grid } from "../../neural/convolution.js";
import { indices } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";

/** A pixel's turn, from its place: each coordinate is 0 at the centre, and nearly 1 at the bottom or the right. */
const turns = {
  "left-to-right": (_: number, x: number) => x,
  "right-to-left": (_: number, x: number) => -x,
  "top-to-bottom": (y: number) => y,
  "bottom-to-top": (y: number) => -y,
  "border-to-centre": (y: number, x: number) => -Math.max(Math.abs(y), Math.abs(x)),
  "centre-to-border": (y: number, x: number) => Math.max(Math.abs(y), Math.abs(x)),
  "horizontal-band": (y: number) => Math.abs(y),
  "vertical-band": (_: number, x: number) => Math.abs(x),
};

export type Mask = "random" | "salt-and-pepper" | keyof typeof turns;

/** Gives a function from a rate to the cells that it hides in one row. */
export type Masker = (random: Random) => (rate: number) => Int32Array;

/** The first cells of `order`, in whole runs: as near to that share of them as can be. */
function firstOf(order: Int32Array, run = 1): (rate: number) => Int32Array {
  return (rate) => order.subarray(0, run * Math.round((rate * order.length) / run));
}

export function cellMasker(cells: Int32Array): Masker {
  return (random) => firstOf(random.shuffle(cells.slice()));
}

/** Hides whole pixels of the image whose first element is at `start`. */
export function pixelMasker(mask: Exclude<Mask, "random">, { height, width, channels }: Grid, start: number): Masker {
  const elements = (pixels: Int32Array) =>
    indices(pixels.length * channels).map((i) => start + pixels[Math.floor(i / channels)] * channels + (i % channels));
  if (mask === "salt-and-pepper")
    return (random) => firstOf(elements(random.shuffle(indices(height * width))), channels);
  const centred = (place: number, length: number) => (2 * place + 1 - length) / length;
  const turnOf = (pixel: number) =>
    turns[mask](centred(Math.floor(pixel / width), height), centred(pixel % width, width));
  const fixed = firstOf(elements(indices(height * width).sort((a, b) => turnOf(a) - turnOf(b) || a - b)), channels);
  return () => fixed;
}
