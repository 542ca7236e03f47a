// A chain whose marginals have a closed form: output i has mean i, deviation 1, and correlation 0.8 with the next.
import { kernelShapes } from "../../../src/families/structured-output/kernel-shapes.js";
import type { Prediction } from "../../../src/families/structured-output/potentials.js";

const CORRELATION = 0.8;

export function gaussianChain(length: number): Prediction {
  const order = Array.from({ length }, (_, node) => node);
  const one = { shape: kernelShapes.gaussian, logWeights: Float64Array.of(0) };
  const bandwidths = Float64Array.of(1, Math.sqrt(1 - CORRELATION ** 2));
  return {
    graph: { order, parents: order.map((node) => (node > 0 ? [node - 1] : [])) },
    potentials: order.map((node) =>
      node > 0
        ? { ...one, centres: Float64Array.of(node - 1, node), bandwidths, slopes: Float64Array.of(CORRELATION) }
        : { ...one, centres: Float64Array.of(0), bandwidths: Float64Array.of(1) },
    ),
  };
}

/** Given the last output, if it is known. */
export function chainMarginals(length: number, last?: number) {
  const surprise = last === undefined ? 0 : last - (length - 1);
  const ties = Array.from({ length }, (_, node) => (last === undefined ? 0 : CORRELATION ** (length - 1 - node)));
  return {
    means: ties.map((tie, node) => node + tie * surprise),
    stds: ties.map((tie) => Math.sqrt(1 - tie ** 2)),
    logEvidence: last === undefined ? 0 : -(surprise ** 2 + Math.log(2 * Math.PI)) / 2,
  };
}
