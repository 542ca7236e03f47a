import type { Budget } from "../budget.js";
import type { Vtree } from "../vtree.js";
import { VtreeShape } from "../vtree-shape.js";
import { AND, Apply, OR } from "./apply.js";
import { FALSE, NONE, type Pairs, SddNodes, sortBySub, TRUE } from "./nodes.js";
import { Terminals } from "./terminals.js";

export { FALSE, TRUE };

export type Element = readonly [prime: number, sub: number];

/** For each variable, its state or the states that it may take. One with no entry, or with NaN or -1, is free. */
type Given = ArrayLike<number | readonly number[] | undefined>;

/**
 * Sentential decision diagrams (Darwiche, 2011) over one vtree, whose variables have any number of states.
 * They are compressed and trimmed, so two nodes mean the same only if they are the same integer.
 * A node is a constant, a terminal (some states of one variable) or a decision.
 */
export class Sdds {
  /** These three are for the rest of this folder. */
  readonly shape: VtreeShape;
  readonly nodes: SddNodes;
  readonly engine: Apply;
  private readonly terminals: Terminals;

  /** The vtree may leave variables out. Counts are over those that it has. */
  constructor(
    readonly vtree: Vtree,
    readonly arities: readonly number[],
    readonly budget: Budget,
  ) {
    this.shape = new VtreeShape(vtree);
    this.nodes = new SddNodes(vtree.nodes.length, budget);
    this.terminals = new Terminals(this.nodes, this.shape, arities);
    this.engine = new Apply(this.nodes, this.terminals, this.shape, budget);
  }

  /** True where the variable takes this state, or one of these. */
  literal(variable: number, states: number | Iterable<number>): number {
    const leaf = this.vtree.leaves[variable] ?? NONE;
    if (leaf === NONE) throw new RangeError(`The vtree has no variable ${variable}.`);
    let mask = 0n;
    for (const state of typeof states === "number" ? [states] : states) {
      if (!(state >= 0 && state < this.arities[variable])) throw new RangeError(`There is no state ${state}.`);
      mask |= 1n << BigInt(state);
      this.budget.step();
    }
    return this.terminals.of(leaf, mask);
  }

  and(a: number, b: number): number {
    return this.engine.apply(AND, a, b);
  }

  or(a: number, b: number): number {
    return this.engine.apply(OR, a, b);
  }

  not(node: number): number {
    return this.engine.not(node);
  }

  ifThenElse(condition: number, whenTrue: number, whenFalse: number): number {
    return this.or(this.and(condition, whenTrue), this.and(this.not(condition), whenFalse));
  }

  all(nodes: readonly number[]): number {
    return this.lowestFirst(nodes).reduce((result, node) => this.and(result, node), TRUE);
  }

  any(nodes: readonly number[]): number {
    return this.lowestFirst(nodes).reduce((result, node) => this.or(result, node), FALSE);
  }

  /**
   * The disjunction of elements whose primes lie under the vtree node's left child and exclude each other, and whose subs lie
   * under its right child. Where no prime holds, it is false. Primes may be `FALSE`, and subs may repeat.
   */
  decision(vtreeNode: number, elements: Iterable<Element>): number {
    const pairs: Pairs = [];
    let covered = FALSE;
    for (const [prime, sub] of elements) {
      if (!this.conforms(prime, this.shape.left[vtreeNode]) || !this.conforms(sub, this.shape.right[vtreeNode])) {
        throw new RangeError(`An element does not conform to vtree node ${vtreeNode}.`);
      }
      if (sub === FALSE) continue;
      pairs.push(prime, sub);
      covered = this.or(covered, prime);
    }
    pairs.push(this.not(covered), FALSE);
    return this.partition(vtreeNode, pairs);
  }

  /** A quicker `decision`, which trusts that the primes also cover everything. */
  partition(vtreeNode: number, pairs: Pairs): number {
    return this.engine.trimmed(vtreeNode, this.compressed(pairs));
  }

  /** Drops false primes, and joins those that share a sub. */
  compressed(pairs: Pairs): Pairs {
    this.budget.step(pairs.length);
    const merged: Pairs = [];
    sortBySub(pairs);
    for (let i = 0; i < pairs.length; i += 2) {
      if (pairs[i] === FALSE) continue;
      const last = merged.length - 2;
      if (last >= 0 && merged[last + 1] === pairs[i + 1]) merged[last] = this.or(merged[last], pairs[i]);
      else merged.push(pairs[i], pairs[i + 1]);
    }
    return merged;
  }

  /** The vtree node that a node is normalised for: the lowest that has all its variables. -1 for a constant. */
  vtreeOf(node: number): number {
    return this.nodes.vtreeOf(node);
  }

  /** Whether all of a node's variables are under this vtree node. */
  conforms(node: number, vtreeNode: number): boolean {
    return node <= TRUE || this.shape.contains(vtreeNode, this.vtreeOf(node));
  }

  isDecision(node: number): boolean {
    return this.nodes.sizeOf(node) > 0;
  }

  /** A terminal's variable. */
  variableOf(terminal: number): number {
    return this.shape.variable[this.vtreeOf(terminal)];
  }

  /** The states that a terminal allows, or that a constant allows of `variable`. */
  statesOf(node: number, variable = this.variableOf(node)): number[] {
    const states: number[] = [];
    for (let state = 0; state < this.arities[variable]; state++) if (this.allows(node, state)) states.push(state);
    return states;
  }

