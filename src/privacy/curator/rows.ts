import { argMax, countBelow } from "../../numeric/arrays.js";
import { type Axis, type ColumnAxis, cellCount, type NearestAxis } from "../axis.js";
import type { Account } from "./account.js";
import type { Noise, Noisy } from "./noise.js";

/** A table that might be worth measuring, and what it would hold if it were not. */
export interface Candidate {
  readonly axes: readonly Axis[];
  readonly expected: Float64Array;
  /** Taken off its score. */
  readonly handicap: number;
}

/** Some private rows. Each is in at most one cell of any table, and which one depends on that row alone. */
export class Rows {
  readonly #columns: readonly Float64Array[];
  readonly #members: Int32Array;
  readonly #account: Account;
  readonly #noise: Noise;
  readonly #sorted = new WeakMap<Axis, Int32Array>();

  constructor(columns: readonly Float64Array[], members: Int32Array, account: Account, noise: Noise) {
    this.#columns = columns;
    this.#members = members;
    this.#account = account;
    this.#noise = noise;
  }

  /** The share that these rows can still spend. */
  get left(): number {
    return this.#account.left;
  }

  /** For planning, and free: the deviation of a count's noise at this share. */
  deviationAt(share: number): number {
    return Math.sqrt(this.#noise.variance(share));
  }

  /** For planning, and free: the lead in score that makes a candidate e times as likely to win at this share. */
  leadAt(share: number): number {
    return 1 / this.#noise.rate(share);
  }

  count(axes: readonly Axis[], share: number, step: string): Noisy {
    return this.#noise.add(this.#table(axes), this.#account.pay(share, step, this.#noise.name));
  }

  /** For each cell of `by`, the total of its rows' weights. A row's weight is that of its cell on `axis`. */
  sum(by: Axis, axis: ColumnAxis, weights: Int32Array, share: number, step: string): Noisy {
    const sums = new Float64Array(by.cells);
    for (const [cell, count] of this.#table([by, axis]).entries()) {
      sums[Math.floor(cell / axis.cells)] += count * weights[cell % axis.cells];
    }
    const bound = weights.reduce((most, weight) => Math.max(most, Math.abs(weight)), 1);
    return this.#noise.add(sums, this.#account.pay(share, step, this.#noise.name), bound);
  }

  /**
   * Scores each candidate by the distance of its table from what was expected, which one row moves by at most 1.
   * Each call of the result pays to pick one of the entrants, and favours high scores.
   */
  contest(candidates: Iterable<Candidate>, step: string): (entrants: Int32Array, share: number) => number {
    const scores = Array.from(candidates, ({ axes, expected, handicap }) =>
      this.#table(axes).reduce(
        (far, count, i) => far + Math.abs(count - Math.round(expected[i])),
        -Math.round(handicap),
      ),
    );
    return (entrants, share) => {
      const entered = new Float64Array(entrants.length).map((_, i) => scores[entrants[i]]);
      return entrants[this.#noise.choose(entered, this.#account.pay(share, step, "exponential"))];
    };
  }

  /** The rows of each cell, of which there may be none. Each part can spend all that is left. */
  split(axis: Axis): Rows[] {
    const cells = this.#sort(axis);
    return this.#account.parts(axis.cells).map((account, cell) => {
      const members = this.#members.filter((_, i) => cells[i] === cell);
      return new Rows(this.#columns, members, account, this.#noise);
    });
  }

  #table(axes: readonly Axis[]): Float64Array {
    const counts = new Float64Array(cellCount(axes));
    const sorted = axes.map((axis) => this.#sort(axis));
    for (let i = 0; i < this.#members.length; i++) {
      let cell = 0;
      for (let a = 0; a < axes.length && cell >= 0; a++) {
        cell = sorted[a][i] < 0 ? -1 : cell * axes[a].cells + sorted[a][i];
      }
      if (cell >= 0) counts[cell]++;
    }
    return counts;
  }

  /** Each row's cell, or -1. */
  #sort(axis: Axis): Int32Array {
    const cells = this.#sorted.get(axis) ?? ("terms" in axis ? this.#nearest(axis) : this.#binned(axis));
    this.#sorted.set(axis, cells);
    return cells;
  }

  #binned({ column, cuts, cellOfBin, gapCell = -1 }: ColumnAxis): Int32Array {
    const values = this.#columns[column];
    return this.#members.map((row) => (Number.isNaN(values[row]) ? gapCell : cellOfBin[countBelow(cuts, values[row])]));
  }

  #nearest({ cells, offsets, terms }: NearestAxis): Int32Array {
    const sorted = terms.map(({ axis }) => this.#sort(axis));
    const totals = new Float64Array(cells);
    return this.#members.map((_, i) => {
      if (terms.length > 0 && sorted.every((own) => own[i] < 0)) return -1;
      totals.set(offsets);
      for (let term = 0; term < terms.length; term++) {
        const [{ scores }, line] = [terms[term], sorted[term][i] * cells];
        if (line >= 0) for (let cell = 0; cell < cells; cell++) totals[cell] += scores[line + cell];
      }
      return argMax(totals);
    });
  }
}
