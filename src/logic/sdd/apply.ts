import { Fault } from "../../errors.js";
import type { Budget } from "../budget.js";
import type { VtreeShape } from "../vtree-shape.js";
import { FALSE, NONE, type Pairs, type SddNodes, sortBySub, TRUE } from "./nodes.js";
import type { Terminals } from "./terminals.js";

/** An operator is named by the constant that absorbs it. */
export const AND = FALSE;
export const OR = TRUE;
type Operator = typeof AND | typeof OR;

/** Made once, because a search meets it often and a stack trace is slow. */
export const GAVE_UP = new Fault("limit-exceeded", "The operation took more than its share of work.");

const MOST_CACHE_SLOTS = 1 << 21;

/** What a call is waiting for. */
const START = 0;
const PRIME = 1;
const SUB = 2;
const MERGE = 3;

/** A call in progress. A vtree can be thousands deep, so these take the place of the machine's stack. */
interface Call {
  readonly operator: Operator;
  readonly a: number;
  readonly b: number;
  readonly vtreeNode: number;
  readonly ofA: Pairs;
  readonly ofB: Pairs;
  readonly pairs: Pairs;
  awaits: number;
  /** Places in `ofA` and `ofB`; then, while merging, the last element kept and the next to be read. */
  i: number;
  j: number;
  prime: number;
}

/** Conjunction, disjunction and negation of compressed, trimmed diagrams (Darwiche, 2011). */
export class Apply {
  /** Pairs of elements met so far, which is a measure of work that does not depend on the machine. */
  work = 0;
  /** Once `work` passes this, `apply` throws `GAVE_UP`. */
  mostWork = Infinity;
  /** Each slot has two operands, a stamp of the era and operator, and a result. A newer entry overwrites an older. */
  private cache = new Int32Array(4 * 256);
  private stored = 0;
  private era = 2;

  constructor(
    private readonly nodes: SddNodes,
    private readonly terminals: Terminals,
    private readonly shape: VtreeShape,
    private readonly budget: Budget,
  ) {}

  /** Call it when nodes have been freed, since their ids will be used again. */
  forget(): void {
    this.era += 2;
    this.stored = 0;
  }

  apply(operator: Operator, a: number, b: number): number {
    const calls: Call[] = [];
    let result = this.begin(operator, a, b, calls);
    while (calls.length > 0) {
      if (this.work > this.mostWork) throw GAVE_UP;
      result = this.resume(calls[calls.length - 1], result, calls);
    }
    return result;
  }

  not(root: number): number {
    const { nodes } = this;
    if (nodes.negationOf(root) !== NONE) return nodes.negationOf(root);
    for (const stack = [root]; stack.length > 0; ) {
      this.budget.step();
      const node = stack[stack.length - 1];
      const pairs = nodes.negationOf(node) === NONE ? nodes.pairsOf(node) : [];
      for (let i = 1; i < pairs.length; i += 2) {
        if (nodes.negationOf(pairs[i]) === NONE) stack.push(pairs[i]);
        else pairs[i] = nodes.negationOf(pairs[i]);
      }
      if (stack[stack.length - 1] !== node) continue;
      if (pairs.length > 0) nodes.pairNegations(node, nodes.intern(nodes.vtreeOf(node), sortBySub(pairs)));
      stack.pop();
    }
    return nodes.negationOf(root);
  }

  /** The node for elements that are compressed and sorted. */
  trimmed(vtreeNode: number, pairs: Pairs): number {
    if (pairs.length === 2) return pairs[1];
    if (pairs.length === 4 && pairs[1] === FALSE && pairs[3] === TRUE) return pairs[2];
    return this.nodes.intern(vtreeNode, pairs);
  }

  /** A node's elements as seen from a vtree node at or above its own. */
  pairsAt(vtreeNode: number, node: number): Pairs {
    const own = this.nodes.vtreeOf(node);
    if (own === vtreeNode) return this.nodes.pairsOf(node);
    const isLeft = own !== NONE && this.shape.contains(this.shape.left[vtreeNode], own);
    return isLeft ? [node, TRUE, this.not(node), FALSE] : [TRUE, node];
  }

