// The only code that sees private rows, and the only code that spends the budget. Every answer that leaves this file
// has passed through a mechanism and been paid for, so all the rest is post-processing. docs/reference/privacy.md has the proof.
//
// A `share` is a part of the whole budget, from 0 to 1: of epsilon, or with a delta of rho. Shares add up.
import type { Column } from "../data/column.js";
import { cellAt, type FrameSource } from "../data/frame.js";
import { scaleReader, sortCategories, statedRange, textOf, valueReader } from "../data/values.js";
import { argMax, clamp, countBelow, indices } from "../numeric/arrays.js";
import { rhoFor } from "./accounting.js";
import { type Axis, type ColumnAxis, cellCount, type NearestAxis } from "./axis.js";
import type { Mechanisms } from "./mechanisms.js";
import { isWhole, type PrivatePlan } from "./plan.js";

/** Shares are counted in whole units, so that rounding cannot overspend. */
const UNITS = 2 ** 48;
/** Outweighs the rounding of the few products between a share and its noise. */
const MARGIN = 1 - 2 ** -40;
/** How much text to hold while domains are found. */
const HELD_CELLS = 2 ** 22;

export interface Noisy {
  readonly values: Float64Array;
  /** Of the noise on each value. */
  readonly variance: number;
}

export interface Spent {
  readonly step: string;
  readonly mechanism: string;
  share: number;
}

/** Turns a share into noise, for a statistic that one row moves by at most `bound`, in one place. */
class Noise {
  readonly name: string;
  /** The whole budget for one row. For a person with k rows, epsilon grows by k and rho by k². */
  readonly #budget: number;

  constructor(
    private readonly mechanisms: Mechanisms,
    { epsilon, person }: PrivatePlan,
    private readonly rho?: number,
  ) {
    const most = person?.maxRows ?? 1;
    this.#budget = MARGIN * (rho === undefined ? epsilon / most : rho / most ** 2);
    this.name = rho === undefined ? "discrete-laplace" : "discrete-gaussian";
  }

  variance(share: number, bound = 1): number {
    const cost = share * this.#budget;
    return this.rho === undefined ? 0.5 / Math.sinh(cost / bound / 2) ** 2 : bound ** 2 / (2 * cost);
  }

  add(exact: Float64Array, share: number, bound = 1): Noisy {
    const variance = this.variance(share, bound);
    const scale = bound / (share * this.#budget);
    const draw = () => (this.rho === undefined ? this.mechanisms.laplace(scale) : this.mechanisms.gaussian(variance));
    // Past 2^53 the sum would be rounded, in a way that depends on the exact value.
    return { values: exact.map((value) => clamp(value + draw(), -(2 ** 52), 2 ** 52)), variance };
  }

  /** An exponential mechanism with this epsilon has bounded range, so it costs epsilon²/8 (Cesar and Rogers, 2021). */
  rate(share: number): number {
    const cost = share * this.#budget;
    return (this.rho === undefined ? cost : Math.sqrt(8 * cost)) / 2;
  }

  choose(scores: Float64Array, share: number): number {
    return this.mechanisms.exponential(scores, this.rate(share));
  }
}

/** What some rows have spent. Disjoint parts of them compose in parallel: the whole pays for the dearest part. */
class Account {
  #units = 0;

  constructor(
    private readonly items: Spent[],
    private readonly whole?: { readonly account: Account; readonly dearest: { units: number } },
  ) {}

