// Probabilistic sentential decision diagrams (Kisa et al., 2014), over variables of any number of states.
import type { Vtree } from "../../circuit/formats/psdd/vtree.js";
import { logAdd } from "../../numeric/log-space.js";
import type { Budget } from "../budget.js";
import { type Element, NodeTable } from "./node-table.js";

export type { Element };

/** A function of the variables under the node's place in the vtree: the node's distribution times a constant. */
export interface Weighted {
  readonly node: number;
  readonly logConstant: number;
}

/** The function that is 0 everywhere. It has no node. */
export const ZERO: Weighted = { node: -1, logConstant: -Infinity };

/** A terminal's elements have a state for their prime, and this for their sub. */
export const NO_SUB = -1;

interface Sharing {
  /** Makes a node of its own, even where an equal one exists, so that learning gives it parameters of its own. */
  readonly unshared?: boolean;
}

/**
 * Makes and holds nodes for one vtree. A node is a distribution over all the variables under its **place**, which is a
 * node of the vtree. Its parameters are all above 0, and its children have lower numbers than it has.
 */
export class Psdds extends NodeTable {
  /** By place: the log of the number of joint states of its variables. */
  readonly logStates: Float64Array;
  private readonly uniforms: Int32Array;

  constructor(
    readonly vtree: Vtree,
    readonly arities: readonly number[],
    budget: Budget,
  ) {
    super(budget);
    this.uniforms = new Int32Array(vtree.nodes.length).fill(-1);
    this.logStates = new Float64Array(vtree.nodes.length);
    vtree.nodes.forEach((node, place) => {
      const { logStates } = this;
      logStates[place] =
        "left" in node ? logStates[node.left] + logStates[node.right] : Math.log(arities[node.variable]);
    });
  }

  /** The place that covers every variable. */
  get top(): number {
    return this.vtree.nodes.length - 1;
  }

  /** A terminal's variable, or -1 for a decision. */
  variableOf(node: number): number {
    const place = this.vtree.nodes[this.placeOf(node)];
    return "variable" in place ? place.variable : -1;
  }

  /** The function with a weight, 0 or more, for each state of the variable. */
  terminal(variable: number, weights: ArrayLike<number>, sharing?: Sharing): Weighted {
    const elements = Array.from(weights, (weight, prime) => ({ prime, sub: NO_SUB, logWeight: Math.log(weight) }));
    return this.decision(this.vtree.leaves[variable], elements, sharing);
  }

  /** The node that is sure of one state. */
  literal(variable: number, state: number): number {
    return this.add(this.vtree.leaves[variable], [{ prime: state, sub: NO_SUB, logWeight: 0 }], 0, true);
  }

  /**
   * The sum of weight * prime * sub, with primes placed at the left child of `place` and subs at the right.
   * Elements of weight 0 are dropped unread. The caller sees to it that primes exclude each other.
   */
  decision(place: number, elements: readonly Element[], { unshared = false }: Sharing = {}): Weighted {
    const possible = elements.filter(({ logWeight }) => logWeight > -Infinity);
    if (possible.length === 0) return ZERO;
    const kept = unshared && possible[0].sub !== NO_SUB ? possible : this.compressed(possible);
    // `logSumExp` written out, since this runs for every node and must not allocate.
    let largest = -Infinity;
    for (const { logWeight } of kept) largest = Math.max(largest, logWeight);
    let total = 0;
    for (const { logWeight } of kept) total += Math.exp(logWeight - largest);
    const logConstant = largest + Math.log(total);
    return { node: this.add(place, kept, logConstant, !unshared), logConstant };
  }

  /** Puts elements in one order, and joins those that are equal, or have one sub and terminals for primes. */
  private compressed(elements: Element[]): Element[] {
    if (elements.length === 1) return elements;
    elements.sort((a, b) => a.sub - b.sub || a.prime - b.prime);
    const joinsPrimes = elements[0].sub !== NO_SUB && this.variableOf(elements[0].prime) >= 0;
    const kept: Element[] = [];
    for (let start = 0, end = 1; start < elements.length; start = end++) {
      const { prime, sub } = elements[start];
      while (end < elements.length && elements[end].sub === sub && (joinsPrimes || elements[end].prime === prime))
        end++;
      if (end === start + 1) {
        kept.push(elements[start]);
        continue;
      }
      const run = elements.slice(start, end);
      const { node, logConstant } = joinsPrimes
        ? this.mixture(run.map((element) => ({ node: element.prime, logConstant: element.logWeight })))
        : { node: prime, logConstant: run.reduce((log, { logWeight }) => logAdd(log, logWeight), -Infinity) };
      kept.push({ prime: node, sub, logWeight: logConstant });
    }
    return kept;
  }

