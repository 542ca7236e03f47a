// An average of calibrated distributions is too wide, since it adds the spread between their means. So a team's
// Gaussians are narrowed a little: the spread-adjusted pool of Gneiting and Ranjan (2013).
import { type Circuit, Layer, leafIndexOf } from "../../circuit/circuit.js";
import { bellsOf, gaussianLeaf } from "../../circuit/leaves/gaussian.js";
import { clamp } from "../../numeric/arrays.js";
import type { Objective } from "../../train/circuit-optimiser.js";

const MOST_NARROWING = 0.16;
/** On few rows each tree is too sure of itself, and held-out rows like the average as it is. */
const ROWS = { none: 700, full: 3000 };
/** Below this, a discrete Gaussian's spread collapses much faster than its parameter. */
const LEAST_WHOLE_SPREAD = 0.7;
/** A further factor for a tree that learned from blurred rows, and so is less sure of itself. */
export const SPREAD_AFTER_BLUR = 0.92;

export function spreadFactor(trees: number, rows: number): number {
  const share = clamp(Math.log(rows / ROWS.none) / Math.log(ROWS.full / ROWS.none), 0, 1);
  return 1 - MOST_NARROWING * share * (1 - 1 / trees);
}

export function narrowed(circuit: Circuit, factor: number, { frozen, leafPriors }: Objective): Circuit {
  const leaves = [...circuit.leaves];
  circuit.kinds.forEach((kind, layer) => {
    if (kind !== Layer.leaf || frozen.has(layer)) return;
    const index = leafIndexOf(circuit, layer);
    const { column } = leaves[index];
    const bells = bellsOf(leaves[index])?.map((bell) => {
      const least = bell.whole ? LEAST_WHOLE_SPREAD : leafPriors[column].leastSpread;
      return { ...bell, std: clamp(factor * bell.std, least, bell.std) };
    });
    if (bells) leaves[index] = gaussianLeaf(circuit.columns, column, bells);
  });
  return { ...circuit, leaves };
}