  get left(): number {
    if (!this.whole) return 1 - this.#units / UNITS;
    return this.whole.account.left + (this.whole.dearest.units - this.#units) / UNITS;
  }

  /** Returns the share that was paid for, which is rounded down. */
  pay(share: number, step: string, mechanism: string): number {
    const units = Math.floor(share * UNITS);
    if (!(units > 0 && units <= this.left * UNITS)) throw new Error(`"${step}" asked for a share that is not left.`);
    this.#add(units, step, mechanism);
    return units / UNITS;
  }

  #add(units: number, step: string, mechanism: string): void {
    this.#units += units;
    if (this.whole) {
      const { account, dearest } = this.whole;
      const excess = this.#units - dearest.units;
      if (excess <= 0) return;
      dearest.units += excess;
      account.#add(excess, step, mechanism);
      return;
    }
    const item = this.items.find((spent) => spent.step === step && spent.mechanism === mechanism);
    if (item) item.share += units / UNITS;
    else this.items.push({ step, mechanism, share: units / UNITS });
  }

  parts(count: number): Account[] {
    const whole = { account: this, dearest: { units: 0 } };
    return Array.from({ length: count }, () => new Account(this.items, whole));
  }
}

/** Holds a dataset's cells as text, until the columns' domains are settled and `read` turns them into `Rows`. */
export class Curator {
  readonly spent: readonly Readonly<Spent>[];
  readonly rho?: number;
  readonly #source: FrameSource;
  /** 1 for each row that is in use. */
  readonly #inUse: Uint8Array;
  readonly #account: Account;
  readonly #noise: Noise;
  /** The part of delta that is set aside for `labels`. */
  readonly #labelDelta: number;
  #held = new Map<string, unknown[]>();

  private constructor(
    source: FrameSource,
    private readonly plan: PrivatePlan,
    private readonly mechanisms: Mechanisms,
    private readonly checkCancelled: () => void,
  ) {
    const spent: Spent[] = [];
    this.spent = spent;
    this.#source = source;
    this.#inUse = new Uint8Array(source.rows).fill(1);
    this.#account = new Account(spent);
    this.#labelDelta = plan.findsCategories ? plan.delta / 2 : 0;
    this.rho = plan.delta > 0 ? rhoFor(plan.epsilon, plan.delta - this.#labelDelta) : undefined;
    this.#noise = new Noise(mechanisms, plan, this.rho);
  }

  /** With an identifier, each person keeps a uniform sample of their rows. Rows without one are left out. */
  static async open(source: FrameSource, plan: PrivatePlan, mechanisms: Mechanisms, checkCancelled: () => void) {
    const curator = new Curator(source, plan, mechanisms, checkCancelled);
    if (!plan.person) return curator;
    const { identifier, maxRows } = plan.person;
    const rowsOf = new Map<string, number[]>();
    await curator.#eachCell([identifier], (cell, row) => {
      const person = textOf(cell);
      if (!person) curator.#inUse[row] = 0;
      else if (!rowsOf.get(person)?.push(row)) rowsOf.set(person, [row]);
    });
    for (const rows of rowsOf.values()) {
      while (rows.length > maxRows) {
        const dropped = mechanisms.below(rows.length);
        curator.#inUse[rows[dropped]] = 0;
        rows[dropped] = rows[rows.length - 1];
        rows.pop();
      }
    }
    return curator;
  }

  async #eachCell(names: readonly string[], use: (cell: unknown, row: number, column: number) => void): Promise<void> {
    for await (const { cells, offset, rows } of this.#source.frames()) {
      this.checkCancelled();
      for (const [column, name] of names.entries()) {
        const found = cells.get(name) ?? { values: [] };
        for (let row = 0; row < rows; row++) {
          if (this.#inUse[offset + row]) use(cellAt(found, row), offset + row, column);
        }
      }
    }
  }

  /** A pass over the table costs as much for one column as for all, so the next open columns are fetched with it. */
  async #cellsOf(name: string): Promise<readonly unknown[]> {
    const held = this.#held.get(name);
    if (held) return held;
    const open = this.plan.columns.filter((column) => !isWhole(column)).map((column) => column.name);
    const next = open.slice(open.indexOf(name) + 1).slice(0, HELD_CELLS / this.#rowsInUse().length);
    const names = [name, ...next];
    const cells = names.map((): unknown[] => []);
    this.#held = new Map(names.map((own, column) => [own, cells[column]]));
    await this.#eachCell(names, (cell, _, column) => cells[column].push(cell));
    return cells[0];
  }

