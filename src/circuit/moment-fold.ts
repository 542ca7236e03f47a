import { toShares } from "../numeric/log-space.js";
import { convolveMoments } from "../numeric/moments.js";
import { type Circuit, childOf, isProduct, Layer, leafIndexOf, unitCount, weightsOf } from "./circuit.js";

/** Fills a leaf unit's moments given the evidence on its column, and returns the log of that evidence. */
type LeafMoments = (leaf: number, unit: number, moments: Float64Array) => number;

/**
 * Moments 0 to `order` of a sum of functions of single columns, given some evidence that is not impossible. They ride
 * up the circuit: a product's factors are independent, and a sum mixes its children as the evidence weighs them.
 * Other expectations ride up the same way, given how to `convolve` them: the probabilities of a count, for one.
 */
export function foldMoments(
  circuit: Circuit,
  order: number,
  atLeaf: LeafMoments,
  convolve = convolveMoments,
): Float64Array {
  const length = order + 1;
  const logs = new Float64Array(unitCount(circuit));
  const moments = new Float64Array(logs.length * length);
  const momentsOf = (unit: number) => moments.subarray(unit * length, (unit + 1) * length);

  for (let layer = 0; layer < circuit.layers; layer++) {
    const kind = circuit.kinds[layer];
    const arity = circuit.arities[layer];
    const weights = weightsOf(circuit, layer);
    const shares = new Float64Array(arity);
    // The units of a dense layer share their inputs, and so one round of exponentials.
    const first = kind === Layer.denseSum ? childOf(circuit, layer, 0, 0) : 0;
    const inputs = logs.slice(first, kind === Layer.denseSum ? first + arity : first);
    const logInputs = toShares(inputs);

    for (let unit = 0; unit < circuit.widths[layer]; unit++) {
      const id = circuit.firstUnit[layer] + unit;
      const own = momentsOf(id);
      if (kind === Layer.leaf) {
        logs[id] = atLeaf(leafIndexOf(circuit, layer), unit, own);
      } else if (isProduct(kind)) {
        own[0] = 1;
        for (let edge = 0; edge < arity; edge++) {
          logs[id] += logs[childOf(circuit, layer, unit, edge)];
          convolve(own, momentsOf(childOf(circuit, layer, unit, edge)));
        }
      } else {
        let total = 0;
        for (let edge = 0; edge < inputs.length; edge++) {
          shares[edge] = weights[unit * arity + edge] * inputs[edge];
          total += shares[edge];
        }
        logs[id] = logInputs + Math.log(total);
        if (total < 1e-250) {
          for (let edge = 0; edge < arity; edge++) {
            shares[edge] = Math.log(weights[unit * arity + edge]) + logs[childOf(circuit, layer, unit, edge)];
          }
          logs[id] = toShares(shares);
          total = 1;
        }
        for (let edge = 0; edge < arity; edge++) {
          const child = childOf(circuit, layer, unit, edge) * length;
          const share = shares[edge] / total;
          if (share > 0) for (let k = 0; k < length; k++) own[k] += share * moments[child + k];
        }
      }
    }
  }
  return moments.slice(-length);
}
