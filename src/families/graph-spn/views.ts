// In every mode, a graph's probability is a weighted sum of the circuit's values at some views of it (equations 1 to 5
// of Papež et al., 2024). The modes differ in nothing else, so training and each query are written once.
import { type RowResult, rowFailure } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import { sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { canonicalOrder } from "./canonical.js";
import { type Design, isAveraged } from "./design.js";
import { type CodedGraph, cellOf, completionCount, completionsOf, extend, reorder, UNKNOWN } from "./encoding.js";
import { allOrders, type Order, orderCount, someOrders } from "./orders.js";

/** Under `sort`, a graph with more completions than this is read by its slots. */
const MOST_SORTED_COMPLETIONS = 1024;

export interface View {
  /** The graph that was asked about, perhaps with further nodes or with its unknown cells filled in. */
  readonly graph: CodedGraph;
  /** Its nodes that take the circuit's first slots. The other slots are virtual. */
  readonly order: readonly number[];
  readonly logWeight: number;
}

export type Meaning = "canonical-form" | "slots" | "as-numbered" | "any-numbering" | "subgraphs";

export interface Reading {
  readonly views: readonly View[];
  readonly meaning: Meaning;
  readonly exact: boolean;
}

function range(from: number, end: number): number[] {
  return Array.from({ length: end - from }, (_, i) => from + i);
}

/** The orders that the mode takes for a graph of one size. */
export function ordersNeeded(design: Design, named: number, size = named): number {
  if (!isAveraged(design)) return 1;
  const { invariance, slots, orders } = design;
  return Math.min(orderCount(named, size, Math.min(size, slots)), invariance === "rand" ? orders : Infinity);
}

export function tooManyOrders({ invariance }: Design, count: number): string | undefined {
  const { graphOrders } = limitsInForce;
  if (count <= graphOrders) return undefined;
  const complaint = `The mode "${invariance}" would have to list ${count} orders of this graph's nodes`;
  return `${complaint}, and the limit graphOrders is ${graphOrders}. Train with "invariance": "sort" or "rand".`;
}

export class Viewer {
  private readonly known = new Map<string, readonly Order[]>();

  /** The orders of `rand` depend on the seed and on a graph's size alone. */
  constructor(
    private readonly design: Design,
    private readonly seed = 0,
    private readonly checkCancelled?: () => void,
  ) {}

  /** A fragment stands for all the graphs whose first nodes it describes. */
  read(graph: CodedGraph, isFragment = false): RowResult<Reading> {
    const { design } = this;
    const sizes = isFragment ? range(Math.max(graph.size, 1), design.maxGraphNodes + 1) : [graph.size];
    if (isAveraged(design)) return this.averaged(graph, sizes);
    const inOrder = (order: readonly number[]) =>
      sizes.map((size) => ({
        graph: size > graph.size ? extend(graph, size) : graph,
        order: [...order, ...range(graph.size, size)],
        logWeight: 0,
      }));
    if (design.invariance === "none")
      return { views: inOrder(range(0, graph.size)), meaning: "as-numbered", exact: true };
    if (!isFragment && completionCount(graph, design) <= MOST_SORTED_COMPLETIONS) return this.sorted(graph);
    const { order, isExact } = canonicalOrder(graph, design.traversal);
    return { views: inOrder(order), meaning: "slots", exact: isExact };
  }

  /** Each completion has an order of its own. Those that are the same graph share its probability. */
  private sorted(partial: CodedGraph): Reading {
    const copies = new Map<string, number>();
    const completions = completionsOf(partial, this.design);
    const forms = completions.map((graph) => {
      this.checkCancelled?.();
      const { order, isExact } = canonicalOrder(graph, this.design.traversal);
      const form = completions.length > 1 ? reorder(graph, order).cells.join() : "";
      copies.set(form, (copies.get(form) ?? 0) + 1);
      return { graph, order, isExact, form };
    });
    return {
      views: forms.map(({ graph, order, form }) => ({ graph, order, logWeight: -Math.log(copies.get(form) ?? 1) })),
      meaning: "canonical-form",
      exact: forms.every(({ isExact }) => isExact),
    };
  }

  private averaged(given: CodedGraph, sizes: readonly number[]): RowResult<Reading> {
    const { design } = this;
    const { invariance, slots, sizeShares } = design;
    const excess = tooManyOrders(design, sum(sizes.map((size) => ordersNeeded(design, given.size, size))));
    if (excess) return rowFailure(excess, "limit-exceeded");
    const views = sizes.flatMap((size) => {
      const graph = size > given.size ? extend(given, size) : given;
      const logSize = size < slots ? 0 : Math.log(sizeShares[size - slots]);
      // Smoothing (appendix B): the cells that a subgraph leaves out are uniform.
      const logAll = size > slots ? this.logUniform(graph, range(0, size)) : 0;
      return this.ordersOf(given.size, size).map(({ order, logShare }) => ({
        graph,
        order,
        logWeight: logSize + logShare + (size > slots ? logAll - this.logUniform(graph, order) : 0),
      }));
    });
    const exact = invariance !== "rand" || sizes.every((size) => orderCount(given.size, size, size) <= design.orders);
    return { views, meaning: invariance === "kary" ? "subgraphs" : "any-numbering", exact };
  }

  private ordersOf(named: number, size: number): readonly Order[] {
    const key = `${named} of ${size}`;
    const slots = Math.min(size, this.design.slots);
    const count = ordersNeeded(this.design, named, size);
    const orders =
      this.known.get(key) ??
      (count < orderCount(named, size, slots)
        ? someOrders(named, size, count, new Random(this.seed, named, size))
        : allOrders(named, size, slots));
    if (this.known.size > this.design.maxGraphNodes) this.known.clear();
    this.known.set(key, orders);
    return orders;
  }

  /** The chance of the known cells among these nodes, if each were drawn uniformly. */
  private logUniform({ cells }: CodedGraph, nodes: readonly number[]): number {
    let [labels, pairs] = [0, 0];
    for (let i = 0; i < nodes.length; i++) {
      if (cells[cellOf(nodes[i], nodes[i])] !== UNKNOWN) labels++;
      for (let j = 0; j < i; j++) if (cells[cellOf(nodes[i], nodes[j])] !== UNKNOWN) pairs++;
    }
    const { nodeLabels, edgeLabels } = this.design;
    return -labels * Math.log(nodeLabels.length) - pairs * Math.log(edgeLabels.length + 1);
  }
}
