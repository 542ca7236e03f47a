// The tree of columns that keeps the most mutual information (Chow and Liu, 1968).
import { CircuitBuilder, type Units } from "../circuit/builder.js";
import { unitCount } from "../circuit/circuit.js";
import { categoricalLeaf } from "../circuit/leaves/categorical.js";
import { columnValues, type Table } from "../data/table.js";
import type { Learner } from "../model/learner.js";
import { concatenate, indices, normalise, sum } from "../numeric/arrays.js";
import { smoothCounts } from "../numeric/distributions.js";
import type { Tree } from "../numeric/graphs/spanning-tree.js";
import type { FitOptions } from "../train/fit.js";
import { checkSize } from "./check-size.js";
import { chooseSettings, Effort, ladder } from "./choose-settings.js";
import { binnerOf, dependenceCost, dependenceMatrix, dependenceSample, dependenceTree } from "./dependence.js";
import { buildFitted, fittingCost, PSEUDOCOUNTS } from "./fit-emission.js";
import type { Materials, Start } from "./one-circuit.js";
import { type FittedStart, learnAndRefine } from "./refine.js";

interface ChowLiuOptions extends FitOptions {
  readonly bins?: number;
}

/** In a column with more categories, the rarest share the last state. */
const MOST_STATES = 64;
const BINS = [2, 3, 5, 8, 12, 18, 27, 40];
/** The part of the planned work that finding the tree may take, and the cost of one word of it. */
const TREE_SHARE = 0.6;
const WORD_NANOSECONDS = 8;

/** A column as a few states, of which each row has one, or -1 for a gap. */
interface States {
  readonly count: number;
  readonly ofRows: Int16Array;
  /** Adds a unit for each state: the column's distribution given that state. */
  build(builder: CircuitBuilder, pseudocount: number, frozen: Set<number>): Units;
}

/** No two states share a category, which is what makes the circuit deterministic. */
function categoryStates(cells: Float64Array, position: number, categories: number): States {
  const counts = new Float64Array(categories);
  for (const cell of cells) if (!Number.isNaN(cell)) counts[cell]++;
  const count = Math.min(categories, MOST_STATES);
  const stateOf = new Int16Array(categories);
  const ranked = indices(categories).sort((a, b) => counts[b] - counts[a] || a - b);
  for (const [rank, category] of ranked.entries()) stateOf[category] = Math.min(rank, count - 1);
  return {
    count,
    ofRows: new Int16Array(cells.length).map((_, row) => stateOf[cells[row]] ?? -1),
    build(builder, _pseudocount, frozen) {
      const units = Array.from({ length: count }, (_, state) => {
        const shares = counts.map((rows, category) => (stateOf[category] === state ? rows + 0.5 : 0));
        normalise(shares);
        return shares;
      });
      frozen.add(builder.layers);
      return builder.leaf(categoricalLeaf(position, indices(categories), concatenate(units)));
    },
  };
}

/** States begin as ranges of equal weight. Their leaves overlap, so EM can move them. */
function numberStates({ table, emissions }: Materials, cells: Float64Array, position: number, bins: number): States {
  const ofRows = Int16Array.from(cells, binnerOf(table, position, bins));
  const count = ofRows.reduce((count, state) => Math.max(count, state + 1), 1);
  const groups = Array.from({ length: count }, (): number[] => []);
  for (let row = 0; row < ofRows.length; row++) groups[ofRows[row]]?.push(row);
  const rows = groups.map((group) => Int32Array.from(group));
  return {
    count,
    ofRows,
    build: (builder, pseudocount, frozen) =>
      buildFitted(builder, emissions[position], cells, rows, pseudocount, frozen),
  };
}

function statesOf(materials: Materials, bins: number): States[] {
  return materials.table.columns.map((column, position) => {
    materials.context.checkCancelled();
    const cells = columnValues(materials.table, position);
    return column.type === "categorical"
      ? categoryStates(cells, position, column.categories.length)
      : numberStates(materials, cells, position, bins);
  });
}