  #rowsInUse(): Int32Array {
    return indices(this.#inUse.length).filter((row) => this.#inUse[row]);
  }

  /** The noisy number of rows. If that is above `most`, each row then stays in use by the toss of its own coin. */
  countAndThin(most: number, share: number): number {
    const paid = this.#account.pay(share, "row count", this.#noise.name);
    const [rows] = this.#noise.add(Float64Array.of(this.#rowsInUse().length), paid).values;
    if (rows <= most) return rows;
    this.#held.clear();
    for (const row of this.#rowsInUse())
      if (this.mechanisms.below(2 ** 32) >= (most / rows) * 2 ** 32) this.#inUse[row] = 0;
    return most;
  }

  /**
   * A histogram of one column's cells. Each falls in a bin of the first reading whose column can hold it: the readings'
   * bins come one after another, then one for the cells that none can hold. Gaps are not counted.
   */
  async tally(
    name: string,
    readings: readonly { column: Column; cuts: Float64Array }[],
    share: number,
  ): Promise<Noisy> {
    const paid = this.#account.pay(share, "domains", this.#noise.name);
    const counts = new Float64Array(readings.reduce((bins, { cuts }) => bins + cuts.length + 1, 1));
    const binOf = (cell: unknown) => {
      let first = 0;
      for (const { column, cuts } of readings) {
        const value = valueReader(column)(cell);
        if (!Number.isNaN(value)) return first + countBelow(cuts, value);
        first += cuts.length + 1;
      }
      return first;
    };
    for (const cell of await this.#cellsOf(name)) if (textOf(cell)) counts[binOf(cell)]++;
    return this.#noise.add(counts, paid);
  }

  /**
   * A column's common labels, sorted, since their order in the file is private too. One person brings at most k new
   * labels, each at most k times, and the threshold lets any of them through with a chance below this share of delta.
   */
  async labels(name: string, share: number): Promise<string[]> {
    if (this.#labelDelta === 0) throw new Error("Labels cannot be found without a delta.");
    const paid = this.#account.pay(share, "categories", `${this.#noise.name}-threshold`);
    const counts = new Map<string, number>();
    for (const cell of await this.#cellsOf(name)) {
      const label = textOf(cell);
      if (label) counts.set(label, (counts.get(label) ?? 0) + 1);
    }
    const labels = [...counts.keys()].sort();
    const exact = Float64Array.from(labels, (label) => counts.get(label) ?? 0);
    const { values, variance } = this.#noise.add(exact, paid);
    const most = this.plan.person?.maxRows ?? 1;
    const threshold = most + Math.sqrt(2 * variance * Math.log(most / (paid * this.#labelDelta)));
    return sortCategories(labels.filter((_, i) => values[i] > threshold));
  }

  /** Numbers are clamped, a column of days drops the time, and whatever is unreadable is a gap. Nothing can fail. */
  async read(columns: readonly Column[]): Promise<Rows> {
    this.#held.clear();
    const used = this.#rowsInUse();
    const cells = columns.map(() => new Float64Array(used.length));
    const filled = new Int32Array(columns.length);
    const readers = columns.map((column) => {
      const { low = -Infinity, high = Infinity } = statedRange(column);
      const isDay = column.type === "date" && !column.time;
      const read = isDay ? (cell: unknown) => Math.floor(scaleReader(column)(cell)) : valueReader(column);
      return (cell: unknown) => clamp(read(cell), low, high);
    });
    const names = columns.map(({ name }) => name);
    await this.#eachCell(names, (cell, _, column) => {
      cells[column][filled[column]++] = readers[column](cell);
    });
    return new Rows(cells, indices(used.length), this.#account, this.#noise);
  }
}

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