  /**
   * A decision's elements, of which one may have the sub `FALSE`. Given an inner vtree node above the node's own, it undoes
   * trimming: any node, even a constant, has elements there.
   */
  elementsOf(node: number, vtreeNode = this.vtreeOf(node)): Element[] {
    const pairs = this.engine.pairsAt(vtreeNode, node);
    return Array.from({ length: pairs.length / 2 }, (_, i) => [pairs[2 * i], pairs[2 * i + 1]]);
  }

  /** A node and all below it, with children first. */
  reachable(root: number): number[] {
    const order: number[] = [];
    const seen = new Set<number>();
    for (const stack = [root]; stack.length > 0; ) {
      const node = stack.pop() as number;
      if (node < 0) {
        order.push(~node);
      } else if (!seen.has(node)) {
        seen.add(node);
        stack.push(~node);
        for (const child of this.nodes.pairsOf(node)) stack.push(child);
      }
    }
    return order;
  }

  /** The number of elements, which is how the literature measures a diagram. */
  size(root: number): number {
    return this.reachable(root).reduce((total, node) => total + this.nodes.sizeOf(node), 0);
  }

  /** Whether a row with every variable's state is a model. */
  evaluate(root: number, row: ArrayLike<number>): boolean {
    const { nodes } = this;
    // The decisions whose primes are being tried, each with the element that it has reached.
    const trying: number[] = [];
    for (let node = root; ; ) {
      for (; this.isDecision(node); node = nodes.prime(node, 0)) trying.push(node, 0);
      const holds = node <= TRUE ? node === TRUE : this.allows(node, row[this.variableOf(node)]);
      if (trying.length === 0) return holds;
      const element = (trying.pop() as number) + (holds ? 0 : 1);
      const decision = trying.pop() as number;
      const isChosen = holds || element === nodes.sizeOf(decision) - 1;
      if (!isChosen) trying.push(decision, element);
      node = isChosen ? nodes.sub(decision, element) : nodes.prime(decision, element);
    }
  }

  /** The same function in another manager, whose vtree may differ in any way. */
  copyTo(target: Sdds, root: number, rename: (variable: number) => number = (variable) => variable): number {
    const imageOf = (terminal: number) => target.literal(rename(this.variableOf(terminal)), this.statesOf(terminal));
    const images = new Map<number, number>();
    for (const node of this.reachable(root)) {
      const pairs = this.nodes.pairsOf(node).map((child) => images.get(child) as number);
      images.set(node, node <= TRUE ? node : pairs.length === 0 ? imageOf(node) : target.disjoin(pairs));
    }
    return images.get(root) as number;
  }

  /** The number of models that agree with what is given. */
  count(root: number, given: Given = []): bigint {
    const { shape, nodes } = this;
    const statesIn = (node: number, variable: number): bigint => {
      const stated = given[variable] ?? NONE;
      if (typeof stated !== "number") return BigInt(stated.filter((state) => this.allows(node, state)).length);
      return BigInt(stated >= 0 ? this.allows(node, stated) : this.statesOf(node, variable).length);
    };
    const totals: bigint[] = [];
    for (const at of shape.postorder()) {
      totals[at] = shape.isLeaf(at)
        ? statesIn(TRUE, shape.variable[at])
        : totals[shape.left[at]] * totals[shape.right[at]];
    }
    if (totals[shape.root] === 0n) return 0n;
    const counts = new Map<number, bigint>();
    const under = (at: number, node: number): bigint => {
      if (node <= TRUE) return node === TRUE ? totals[at] : 0n;
      const own = this.vtreeOf(node);
      return (counts.get(node) as bigint) * (own === at ? 1n : totals[at] / totals[own]);
    };
    for (const node of this.reachable(root)) {
      if (node <= TRUE) continue;
      const at = this.vtreeOf(node);
      let count = shape.isLeaf(at) ? statesIn(node, shape.variable[at]) : 0n;
      for (let i = 0; i < nodes.sizeOf(node); i++) {
        count += under(shape.left[at], nodes.prime(node, i)) * under(shape.right[at], nodes.sub(node, i));
      }
      counts.set(node, count);
    }
    return under(shape.root, root);
  }

  /** Whether a terminal or a constant holds in this state. */
  allows(node: number, state: number): boolean {
    return node <= TRUE ? node === TRUE : ((this.terminals.maskOf(node) >> BigInt(state)) & 1n) === 1n;
  }

  /** From the right and from below, so that each step adds to the top of what is there. */
  lowestFirst(nodes: readonly number[]): number[] {
    const { first, last } = this.shape;
    const place = (ends: Int32Array, node: number) => (node <= TRUE ? ends.length : ends[this.vtreeOf(node)]);
    return [...nodes].sort((a, b) => place(first, b) - place(first, a) || place(last, a) - place(last, b));
  }

  /** Elements whose primes form a partition, but which may not fit any node of the vtree. */
  private disjoin(pairs: Pairs): number {
    const { shape } = this;
    const places = pairs.filter((node) => node > TRUE).map((node) => this.vtreeOf(node));
    const at = places.reduce((a, b) => shape.lowestCommonAncestor(a, b), places[0] ?? shape.root);
    const fits = (node: number, i: number) => this.conforms(node, (i % 2 === 0 ? shape.left : shape.right)[at]);
    if (!shape.isLeaf(at) && pairs.every(fits)) return this.partition(at, pairs);
    let result = FALSE;
    for (let i = 0; i < pairs.length; i += 2) result = this.or(result, this.and(pairs[i], pairs[i + 1]));
    return result;
  }
}
