// Deletion within strata of fully observed variables, for cells that are missing at random.
import { blend, indices, normalise, sum } from "../../../numeric/arrays.js";
import { tableSize } from "../network.js";
import { type GappyRows, type Groups, groupTotals, placesOf, placesWithGaps } from "./gappy-rows.js";
import { type Aggregation, Lattice } from "./lattice.js";
import { directMcar, type FamilyEstimate, factoredMcar } from "./mcar.js";

/** A family, split into its members that are always observed and the others. */
interface StratifiedFamily {
  readonly family: readonly number[];
  readonly whole: readonly number[];
  readonly partial: readonly number[];
  /** The rows of a stratum agree on `whole`, and on all that makes cells go missing. */
  readonly strata: Groups;
}

/** The work is done in a table with `whole` first, where a stratum's cells lie together. This gives the family's own order. */
function inFamilyOrder(table: Float64Array, arities: readonly number[], { family, whole, partial }: StratifiedFamily) {
  const working = [...whole, ...partial];
  let places = indices(1);
  for (const variable of family) {
    const [arity, before] = [arities[variable], places];
    const stride = tableSize(arities, working.slice(working.indexOf(variable) + 1));
    places = indices(before.length * arity).map((at) => before[Math.floor(at / arity)] + (at % arity) * stride);
  }
  return table.map((_, at) => table[places[at]]);
}

/** The distribution of the partly observed members in one block of a joint table. */
function conditionalIn(joint: Float64Array, block: number, size: number): Float64Array {
  const conditional = joint.slice(block * size, (block + 1) * size);
  return normalise(conditional) > 0 ? conditional : conditional.fill(1 / size);
}

export function directMar(rows: GappyRows, split: StratifiedFamily): FamilyEstimate {
  const { arities, weights } = rows;
  const { order, starts } = split.strata;
  const working = [...split.whole, ...split.partial];
  const size = tableSize(arities, split.partial);
  const [places, blocks] = [placesOf(rows, working), placesOf(rows, split.whole)];
  const totals = groupTotals(split.strata, weights);
  const usable = groupTotals(
    split.strata,
    weights.map((weight, row) => (places[row] < 0 ? 0 : weight)),
  );

  const table = new Float64Array(tableSize(arities, working));
  const unserved = new Float64Array(table.length / size);
  for (let stratum = 0; stratum < totals.length; stratum++) {
    if (usable[stratum] === 0) unserved[blocks[order[starts[stratum]]]] += totals[stratum];
    for (let at = starts[stratum]; at < starts[stratum + 1]; at++) {
      const row = order[at];
      if (places[row] >= 0) table[places[row]] += (weights[row] / usable[stratum]) * totals[stratum];
    }
  }
  const pooled = directMcar(rows, working).joint;
  for (const [block, weight] of unserved.entries()) {
    if (weight > 0) blend(table.subarray(block * size), 1, conditionalIn(pooled, block, size), weight);
  }
  const fallbackShare = sum(unserved) / normalise(table);
  return { joint: inFamilyOrder(table, arities, split), rowsUsed: sum(usable), strata: totals.length, fallbackShare };
}

/** `carryOn` is told how many cells were worked on. If it says no, there is no estimate. */
export function factoredMar(
  rows: GappyRows,
  split: StratifiedFamily,
  aggregation: Aggregation,
  carryOn: (cells: number) => boolean,
): FamilyEstimate | undefined {
  const { arities, weights } = rows;
  const { whole, partial } = split;
  const { order, starts } = split.strata;
  const working = [...whole, ...partial];
  const pooled = factoredMcar(rows, working, aggregation);
  if (starts.length === 2) return { ...pooled, joint: inFamilyOrder(pooled.joint, arities, split) };

  const lattice = new Lattice(
    partial.map((variable) => arities[variable]),
    aggregation,
  );
  const size = lattice.fullCells.length;
  const [blocks, places, cells] = [placesOf(rows, whole), placesOf(rows, partial), placesWithGaps(rows, partial)];
  const fallbacks = new Map<number, Float64Array>();
  const fallbackOf = (block: number) => {
    let fallback = fallbacks.get(block);
    if (!fallback) {
      fallback = new Float64Array(lattice.size);
      const conditional = conditionalIn(pooled.joint, block, size);
      for (let place = 0; place < size; place++) fallback[lattice.fullCells[place]] = conditional[place];
      lattice.accumulate(fallback);
      fallbacks.set(block, fallback);
    }
    return fallback;
  };

  const table = new Float64Array(pooled.joint.length);
  const joint = new Float64Array(size);
  let [rowsUsed, unserved] = [0, 0];
  for (let stratum = 0; stratum + 1 < starts.length; stratum++) {
    const [from, to] = [starts[stratum], starts[stratum + 1]];
    const block = blocks[order[from]];
    let [total, hasGaps] = [0, false];
    for (let at = from; at < to; at++) {
      const row = order[at];
      total += weights[row];
      if (cells[row] < lattice.size - 1) rowsUsed += weights[row];
      hasGaps ||= places[row] < 0;
    }
    if (!hasGaps) {
      // Every factorisation gives the plain frequencies.
      for (let at = from; at < to; at++) table[block * size + places[order[at]]] += weights[order[at]];
      continue;
    }
    if (!carryOn(lattice.size)) return undefined;
    lattice.counts.fill(0);
    for (let at = from; at < to; at++) lattice.counts[cells[order[at]]] += weights[order[at]];
    unserved += total * lattice.estimate(joint, fallbackOf(block));
    for (let place = 0; place < size; place++) table[block * size + place] += total * joint[place];
  }
  const fallbackShare = unserved / normalise(table);
  return { joint: inFamilyOrder(table, arities, split), rowsUsed, strata: starts.length - 1, fallbackShare };
}