/** A distribution over the child's states for each of the parent's, from the rows that hold both. */
function transitions(child: States, parent: States | undefined, pseudocount: number): Float64Array {
  const counts = new Float64Array((parent?.count ?? 1) * child.count);
  for (let row = 0; row < child.ofRows.length; row++) {
    const from = parent ? parent.ofRows[row] : 0;
    if (from >= 0 && child.ofRows[row] >= 0) counts[from * child.count + child.ofRows[row]]++;
  }
  smoothCounts(counts, child.count, pseudocount, new Float64Array(counts.length).fill(1 / child.count));
  return counts;
}

function findTree({ table, target = 0 }: Materials, effort: Effort): Tree {
  const rowCost = WORD_NANOSECONDS * dependenceCost(table);
  const sample = dependenceSample(table, indices(table.rows), Math.floor((TREE_SHARE * effort.planned) / rowCost));
  const scores = dependenceMatrix(sample, () => effort.spend(0));
  effort.spend(sample.rows * rowCost);
  return dependenceTree(scores, table.columns.length, target);
}

function treeCircuit(tree: Tree, states: readonly States[], pseudocount: number, { emissions }: Materials): Start {
  const weights = sum(states.map(({ count }, column) => count * (states[tree.parents[column]]?.count ?? 1)));
  const leaves = sum(
    emissions.map(
      ({ column, size }, i) => states[i].count * ("categories" in column ? column.categories.length : size),
    ),
  );
  const units = 4 * sum(states.map(({ count }) => count));
  checkSize({ units, edges: weights + units, parameters: weights + leaves }, 'Leave some columns out with "exclude".');

  const builder = new CircuitBuilder(emissions.map(({ column }) => column));
  const frozen = new Set<number>();
  const messages = states.map((): Units[] => []);
  for (const column of tree.order) {
    const own = states[column].build(builder, pseudocount, frozen);
    const below = messages[column].length > 0 ? builder.product([own, ...messages[column]]) : own;
    const parent = tree.parents[column];
    const message = builder.denseSum(below, transitions(states[column], states[parent], pseudocount));
    messages[parent]?.push(message);
  }
  return { circuit: builder.build(), frozen };
}

const hasNumbers = ({ columns }: Table) => columns.some(({ type }) => type !== "categorical");

export function chowLiuTree(materials: Materials, options: ChowLiuOptions): FittedStart {
  const { table } = materials;
  const effort = new Effort(materials);
  const tree = findTree(materials, effort);
  const firstBins = BINS.findLast((bins) => bins <= Math.cbrt(table.rows)) ?? BINS[0];
  let latest: { bins: number; states: States[] } | undefined;
  const { start, settings } = chooseSettings(
    {
      bins: ladder(options.bins, firstBins, hasNumbers(table) ? BINS : [firstBins]),
      pseudocount: ladder(options.pseudocount, 1, PSEUDOCOUNTS),
    },
    ({ bins, pseudocount }) => {
      if (latest?.bins !== bins) latest = { bins, states: statesOf(materials, bins) };
      const start = treeCircuit(tree, latest.states, pseudocount, materials);
      effort.spend(fittingCost(table, unitCount(start.circuit)));
      return start;
    },
    materials,
    effort,
  );
  const { bins, pseudocount } = settings;
  // Where every state is observed, counting has already found the best parameters.
  const isSettled = !hasNumbers(table) && !table.values.some(Number.isNaN);
  const metrics = { pseudocount, bins: hasNumbers(table) ? bins : undefined };
  return { ...start, pseudocount, isSettled, metrics };
}

export const chowLiu: Learner<ChowLiuOptions> = (data, options, limit, context) =>
  learnAndRefine(data, options, limit, context, (materials) => chowLiuTree(materials, options));
