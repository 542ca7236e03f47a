import { stir } from "../../numeric/hash.js";
import type { Budget } from "../budget.js";

export interface Element {
  readonly prime: number;
  readonly sub: number;
  readonly logWeight: number;
}

/** Parameters whose logs round to the same multiple of one over this are equal, so that rounding splits few nodes. */
const GRAIN = 2 ** 40;

export function grainOf(logTheta: number): number {
  return Math.round(logTheta * GRAIN);
}

function doubled<Numbers extends Int32Array | Float64Array>(numbers: Numbers): Numbers {
  const larger = new (numbers.constructor as new (length: number) => Numbers)(2 * numbers.length);
  larger.set(numbers);
  return larger;
}

/** Lists of weighted elements in flat arrays, each kept once. The arrays are replaced as they grow. */
export class NodeTable {
  /** How many nodes there are. */
  size = 0;
  /** By element. Those of a node run from `firstOf` up to `endOf`. */
  primes = new Int32Array(64);
  subs = new Int32Array(64);
  logThetas = new Float64Array(64);
  private places = new Int32Array(64);
  private firsts = new Int32Array(64);
  private hashes = new Int32Array(64);
  /** Open addressing, with -1 where a slot is free. */
  private slots = new Int32Array(128).fill(-1);

  constructor(readonly budget: Budget) {}

  placeOf(node: number): number {
    return this.places[node];
  }

  firstOf(node: number): number {
    return this.firsts[node];
  }

  endOf(node: number): number {
    return this.firsts[node + 1];
  }

  /** With their parameters times a constant. */
  elementsOf(node: number, logConstant = 0): Element[] {
    const elements: Element[] = [];
    for (let i = this.firstOf(node); i < this.endOf(node); i++) {
      elements.push({ prime: this.primes[i], sub: this.subs[i], logWeight: this.logThetas[i] + logConstant });
    }
    return elements;
  }

  /** The node whose parameters are the elements' weights over their total. */
  protected add(place: number, elements: readonly Element[], logTotal: number, isShared: boolean): number {
    const node = this.size;
    const first = this.firsts[node];
    this.budget.step(elements.length);
    this.makeRoom(first + elements.length);
    let hash = stir(0, place);
    for (let i = 0; i < elements.length; i++) {
      const { prime, sub, logWeight } = elements[i];
      this.primes[first + i] = prime;
      this.subs[first + i] = sub;
      this.logThetas[first + i] = logWeight - logTotal;
      const grain = grainOf(logWeight - logTotal);
      hash = stir(stir(stir(stir(hash, prime), sub), grain | 0), (grain / 2 ** 32) | 0);
    }
    this.places[node] = place;
    this.firsts[node + 1] = first + elements.length;
    this.hashes[node] = hash;
    if (isShared) {
      const slot = this.slotOf(node);
      if (this.slots[slot] >= 0) return this.slots[slot];
      this.slots[slot] = node;
    }
    return this.size++;
  }

  private makeRoom(elements: number): void {
    this.budget.hold(this.size + elements);
    while (elements > this.primes.length) {
      [this.primes, this.subs, this.logThetas] = [doubled(this.primes), doubled(this.subs), doubled(this.logThetas)];
    }
    if (this.size + 2 <= this.firsts.length) return;
    [this.places, this.firsts, this.hashes] = [doubled(this.places), doubled(this.firsts), doubled(this.hashes)];
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length).fill(-1);
    for (const node of old) if (node >= 0) this.slots[this.slotOf(node)] = node;
  }

  /** The slot of an equal node, or else the free one where this belongs. */
  private slotOf(node: number): number {
    const { slots } = this;
    let slot = this.hashes[node] & (slots.length - 1);
    while (slots[slot] >= 0 && !this.areEqual(slots[slot], node)) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  private areEqual(a: number, b: number): boolean {
    const { firsts, primes, subs, logThetas } = this;
    if (this.hashes[a] !== this.hashes[b] || this.places[a] !== this.places[b]) return false;
    if (firsts[a + 1] - firsts[a] !== firsts[b + 1] - firsts[b]) return false;
    for (let i = firsts[a], j = firsts[b]; i < firsts[a + 1]; i++, j++) {
      if (primes[i] !== primes[j] || subs[i] !== subs[j] || grainOf(logThetas[i]) !== grainOf(logThetas[j]))
        return false;
    }
    return true;
  }
}
