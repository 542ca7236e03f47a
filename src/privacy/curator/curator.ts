// This folder has the only code that sees private rows or spends the budget. Every answer that leaves it has passed
// through a mechanism and been paid for, so all the rest is post-processing. docs/reference/privacy.md has the proof.
//
// A `share` is a part of the whole budget, from 0 to 1: of epsilon, or with a delta of rho. Shares add up.
import type { Column } from "../../data/column.js";
import { cellAt, type FrameSource } from "../../data/frame.js";
import { inAnySpelling } from "../../data/upload/spelling/lone-cell.js";
import { scaleReader, sortCategories, statedRange, textOf, valueReader } from "../../data/values.js";
import { clamp, countBelow, indices } from "../../numeric/arrays.js";
import { rhoFor } from "../accounting.js";
import type { Mechanisms } from "../mechanisms.js";
import { hasWholeDomain, type PrivatePlan } from "../plan.js";
import { Account, type Spent } from "./account.js";
import { Noise, type Noisy } from "./noise.js";
import { Rows } from "./rows.js";

/** How much text to hold while domains are found. */
const HELD_CELLS = 2 ** 22;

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
    const open = this.plan.columns.filter((column) => !hasWholeDomain(column)).map((column) => column.name);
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
        const value = inAnySpelling(column, valueReader(column))(cell);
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
      const readDay = (cell: unknown) => Math.floor(scaleReader(column)(cell));
      const read = inAnySpelling(column, isDay ? readDay : valueReader(column));
      return (cell: unknown) => clamp(read(cell), low, high);
    });
    const names = columns.map(({ name }) => name);
    await this.#eachCell(names, (cell, _, column) => {
      cells[column][filled[column]++] = readers[column](cell);
    });
    return new Rows(cells, indices(used.length), this.#account, this.#noise);
  }
}
