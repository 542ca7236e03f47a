// A circuit's parameters as free numbers: softmax logits for whatever adds up to 1, and for each Gaussian its shift
// and the log of its stretch, both measured against where it started.
import { type Circuit, isSum, Layer, leafIndexOf, weightsOf } from "../circuit/circuit.js";
import type { Flows } from "../circuit/compiled/row-pass.js";
import { bellsOf, type GaussianUnit, gaussianLeaf } from "../circuit/leaves/gaussian.js";
import type { Leaf, LeafPrior } from "../circuit/leaves/leaf.js";
import { EVERYTHING } from "../data/evidence/region.js";
import { clamp, concatenate, normalise } from "../numeric/arrays.js";
import { smoothCounts } from "../numeric/distributions.js";
import { toShares } from "../numeric/log-space.js";
import type { Regularisation } from "./em-step.js";

/** A logit stays within this of its unit's largest, so that no probability rounds to 0. One that began at 0 stays so. */
const DEEPEST = 300;
const MOST_STRETCH = 1e4;
/** In deviations, how far a mean may go beyond its bell's bounds. */
const FARTHEST_OUTSIDE = 2;

export const NO_PRIOR: LeafPrior = { pseudocount: 0, spreadCount: 0, spreadAt: () => 0, leastSpread: 0 };

type Draft = Circuit & { leaves: Leaf[] };

/** The coordinates of one layer. */
interface Block {
  readonly start: Float64Array;
  /** Sets the layer. Coordinates that have left their range are moved back. */
  place(values: Float64Array, draft: Draft): void;
  slopes(current: Circuit, flows: Flows, hasPrior: boolean): Float64Array;
}

/** The shares of each run of `outcomes`. Logits that have sunk too deep are raised first, in place. */
function softmax(logits: Float64Array, outcomes: number): Float64Array {
  const shares = new Float64Array(logits.length);
  for (let first = 0; first < logits.length; first += outcomes) {
    let high = -Infinity;
    for (let i = first; i < first + outcomes; i++) if (logits[i] > high) high = logits[i];
    for (let i = first; i < first + outcomes; i++) {
      if (logits[i] > -Infinity && logits[i] < high - DEEPEST) logits[i] = high - DEEPEST;
      shares[i] = logits[i];
    }
    toShares(shares, first, first + outcomes);
  }
  return shares;
}

/** The gradient in the logits of the sum of count * log(share), with the counts smoothed as EM smooths them. */
function logitSlopes(counts: Float64Array, shares: Float64Array, outcomes: number, pseudocount: number): Float64Array {
  const slopes = counts.slice();
  if (pseudocount > 0) smoothCounts(slopes, outcomes, pseudocount, shares);
  for (let first = 0; first < counts.length; first += outcomes) {
    let rows = pseudocount;
    let total = 0;
    for (let i = first; i < first + outcomes; i++) rows += counts[i];
    for (let i = first; i < first + outcomes; i++) {
      slopes[i] *= shares[i] === 0 ? 0 : pseudocount > 0 ? rows : 1;
      total += slopes[i];
    }
    for (let i = first; i < first + outcomes; i++) slopes[i] -= shares[i] * total;
  }
  return slopes;
}

function sumBlock(start: Circuit, layer: number, pseudocount: number): Block {
  const arity = start.arities[layer];
  return {
    start: weightsOf(start, layer).map(Math.log),
    place: (logits, draft) => weightsOf(draft, layer).set(softmax(logits, arity)),
    slopes(current, { edges }, hasPrior) {
      const counts = weightsOf({ ...current, weights: edges }, layer);
      return logitSlopes(counts, weightsOf(current, layer), arity, hasPrior ? pseudocount : 0);
    },
  };
}

/** Each unit's probabilities for its listed values or its fixed parts, unit after unit. */
function sharesOf(leaf: Leaf): Float64Array {
  if (!leaf.atoms)
    return concatenate(Array.from({ length: leaf.width }, (_, unit) => leaf.sharesOfParts?.(unit) ?? []));
  const shares = leaf.parameters.slice(leaf.sharedLength);
  for (let at = 0; at < shares.length; at += leaf.atoms.length) normalise(shares.subarray(at, at + leaf.atoms.length));
  return shares;
}

function transposed(matrix: Float64Array, rows: number): Float64Array {
  const columns = matrix.length / rows;
  return matrix.map((_, at) => matrix[(at % rows) * columns + Math.floor(at / rows)]);
}

