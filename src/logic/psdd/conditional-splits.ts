// Splits a context where the rows say that its distribution differs between parent states.
import type { Table } from "../../data/table.js";
import { logGamma } from "../../numeric/special/gamma.js";
import { FALSE, type Sdds } from "../sdd/sdds.js";
import type { Psdds } from "./psdds.js";

/** The marginal likelihood of rows under a PSDD, with a Dirichlet prior at each node. */
export class Scorer {
  private readonly slots = new Map<number, number>();
  /** Where each node's slots end. */
  private readonly ends: number[] = [];
  private readonly choices: (readonly number[])[] = [];

  constructor(
    private readonly psdds: Psdds,
    root: number,
    private readonly prior: number,
  ) {
    for (const node of psdds.below([root])) {
      if (psdds.endOf(node) - psdds.firstOf(node) === 1) continue;
      for (let element = psdds.firstOf(node); element < psdds.endOf(node); element++) {
        this.slots.set(element, this.slots.size);
      }
      this.ends.push(this.slots.size);
    }
  }

  /** Notes the elements that a pattern of the child's states takes. */
  admit(pattern: number, elements: () => readonly number[]): void {
    this.choices[pattern] ??= elements().map((element) => this.slots.get(element) as number);
  }

  tally(rows: readonly number[], patterns: Int32Array): Float64Array {
    const counts = new Float64Array(this.slots.size);
    for (const row of rows) for (const slot of this.choices[patterns[row]]) counts[slot]++;
    this.psdds.budget.step(rows.length + counts.length);
    return counts;
  }

  score(counts: Float64Array): number {
    const { prior } = this;
    const empty = logGamma(prior);
    let [log, slot] = [0, 0];
    for (const end of this.ends) {
      const mass = (end - slot) * prior;
      let total = 0;
      for (; slot < end; slot++) {
        if (counts[slot] > 0) log += logGamma(counts[slot] + prior) - empty;
        total += counts[slot];
      }
      if (total > 0) log += logGamma(mass) - logGamma(mass + total);
    }
    return log;
  }
}

/** Some parent states, and the rows that have them. */
export interface Cell {
  readonly context: number;
  readonly rows: readonly number[];
}

interface Partition {
  readonly cells: readonly Cell[];
  /** How much higher their score is than that of one cell. */
  readonly gain: number;
}

export class Splitter {
  /** `patterns` numbers each row's joint state of the child. */
  constructor(
    private readonly sdds: Sdds,
    private readonly parents: readonly number[],
    private readonly table: Table,
    private readonly patterns: Int32Array,
  ) {}

  /** A cell for each parent state that is `possible`, unless that makes more than `most`. */
  everyState(whole: Cell, possible: number, most: number): Cell[] | undefined {
    const { sdds } = this;
    let cells = [whole];
    for (const variable of this.parents) {
      const finer: Cell[] = [];
      for (const cell of cells) {
        for (const [state, rows] of this.byState(cell.rows, variable).entries()) {
          const context = sdds.and(cell.context, sdds.literal(variable, state));
          if (sdds.and(context, possible) !== FALSE) finer.push({ context, rows });
          if (finer.length > most) return undefined;
        }
      }
      cells = finer;
    }
    if (cells.length === 0) return [whole];
    // Contexts have to cover every state, so those that never occur go with the first.
    const others = sdds.any(cells.slice(1).map(({ context }) => context));
    return [{ context: sdds.and(whole.context, sdds.not(others)), rows: cells[0].rows }, ...cells.slice(1)];
  }

  gainOf(cells: readonly Cell[], scorer: Scorer): number {
    const scoreOf = (rows: readonly number[]) => scorer.score(scorer.tally(rows, this.patterns));
    return cells.reduce((gain, { rows }) => gain + scoreOf(rows), -scoreOf(cells.flatMap(({ rows }) => rows)));
  }

  /** A decision tree, in which each test sets one state of one parent apart. The best split is made first. */
  greedily(whole: Cell, scorer: Scorer, most: number, carryOn: () => boolean): Partition {
    const leafOf = (cell: Cell) => ({ cell, split: most > 1 && carryOn() ? this.bestSplit(cell, scorer) : undefined });
    const leaves = [leafOf(whole)];
    let gain = 0;
    while (leaves.length < most) {
      leaves.sort((a, b) => (b.split?.gain ?? 0) - (a.split?.gain ?? 0));
      const { split } = leaves[0];
      if (!split) break;
      gain += split.gain;
      leaves.splice(0, 1, ...split.cells.map(leafOf));
    }
    return { cells: leaves.map(({ cell }) => cell), gain };
  }

  private bestSplit({ context, rows }: Cell, scorer: Scorer): Partition | undefined {
    const { sdds, patterns } = this;
    // Among many tests some look good by luck, so a split pays for naming its own.
    const price = Math.log(this.parents.reduce((tests, variable) => tests + sdds.arities[variable] - 1, 1));
    let best = { gain: 0, variable: -1, state: -1 };
    for (const variable of this.parents) {
      const groups = this.byState(rows, variable);
      const states = [...groups.keys()].filter((state) => groups[state].length > 0);
      if (states.length < 2) continue;
      const all = scorer.tally(([] as number[]).concat(...groups), patterns);
      const before = scorer.score(all) + price;
      for (const state of states.length === 2 ? [states[0]] : states) {
        const inside = scorer.tally(groups[state], patterns);
        const gain = scorer.score(inside) + scorer.score(all.map((count, i) => count - inside[i])) - before;
        if (gain > best.gain) best = { gain, variable, state };
      }
    }
    if (best.variable < 0) return undefined;
    const groups = this.byState(rows, best.variable);
    const test = sdds.literal(best.variable, best.state);
    const cells = [
      { context: sdds.and(context, test), rows: groups[best.state] },
      { context: sdds.and(context, sdds.not(test)), rows: groups.filter((_, state) => state !== best.state).flat() },
    ];
    return { cells, gain: best.gain };
  }

  /** A row with a gap there is in no group. */
  private byState(rows: readonly number[], variable: number): number[][] {
    const { columns, values } = this.table;
    const groups = Array.from({ length: this.sdds.arities[variable] }, (): number[] => []);
    for (const row of rows) {
      const state = values[row * columns.length + variable];
      if (state >= 0) groups[state | 0].push(row);
    }
    this.sdds.budget.step(rows.length + groups.length);
    return groups;
  }
}
