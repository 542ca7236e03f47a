import { stir } from "../../numeric/hash.js";
import type { Budget } from "../budget.js";

export const FALSE = 0;
export const TRUE = 1;
export const NONE = -1;

/** Elements laid flat: a prime, its sub, the next prime, and so on. */
export type Pairs = number[];

// The fields of a node's record.
const VTREE = 0;
const START = 1;
const SIZE = 2;
const SAME_HASH = 3;
const NEGATION = 4;
const USES = 5;
const BEFORE = 6;
const AFTER = 7;
const FIELDS = 8;

function grown(array: Int32Array, needed: number): Int32Array {
  if (needed <= array.length) return array;
  const larger = new Int32Array(Math.max(needed, 2 * array.length));
  larger.set(array);
  return larger;
}

function hashOf(pairs: ArrayLike<number>, from: number, to: number): number {
  let hash = 0;
  for (let i = from; i < to; i++) hash = stir(hash, pairs[i]);
  return hash;
}

/** The memory of a manager: one node for each list of elements, with a count of its uses so that it can be freed. */
export class SddNodes {
  /** How many decision nodes are in memory, and how many elements they have. */
  decisions = 0;
  elements = 0;
  /** Every id is below this. */
  end = 2;
  private records: Int32Array = new Int32Array(64 * FIELDS);
  private pool: Int32Array = new Int32Array(256);
  private poolEnd = 0;
  private buckets = new Int32Array(64).fill(NONE);
  /** The head of each vtree node's list of decision nodes. */
  private readonly heads: Int32Array;
  private readonly freeIds: number[] = [];
  private readonly freeStartsBySize: number[][] = [];
  /** Nodes that may have no use, once `trackGarbage` has been called. */
  private suspects: number[] | undefined;

  constructor(
    vtreeNodes: number,
    private readonly budget: Budget,
  ) {
    this.heads = new Int32Array(vtreeNodes).fill(NONE);
    this.records[FALSE * FIELDS + VTREE] = this.records[TRUE * FIELDS + VTREE] = NONE;
    this.pairNegations(FALSE, TRUE);
  }

  vtreeOf(node: number): number {
    return this.records[node * FIELDS + VTREE];
  }

  sizeOf(node: number): number {
    return this.records[node * FIELDS + SIZE];
  }

  prime(node: number, element: number): number {
    return this.pool[this.records[node * FIELDS + START] + 2 * element];
  }

  sub(node: number, element: number): number {
    return this.pool[this.records[node * FIELDS + START] + 2 * element + 1];
  }

  pairsOf(node: number): Pairs {
    const start = this.records[node * FIELDS + START];
    const pairs: Pairs = [];
    for (let i = 0; i < 2 * this.sizeOf(node); i++) pairs.push(this.pool[start + i]);
    return pairs;
  }

  /** `NONE` until it has been worked out. */
  negationOf(node: number): number {
    return this.records[node * FIELDS + NEGATION];
  }

  pairNegations(a: number, b: number): void {
    this.records[a * FIELDS + NEGATION] = b;
    this.records[b * FIELDS + NEGATION] = a;
  }

  decisionsAt(vtreeNode: number): number[] {
    const nodes: number[] = [];
    for (let node = this.heads[vtreeNode]; node !== NONE; node = this.records[node * FIELDS + AFTER]) nodes.push(node);
    return nodes;
  }

  /** A node without elements. It is never freed. */
  terminal(leaf: number): number {
    const node = this.allocate();
    this.records[node * FIELDS + VTREE] = leaf;
    return node;
  }

  /** The one node with these elements, which are sorted by their subs. */
  intern(vtreeNode: number, pairs: Pairs): number {
    const { records, pool } = this;
    const bucket = hashOf(pairs, 0, pairs.length) & (this.buckets.length - 1);
    for (let node = this.buckets[bucket]; node !== NONE; node = records[node * FIELDS + SAME_HASH]) {
      if (2 * records[node * FIELDS + SIZE] !== pairs.length) continue;
      const start = records[node * FIELDS + START];
      let same = 0;
      while (same < pairs.length && pool[start + same] === pairs[same]) same++;
      if (same === pairs.length) return node;
    }
    this.budget.hold(this.decisions + this.elements + pairs.length / 2);
    if (this.decisions > this.buckets.length) this.rehash();
    const node = this.allocate();
    this.attach(node, vtreeNode, pairs);
    this.suspects?.push(node);
    return node;
  }

  /** Gives a node other elements with the same meaning, after its vtree has moved. */
  rewrite(node: number, vtreeNode: number, pairs: Pairs): void {
    this.detach(node);
    this.attach(node, vtreeNode, pairs);
  }

