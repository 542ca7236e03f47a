// The Gaussians that the components give to a fitted piece of a number column.
import { clamp } from "../../numeric/arrays.js";
import { type Bell, bellMoments, logArea } from "../../numeric/normal/bell.js";
import type { FittedPiece } from "./layout.js";

const MOST_LOG_SCALE = 12;
const moments = new Float64Array(3);

/** Outputs of 0 give about the piece's own Gaussian. The mean stays within the piece, and moves by `slope` an output. */
export function bellOf(piece: FittedPiece, whole: boolean, shift: number, logScale: number): Bell & { slope: number } {
  const { low, high, leastStd } = piece;
  const place = clamp((piece.mean - low) / (high - low), 0.02, 0.98);
  const gain = Math.min(piece.std / ((high - low) * place * (1 - place)), 2);
  const share = 1 / (1 + ((1 - place) / place) * Math.exp(-gain * shift));
  const std = leastStd + piece.std * Math.exp(clamp(logScale / 2, -MOST_LOG_SCALE, MOST_LOG_SCALE));
  return { mean: low + (high - low) * share, std, low, high, whole, slope: (high - low) * share * (1 - share) * gain };
}

/** The log-density is a + b u + c u². */
export function coefficientsOf(piece: FittedPiece, bell: Bell): [a: number, b: number, c: number] {
  const [mean, precision] = [(bell.mean - piece.mean) / piece.std, (piece.std / bell.std) ** 2];
  return [(-precision * mean * mean) / 2 - logArea(bell), precision * mean, -precision / 2];
}

/** From the gradients of the three coefficients to those of the two outputs. */
export function slopesOf(piece: FittedPiece, bell: Bell & { slope: number }, a: number, b: number, c: number) {
  bellMoments(bell, bell.mean, moments);
  const mean = (bell.mean - piece.mean) / piece.std;
  const first = piece.std * (b - mean * a) - a * moments[1];
  const second = piece.std ** 2 * (c - 2 * mean * b + mean * mean * a) - a * moments[2];
  return [(first / bell.std ** 2) * bell.slope, (second / bell.std ** 2) * (1 - piece.leastStd / bell.std) * 0.5];
}
