// A learned number column has a very wide bell of almost no weight, so that no value is impossible. It describes no
// rows, so EM would either starve it or turn it into an ordinary bell. It is held fixed instead.
import { type Circuit, childOf, Layer, leafIndexOf, weightsOf } from "../../circuit/circuit.js";
import { bellsOf, gaussianLeaf } from "../../circuit/leaves/gaussian.js";
import { normalise } from "../../numeric/arrays.js";

const HEAVIEST = 1e-9;

interface FarTail {
  /** The sum layer above it, whose last edge leads to it. */
  readonly layer: number;
  /** The place in `leaves` of its own layer, of which it is the last unit. */
  readonly leaf: number;
}

/** Known by their shape, so that an exported and imported model keeps them. */
export function farTailsOf(circuit: Circuit): FarTail[] {
  return [...circuit.kinds.keys()].flatMap((layer) => {
    const arity = circuit.arities[layer];
    if (circuit.kinds[layer] !== Layer.denseSum || circuit.widths[layer] > 1) return [];
    const below = circuit.layerOfUnit[childOf(circuit, layer, 0, 0)];
    if (circuit.kinds[below] !== Layer.leaf || circuit.widths[below] !== arity) return [];
    const leaf = leafIndexOf(circuit, below);
    const bell = bellsOf(circuit.leaves[leaf])?.at(-1);
    const weight = weightsOf(circuit, layer)[arity - 1];
    return bell?.low === -Infinity && bell.high === Infinity && weight > 0 && weight < HEAVIEST ? { layer, leaf } : [];
  });
}

/** `fitted`, with the weight and the shape that each far tail has in `start`. */
export function withFarTails(fitted: Circuit, start: Circuit, tails: readonly FarTail[]): Circuit {
  const next = { ...fitted, weights: fitted.weights.slice(), leaves: [...fitted.leaves] };
  for (const { layer, leaf } of tails) {
    const weights = weightsOf(next, layer);
    const last = weights.length - 1;
    const tail = weightsOf(start, layer)[last];
    normalise(weights.subarray(0, last));
    weights.set(weights.map((weight, edge) => (edge === last ? tail : weight * (1 - tail))));
    const [own, kept] = [fitted, start].map(({ leaves }) => bellsOf(leaves[leaf]) ?? []);
    next.leaves[leaf] = gaussianLeaf(next.columns, next.leaves[leaf].column, own.with(last, kept[last]));
  }
  return next;
}
