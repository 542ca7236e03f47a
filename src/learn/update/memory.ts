import { type Circuit, childOf, isSum, Layer, unitCount } from "../../circuit/circuit.js";
import type { Flows } from "../../circuit/compiled/row-pass.js";
import type { Leaf } from "../../circuit/leaves/leaf.js";
import { meanAndVarianceIn } from "../../circuit/leaves/on-region.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { concatenate } from "../../numeric/arrays.js";

/** How many rows the earlier ones count for, after forgetting, and how many the new ones do. */
export interface Weights {
  readonly earlier: number;
  readonly fresh: number;
}

/** Rows' worth of its old self that a unit keeps when all else is forgotten, so that a few rows cannot collapse it. */
const LEAST_ROWS = 0.3;
/** However often it is discounted, a probability fades no further than this, since 0 would be for ever. */
const FAINTEST = 1e-9;

/** For each unit, the share of the circuit's own draws that pass through it. */
export function usageOf(circuit: Circuit): Float64Array {
  const { kinds, widths, arities, firstUnit, firstWeight, weights } = circuit;
  const usage = new Float64Array(unitCount(circuit)).fill(1, -1);
  for (let layer = circuit.layers - 1; layer >= 0; layer--) {
    for (let unit = 0, at = firstWeight[layer]; unit < widths[layer]; unit++) {
      for (let edge = 0; edge < arities[layer]; edge++) {
        usage[childOf(circuit, layer, unit, edge)] +=
          usage[firstUnit[layer] + unit] * (isSum(kinds[layer]) ? weights[at++] : 1);
      }
    }
  }
  return usage;
}

export function probabilityOf(leaf: Leaf, unit: number, atom: number): number {
  return Math.exp(leaf.logMass(unit, { low: atom, high: atom }));
}

/** Two points that have the given mean and variance stand in for a whole curve. */
function addCurve(leaf: Leaf, statistics: Float64Array, unit: number, [mean, variance]: number[], rows: number): void {
  for (const side of [-1, 1]) leaf.addStatistics(statistics, unit, mean + side * Math.sqrt(variance), rows / 2);
}

/**
 * The earlier rows, as the counts that the old circuit expects of them. Alone they give back its parameters, so EM with
 * them as its prior cannot lower the likelihood of the new rows. `start` is that circuit with room for new values.
 * The result gives the counts as they are read against any later circuit of that shape.
 */
export function memoryOf(old: Circuit, start: Circuit, { earlier, fresh }: Weights): (current: Circuit) => Flows {
  const usage = usageOf(old);
  const total = earlier + fresh;
  const least = (LEAST_ROWS * fresh) / (total || 1);
  const countOf = (probability: number, share: number) =>
    Math.max(probability * Math.max(earlier * share, least), Math.min(probability, FAINTEST) * total * share);

  function ofAtoms(before: Leaf, leaf: Leaf, shares: Float64Array) {
    const statistics = new Float64Array(leaf.statisticsLength);
    shares.forEach((share, unit) => {
      for (const atom of leaf.atoms ?? []) {
        const count = countOf(probabilityOf(before, unit, atom), share) || LEAST_ROWS * probabilityOf(leaf, unit, atom);
        leaf.addStatistics(statistics, unit, atom, count);
      }
    });
    return () => statistics.slice();
  }

  function ofParts(before: Leaf, _leaf: Leaf, shares: Float64Array) {
    const counts = Array.from(
      shares,
      (share, unit) => before.sharesOfParts?.(unit).map((p) => countOf(p, share)) ?? [],
    );
    return () => concatenate(counts);
  }

  function ofCurves(before: Leaf, leaf: Leaf, shares: Float64Array) {
    const [were, began] = [before, leaf].map((own) =>
      Array.from(shares, (_, unit) => meanAndVarianceIn(own, unit, EVERYTHING)),
    );
    return (current: Leaf) => {
      const statistics = new Float64Array(leaf.statisticsLength);
      shares.forEach((share, unit) => {
        addCurve(current, statistics, unit, were[unit], earlier * share);
        if (earlier * share >= least) return;
        // This part keeps the unit's width alone. At its old place it would stretch a unit that has moved far.
        const [mean] = meanAndVarianceIn(current, unit, EVERYTHING);
        addCurve(current, statistics, unit, [mean, began[unit][1]], least - earlier * share);
      });
      return statistics;
    };
  }

  const edges = new Float64Array(old.weights.length);
  const leaves: ((current: Leaf) => Float64Array)[] = [];
  for (let layer = 0; layer < old.layers; layer++) {
    const shares = usage.subarray(old.firstUnit[layer], old.firstUnit[layer + 1]);
    const first = old.firstWeight[layer];
    for (let at = first; at < old.firstWeight[layer + 1]; at++) {
      edges[at] = countOf(old.weights[at], shares[Math.floor((at - first) / old.arities[layer])]);
    }
    if (old.kinds[layer] !== Layer.leaf) continue;
    const [before, leaf] = [old.leaves[leaves.length], start.leaves[leaves.length]];
    leaves.push((leaf.atoms ? ofAtoms : leaf.sharesOfParts ? ofParts : ofCurves)(before, leaf, shares));
  }
  return (current) => ({
    logLikelihood: 0,
    edges: edges.slice(),
    leaves: leaves.map((recall, i) => recall(current.leaves[i])),
  });
}