  /** The sum of functions of one place, by listing all their elements. It is deterministic if no two overlap. */
  mixture(terms: readonly Weighted[]): Weighted {
    const possible = terms.filter(({ logConstant }) => logConstant > -Infinity);
    if (possible.length <= 1) return possible[0] ?? ZERO;
    const elements = possible.flatMap(({ node, logConstant }) => this.elementsOf(node, logConstant));
    return this.decision(this.placeOf(possible[0].node), elements);
  }

  /** The product of functions of the two children of `place`. */
  pair(place: number, prime: Weighted, sub: Weighted): Weighted {
    return this.decision(place, [{ prime: prime.node, sub: sub.node, logWeight: prime.logConstant + sub.logConstant }]);
  }

  /** The function that is 1 for every state of the place's variables. */
  one(place: number): Weighted {
    const { uniforms, vtree } = this;
    for (const pending = [place]; uniforms[place] < 0; ) {
      const at = pending[pending.length - 1];
      const own = vtree.nodes[at];
      const missing = "left" in own ? [own.left, own.right].find((child) => uniforms[child] < 0) : undefined;
      if (missing !== undefined) {
        pending.push(missing);
        continue;
      }
      uniforms[at] = (
        "left" in own
          ? this.decision(at, [{ prime: uniforms[own.left], sub: uniforms[own.right], logWeight: 0 }])
          : this.terminal(own.variable, new Float64Array(this.arities[own.variable]).fill(1))
      ).node;
      pending.pop();
    }
    return { node: uniforms[place], logConstant: this.logStates[place] };
  }

  /** Whether the node is the one that `one` gave. */
  isUniform(node: number): boolean {
    return this.uniforms[this.placeOf(node)] === node;
  }

  /** The same function at a higher place. It does not depend on the variables that join, so its constant grows. */
  raise(weighted: Weighted, place: number): Weighted {
    let raised = weighted;
    while (raised.node >= 0 && this.placeOf(raised.node) !== place) {
      const at = this.placeOf(raised.node);
      const parent = this.vtree.parents[at];
      const { left, right } = this.vtree.nodes[parent] as { left: number; right: number };
      raised = left === at ? this.pair(parent, raised, this.one(right)) : this.pair(parent, this.one(left), raised);
    }
    return raised;
  }

  /**
   * Unshared copies of these nodes and all below them, which share with each other as the originals do.
   * `logWeightOf` gives each element a new weight, which must be above 0. `into` must have the same vtree.
   */
  copies(
    roots: readonly number[],
    logWeightOf = (element: number) => this.logThetas[element],
    into: Psdds = this,
  ): number[] {
    const copies = new Map<number, number>();
    for (const node of this.below(roots)) {
      const first = this.firstOf(node);
      const elements = this.elementsOf(node).map(({ prime, sub }, i) => ({
        prime: sub === NO_SUB ? prime : (copies.get(prime) as number),
        sub: sub === NO_SUB ? sub : (copies.get(sub) as number),
        logWeight: logWeightOf(first + i),
      }));
      copies.set(node, into.decision(this.placeOf(node), elements, { unshared: true }).node);
    }
    return roots.map((root) => copies.get(root) as number);
  }

  /** These nodes and all that they reach, children first. */
  below(roots: readonly number[]): Int32Array {
    const isReached = new Uint8Array(this.size);
    const reached: number[] = [];
    const reach = (node: number) => {
      if (!isReached[node]) reached.push(node);
      isReached[node] = 1;
    };
    roots.forEach(reach);
    for (const node of reached) {
      for (let element = this.firstOf(node); element < this.endOf(node) && this.subs[element] !== NO_SUB; element++) {
        reach(this.primes[element]);
        reach(this.subs[element]);
      }
    }
    return Int32Array.from(reached).sort();
  }

  /** The size of the diagram under these nodes. `parameters` counts those that are free. */
  sizeOf(roots: readonly number[]): { nodes: number; elements: number; parameters: number } {
    const nodes = this.below(roots);
    let [elements, parameters] = [0, 0];
    for (const node of nodes) {
      const count = this.endOf(node) - this.firstOf(node);
      if (this.variableOf(node) < 0) elements += count;
      parameters += count - 1;
    }
    return { nodes: nodes.length, elements, parameters };
  }
}
