import { stir } from "./hash.js";

/** Numbers pairs of 32-bit integers from 0, as they are first met. Millions of them cost no objects. */
export class PairNumbers {
  size = 0;
  /** Three cells to a slot: the pair, then its number plus 1. */
  private cells = new Int32Array(3 * 16);

  private slotOf(a: number, b: number): number {
    const { cells } = this;
    const mask = cells.length / 3 - 1;
    for (let slot = stir(stir(1, a), b) & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * slot;
      if (cells[at + 2] === 0 || (cells[at] === a && cells[at + 1] === b)) return at;
    }
  }

  /** -1 if the pair has no number yet. */
  find(a: number, b: number): number {
    return this.cells[this.slotOf(a, b) + 2] - 1;
  }

  numberOf(a: number, b: number): number {
    if (6 * this.size >= this.cells.length) this.grow();
    const at = this.slotOf(a, b);
    if (this.cells[at + 2] === 0) this.put(at, a, b, ++this.size);
    return this.cells[at + 2] - 1;
  }

  private put(at: number, a: number, b: number, mark: number): void {
    this.cells[at] = a;
    this.cells[at + 1] = b;
    this.cells[at + 2] = mark;
  }

  private grow(): void {
    const old = this.cells;
    this.cells = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 3) {
      if (old[at + 2] !== 0) this.put(this.slotOf(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
    }
  }
}