  /** Returns the result if it is at hand. If not, opens a call for it and returns `NONE`. */
  private begin(operator: Operator, x: number, y: number, calls: Call[]): number {
    const { nodes } = this;
    const a = Math.min(x, y);
    const b = Math.max(x, y);
    if (a <= TRUE) return a === operator || b === operator ? operator : b;
    if (a === b) return a;
    if (nodes.negationOf(a) === b) return operator;
    const { cache } = this;
    const slot = this.slotOf(operator, a, b);
    if (cache[slot] === a && cache[slot + 1] === b && cache[slot + 2] === this.era + operator) return cache[slot + 3];
    const vtreeNode = this.shape.lowestCommonAncestor(nodes.vtreeOf(a), nodes.vtreeOf(b));
    if (this.shape.isLeaf(vtreeNode)) {
      const [ofA, ofB] = [this.terminals.maskOf(a), this.terminals.maskOf(b)];
      return this.remember(operator, a, b, this.terminals.of(vtreeNode, operator === AND ? ofA & ofB : ofA | ofB));
    }
    const ofA = this.pairsAt(vtreeNode, a);
    const ofB = this.pairsAt(vtreeNode, b);
    const products = (ofA.length * ofB.length) / 4;
    this.work += products;
    this.budget.step(products);
    calls.push({ operator, a, b, vtreeNode, ofA, ofB, pairs: [], awaits: START, i: 0, j: 0, prime: NONE });
    return NONE;
  }

  /** Hands a call what it awaited, and runs it until it ends or has to open another. */
  private resume(call: Call, awaited: number, calls: Call[]): number {
    const { ofA, ofB, pairs } = call;
    let result = awaited;
    do {
      if (call.awaits === PRIME && result !== FALSE) {
        call.prime = result;
        call.awaits = SUB;
        result = this.begin(call.operator, ofA[call.i + 1], ofB[call.j + 1], calls);
        continue;
      }
      if (call.awaits === MERGE) {
        pairs[call.i] = result;
        call.j += 2;
      } else {
        if (call.awaits === SUB) pairs.push(call.prime, result);
        if (call.awaits !== START) {
          // A prime that lies within one of the other side's meets no more of them.
          call.j = call.awaits === SUB && call.prime === ofA[call.i] ? 0 : (call.j + 2) % ofB.length;
          if (call.j === 0) call.i += 2;
        }
        if (call.i < ofA.length) {
          call.awaits = PRIME;
          result = this.begin(AND, ofA[call.i], ofB[call.j], calls);
          continue;
        }
        sortBySub(pairs);
        call.awaits = MERGE;
        call.i = 0;
        call.j = 2;
      }
      for (; call.j < pairs.length && pairs[call.j + 1] !== pairs[call.i + 1]; call.j += 2) {
        call.i += 2;
        pairs[call.i] = pairs[call.j];
        pairs[call.i + 1] = pairs[call.j + 1];
      }
      if (call.j === pairs.length) {
        if (pairs.length > call.i + 2) pairs.length = call.i + 2;
        calls.pop();
        return this.remember(call.operator, call.a, call.b, this.trimmed(call.vtreeNode, pairs));
      }
      result = this.begin(OR, pairs[call.i], pairs[call.j], calls);
    } while (result !== NONE);
    return NONE;
  }

  private slotOf(operator: Operator, a: number, b: number): number {
    // Unlike two turns of `stir`, the products do not wait for each other, and this is the compiler's innermost step.
    const hash = Math.imul(a, 0x9e3779b1) + Math.imul(2 * b + operator, 0x85ebca6b);
    return ((hash ^ (hash >>> 15)) << 2) & (this.cache.length - 1);
  }

  private remember(operator: Operator, a: number, b: number, result: number): number {
    if (++this.stored > this.cache.length / 8 && this.cache.length < 4 * MOST_CACHE_SLOTS) {
      this.cache = new Int32Array(4 * this.cache.length);
    }
    const slot = this.slotOf(operator, a, b);
    this.cache[slot] = a;
    this.cache[slot + 1] = b;
    this.cache[slot + 2] = this.era + operator;
    this.cache[slot + 3] = result;
    return result;
  }
}