function sharesBlock(leaf: Leaf, index: number, { pseudocount }: LeafPrior): Block {
  const outcomes = leaf.statisticsLength / leaf.width;
  // A table's statistics run value by value, and those of parts unit by unit.
  const turned = (matrix: Float64Array, rows: number) => (leaf.atoms ? transposed(matrix, rows) : matrix);
  return {
    start: sharesOf(leaf).map(Math.log),
    place(logits, draft) {
      draft.leaves[index] = leaf.refit(turned(softmax(logits, outcomes), leaf.width), NO_PRIOR);
    },
    slopes(current, flows, hasPrior) {
      const counts = turned(flows.leaves[index], outcomes);
      return logitSlopes(counts, sharesOf(current.leaves[index]), outcomes, hasPrior ? pseudocount : 0);
    },
  };
}

function bellsBlock(bells: readonly GaussianUnit[], column: number, index: number, prior: LeafPrior): Block {
  const moments = new Float64Array(3);
  return {
    start: new Float64Array(2 * bells.length),
    place(values, draft) {
      const moved = bells.map(({ mean: from, std: scale, low, high }, unit) => {
        const least = Math.max(Math.min(prior.leastSpread, scale), scale / MOST_STRETCH);
        const std = clamp(scale * Math.exp(values[2 * unit + 1]), least, MOST_STRETCH * scale);
        const margin = std * Math.max(FARTHEST_OUTSIDE, (low - from) / scale, (from - high) / scale);
        const mean = clamp(from + scale * values[2 * unit], low - margin, high + margin);
        values[2 * unit] = (mean - from) / scale;
        values[2 * unit + 1] = Math.log(std / scale);
        return { mean, std, low, high };
      });
      draft.leaves[index] = gaussianLeaf(draft.columns, column, moved);
    },
    // A bell is an exponential family, bounded or not: the gradient is the rows' moments less its own.
    slopes(current, flows, hasPrior) {
      const leaf = current.leaves[index];
      const statistics = flows.leaves[index];
      const slopes = new Float64Array(2 * bells.length);
      bellsOf(leaf)?.forEach(({ mean, std }, unit) => {
        leaf.moments(unit, EVERYTHING, mean, moments);
        const excess = (power: number) => (statistics[3 * unit + power] - statistics[3 * unit] * moments[power]) / std;
        const pull =
          hasPrior && prior.spreadCount > 0 ? prior.spreadCount * ((prior.spreadAt(mean) / std) ** 2 - 1) : 0;
        slopes[2 * unit] = excess(1) * (bells[unit].std / std);
        slopes[2 * unit + 1] = excess(2) / std + pull;
      });
      return slopes;
    },
  };
}

export class Coordinates {
  private readonly blocks: Block[] = [];

  constructor(
    private readonly origin: Circuit,
    { pseudocount, leafPriors, frozen }: Regularisation,
  ) {
    for (let layer = 0; layer < origin.layers; layer++) {
      if (frozen.has(layer)) continue;
      if (isSum(origin.kinds[layer])) this.blocks.push(sumBlock(origin, layer, pseudocount));
      if (origin.kinds[layer] !== Layer.leaf) continue;
      const index = leafIndexOf(origin, layer);
      const leaf = origin.leaves[index];
      const [bells, prior] = [bellsOf(leaf), leafPriors[leaf.column]];
      this.blocks.push(bells ? bellsBlock(bells, leaf.column, index, prior) : sharesBlock(leaf, index, prior));
    }
  }

  /** Those of the circuit that this was made from. */
  start(): Float64Array {
    return concatenate(this.blocks.map(({ start }) => start));
  }

  /** Any of the values that have left their range are moved back, in place. */
  circuitAt(values: Float64Array): Circuit {
    const draft = { ...this.origin, weights: this.origin.weights.slice(), leaves: [...this.origin.leaves] };
    let at = 0;
    for (const { start, place } of this.blocks) {
      place(values.subarray(at, at + start.length), draft);
      at += start.length;
    }
    return draft;
  }

  /** The gradient at `current` of whatever has these flows, with or without the pull of the pseudocounts. */
  gradient(current: Circuit, flows: Flows, hasPrior = false): Float64Array {
    return concatenate(this.blocks.map(({ slopes }) => slopes(current, flows, hasPrior)));
  }
}
