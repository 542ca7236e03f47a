// Pruning by flows (Dang, Liu and Van den Broeck, 2022), in steps that a layer can take and still run as one.
import { type Circuit, childOf, isSum, Layer } from "../../circuit/circuit.js";
import { indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";

/** An edge of a sparse layer takes about as long as so many of a dense one. */
const SPARSE_COST = 3;

/** A circuit with all that pruning needs to know of it, whatever the threshold. */
export interface Ranked {
  readonly circuit: Circuit;
  /** The share of the rows that pass along each edge of a sum, laid out as the weights. */
  readonly flows: Float64Array;
  /** In the same layout: each unit's edges, numbered from 0, by falling flow. */
  readonly order: Int32Array;
  /** Given where every row must stay possible. */
  readonly isFull?: Uint8Array;
}

/** The edges that each remaining unit of a sum layer keeps. In a dense layer all keep the same ones. */
export interface KeptEdges {
  readonly lists: readonly (readonly number[])[];
  readonly isDense: boolean;
}

/**
 * A threshold keeps all of a unit's equal flows or none, so an evenly weighted mixture would fall to one component.
 * Each repeat of a flow is therefore lowered by up to a half, at random, since neighbouring components may be alike.
 */
function breakTies(flows: Float64Array, random: Random): void {
  const seen = new Set<number>();
  flows.forEach((flow, edge) => {
    if (seen.has(flow)) flows[edge] *= 1 - random.next() / 2;
    seen.add(flow);
  });
}

export function rankEdges(circuit: Circuit, trueFlows: Float64Array, isFull?: Uint8Array): Ranked {
  const { kinds, arities, firstWeight, weights } = circuit;
  const flows = trueFlows.slice();
  const random = new Random(0);
  const order = new Int32Array(flows.length);
  for (let layer = 0; layer < circuit.layers; layer++) {
    if (!isSum(kinds[layer])) continue;
    for (let at = firstWeight[layer]; at < firstWeight[layer + 1]; at += arities[layer]) {
      breakTies(flows.subarray(at, at + arities[layer]), random);
      const byFlow = (a: number, b: number) => flows[at + b] - flows[at + a] || weights[at + b] - weights[at + a];
      order.set(indices(arities[layer]).sort(byFlow), at);
    }
  }
  return { circuit, flows, order, isFull };
}

/** The units of a layer keep equally many edges: one more for as long as its mean flow reaches the threshold. */
function arityFor({ flows, order }: Ranked, starts: readonly number[], most: number, threshold: number): number {
  const flowAt = (rank: number) => starts.reduce((flow, at) => flow + flows[at + order[at + rank]], 0);
  let arity = 1;
  while (arity < most && flowAt(arity) >= threshold * starts.length) arity++;
  return arity;
}

/**
 * For each input of a dense layer, whether its flow pays for its share of the `edges` that will be left. An outer
 * product narrows only by whole rows and columns, so there the question is asked of both factors.
 */
function worthyInputs(
  { circuit, flows }: Ranked,
  layer: number,
  starts: readonly number[],
  edges: number,
  threshold: number,
): boolean[] {
  const first = childOf(circuit, layer, 0, 0);
  const below = circuit.layerOfUnit[first];
  const carriers = Array.from({ length: circuit.arities[layer] }, (_, edge) =>
    circuit.kinds[below] === Layer.outer
      ? [0, 1].map((side) => childOf(circuit, below, first + edge - circuit.firstUnit[below], side))
      : [first + edge],
  );
  const carried = new Map<number, number>();
  carriers.forEach((units, edge) => {
    const flow = starts.reduce((flow, at) => flow + flows[at + edge], 0);
    for (const unit of units) carried.set(unit, (carried.get(unit) ?? 0) + flow);
  });
  const least = threshold * Math.max((edges * carriers[0].length) / carried.size, 1);
  return carriers.map((units) => units.every((unit) => (carried.get(unit) ?? 0) >= least));
}

/** `units` are the layer's own numbers of those that something still reads. */
export function chooseEdges(ranked: Ranked, layer: number, units: readonly number[], threshold: number): KeptEdges {
  const { circuit, order, isFull } = ranked;
  const most = circuit.arities[layer];
  const starts = units.map((unit) => circuit.firstWeight[layer] + unit * most);
  const arity = arityFor(ranked, starts, most, threshold);
  const sharesInputs = circuit.kinds[layer] === Layer.denseSum && units.length > 1;
  const isWorthy = sharesInputs ? worthyInputs(ranked, layer, starts, arity * units.length, threshold) : undefined;

  const choices = starts.map((at, i) => {
    const all = Array.from(order.subarray(at, at + most)).filter((edge) => circuit.weights[at + edge] > 0);
    const worthy = isWorthy ? all.filter((edge) => isWorthy[edge]) : all;
    const keepsSupport = (edge: number) => !isFull || isFull[childOf(circuit, layer, units[i], edge)];
    const safe = worthy.find(keepsSupport) ?? all.find(keepsSupport);
    const needed = safe === undefined ? all : [safe];
    return {
      least: new Set([...worthy.slice(0, arity), ...needed]).size,
      wanted: [...new Set([...needed, ...worthy])],
    };
  });

  const longest = choices.reduce((longest, { least }) => Math.max(longest, least), 0);
  const inputs = sharesInputs ? [...new Set(choices.flatMap(({ wanted }) => wanted))].sort((a, b) => a - b) : [];
  if (sharesInputs && longest * SPARSE_COST > inputs.length) return { lists: units.map(() => inputs), isDense: true };
  return { lists: choices.map(({ wanted }) => wanted.slice(0, longest)), isDense: false };
}