  /** From now on, `sweep` frees each new decision node that nothing retains. */
  trackGarbage(): void {
    this.suspects ??= [];
  }

  retain(node: number): void {
    this.records[node * FIELDS + USES]++;
  }

  release(node: number): void {
    if (--this.records[node * FIELDS + USES] === 0) this.suspects?.push(node);
  }

  sweep(): void {
    for (let node = this.suspects?.pop(); node !== undefined; node = this.suspects?.pop()) {
      if (this.sizeOf(node) === 0 || this.records[node * FIELDS + USES] > 0) continue;
      this.detach(node);
      const negation = this.negationOf(node);
      if (negation !== NONE) this.records[negation * FIELDS + NEGATION] = NONE;
      this.freeIds.push(node);
    }
  }

  private allocate(): number {
    const node = this.freeIds.pop() ?? this.end++;
    this.records = grown(this.records, this.end * FIELDS);
    this.records[node * FIELDS + NEGATION] = NONE;
    return node;
  }

  private attach(node: number, vtreeNode: number, pairs: Pairs): void {
    const { records, heads } = this;
    const size = pairs.length / 2;
    const start = this.freeStartsBySize[size]?.pop() ?? this.poolEnd;
    this.poolEnd = Math.max(this.poolEnd, start + pairs.length);
    this.pool = grown(this.pool, this.poolEnd);
    for (let i = 0; i < pairs.length; i++) {
      this.pool[start + i] = pairs[i];
      this.retain(pairs[i]);
    }
    const at = node * FIELDS;
    records[at + VTREE] = vtreeNode;
    records[at + START] = start;
    records[at + SIZE] = size;
    records[at + BEFORE] = NONE;
    records[at + AFTER] = heads[vtreeNode];
    if (heads[vtreeNode] !== NONE) records[heads[vtreeNode] * FIELDS + BEFORE] = node;
    heads[vtreeNode] = node;
    this.enterBucket(node);
    this.decisions++;
    this.elements += size;
  }

  private detach(node: number): void {
    const { records } = this;
    const at = node * FIELDS;
    const bucket = this.bucketOf(node);
    let earlier = this.buckets[bucket];
    if (earlier === node) {
      this.buckets[bucket] = records[at + SAME_HASH];
    } else {
      while (records[earlier * FIELDS + SAME_HASH] !== node) earlier = records[earlier * FIELDS + SAME_HASH];
      records[earlier * FIELDS + SAME_HASH] = records[at + SAME_HASH];
    }
    const before = records[at + BEFORE];
    const after = records[at + AFTER];
    if (before === NONE) this.heads[records[at + VTREE]] = after;
    else records[before * FIELDS + AFTER] = after;
    if (after !== NONE) records[after * FIELDS + BEFORE] = before;
    const start = records[at + START];
    const size = records[at + SIZE];
    for (let i = 0; i < 2 * size; i++) this.release(this.pool[start + i]);
    this.freeStartsBySize[size] ??= [];
    this.freeStartsBySize[size].push(start);
    records[at + SIZE] = 0;
    this.decisions--;
    this.elements -= size;
  }

  private bucketOf(node: number): number {
    const start = this.records[node * FIELDS + START];
    return hashOf(this.pool, start, start + 2 * this.sizeOf(node)) & (this.buckets.length - 1);
  }

  private enterBucket(node: number): void {
    const bucket = this.bucketOf(node);
    this.records[node * FIELDS + SAME_HASH] = this.buckets[bucket];
    this.buckets[bucket] = node;
  }

  private rehash(): void {
    this.buckets = new Int32Array(4 * this.buckets.length).fill(NONE);
    for (let node = 2; node < this.end; node++) if (this.sizeOf(node) > 0) this.enterBucket(node);
  }
}

/** Sorts elements by their subs, in place. */
export function sortBySub(pairs: Pairs): Pairs {
  if (pairs.length > 48) {
    const copy = pairs.slice();
    const order = Array.from({ length: pairs.length / 2 }, (_, i) => 2 * i).sort((i, j) => copy[i + 1] - copy[j + 1]);
    order.forEach((from, to) => {
      pairs[2 * to] = copy[from];
      pairs[2 * to + 1] = copy[from + 1];
    });
    return pairs;
  }
  for (let i = 2; i < pairs.length; i += 2) {
    const prime = pairs[i];
    const sub = pairs[i + 1];
    let j = i;
    for (; j > 0 && pairs[j - 1] > sub; j -= 2) {
      pairs[j] = pairs[j - 2];
      pairs[j + 1] = pairs[j - 1];
    }
    pairs[j] = prime;
    pairs[j + 1] = sub;
  }
  return pairs;
}
