// A file's weights need not add up to 1. The circuit that is stored always has weights that do, and the same values
// but for one factor, its total (Peharz et al., 2015). So the kernel meets no value above 1.
import type { Context } from "../context.js";
import { Fault } from "../errors.js";
import type { StoredModel } from "../model/model.js";
import { arrayOf } from "../model/stored-arrays.js";
import type { Circuit } from "./circuit.js";
import type { Leaf } from "./leaves/leaf.js";

/** A total that is this close to 1 is 1. */
export const NOISE = 1e-9;

/** It is an array, and not in `meta`, so that a circuit that is learned from this one does not inherit it. */
export function withLogTotal(stored: StoredModel, logTotal: number): StoredModel {
  return logTotal === 0 ? stored : { ...stored, arrays: { ...stored.arrays, logTotal: Float64Array.of(logTotal) } };
}

export function logTotalOf(stored: StoredModel): number {
  if (!stored.arrays.logTotal) return 0;
  const [logTotal] = arrayOf(stored, "logTotal", Float64Array, 1);
  if (Number.isFinite(logTotal)) return logTotal;
  throw new Fault("invalid-model", "The circuit's total must be finite and above 0.");
}

export function isOne(total: number): boolean {
  return Math.abs(total - 1) <= NOISE;
}

/** Whether some unit's points do not add up to 1. */
export function isRough(leaf: Leaf): boolean {
  for (let unit = 0; leaf.areaOf && unit < leaf.width; unit++) if (!isOne(leaf.areaOf(unit))) return true;
  return false;
}

/** Where a new version starts from. Likelihoods under rough leaves could not be compared with its own. */
export function withNormalisedLeaves(circuit: Circuit): Circuit {
  return { ...circuit, leaves: circuit.leaves.map((leaf) => leaf.normalised?.() ?? leaf) };
}

/** For an operation that learns a new version from this one. */
export function warnOfNormalising({ normalised }: { normalised: boolean }, context: Context): void {
  if (normalised) return;
  context.warn("The new version is normalised and the old one is not, so their probabilities differ in scale.");
}

export function isNormalised({ leaves }: Circuit, logTotal: number): boolean {
  return logTotal === 0 && !leaves.some(isRough);
}
