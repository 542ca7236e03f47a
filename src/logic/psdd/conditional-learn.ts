// Learning a conditional PSDD (Shen, 2020, Section 4.5), with the uncompressed copies of its footnotes 2 and 4.
import type { Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import { argMax, sum } from "../../numeric/arrays.js";
import { settledCases } from "../sdd/settled-cases.js";
import { variablesUnder } from "../vtree.js";
import { type Case, ConditionalPsdd, outcomesOf } from "./conditional.js";
import type { ConditionalSdd } from "./conditional-sdd.js";
import { type Cell, Scorer, Splitter } from "./conditional-splits.js";
import { Flows } from "./flows.js";
import { normaliser } from "./from-sdd.js";
import { learnParameters } from "./learn.js";
import { NO_SUB, Psdds } from "./psdds.js";

export interface ConditionalLearning {
  /**
   * Which parent states share a distribution. `tied`: all under which the rules allow the same, as compression has it.
   * `separate`: none. `learned`: those that neither the rules nor the rows tell apart.
   */
  readonly contexts: "tied" | "separate" | "learned";
  readonly maxContexts: number;
  /** A context that allows at most this many joint states may give each a parameter, if the rows favour that. */
  readonly tableStates: number;
  readonly pseudocount: number;
  /** Once this says no, contexts are split no further and EM ends. */
  carryOn(): boolean;
}

/** A PSDD for the states listed, with one free parameter for each but the last. */
function fullTable(psdds: Psdds, place: number, states: readonly (readonly number[])[]): number {
  const own = psdds.vtree.nodes[place];
  const sharing = { unshared: states.length > 1 };
  if ("variable" in own) {
    const elements = states.map(([prime]) => ({ prime, sub: NO_SUB, logWeight: 0 }));
    return psdds.decision(place, elements, sharing).node;
  }
  const cut = variablesUnder(psdds.vtree, own.left).length;
  const groups = new Map<string, (readonly number[])[]>();
  for (const state of states) {
    const key = state.slice(0, cut).join();
    if (!groups.get(key)?.push(state)) groups.set(key, [state]);
  }
  const elements = [...groups.values()].map((group) => ({
    prime: fullTable(psdds, own.left, [group[0].slice(0, cut)]),
    sub: fullTable(
      psdds,
      own.right,
      group.map((state) => state.slice(cut)),
    ),
    logWeight: Math.log(group.length),
  }));
  return psdds.decision(place, elements, sharing).node;
}

/** Numbers the rows by what they hold of these variables, gaps included. */
function patternsOf({ columns, rows, values }: Table, variables: readonly number[]): Int32Array {
  let patterns = new Int32Array(rows);
  for (const variable of variables) {
    const numbers = new Map<number, number>();
    patterns = patterns.map((pattern, row) => {
      const state = values[row * columns.length + variable];
      const key = (state >= 0 ? state + 1 : 0) * rows + pattern;
      if (!numbers.has(key)) numbers.set(key, numbers.size);
      return numbers.get(key) as number;
    });
  }
  return patterns;
}

class Learning {
  readonly psdds: Psdds;
  private readonly variables: readonly number[];
  private readonly patterns: Int32Array;

  constructor(
    private readonly rules: ConditionalSdd,
    private readonly table: Table,
    private readonly options: ConditionalLearning,
  ) {
    const { vtree, arities, budget } = rules.sdds;
    this.psdds = new Psdds(vtree, arities, budget);
    this.variables = variablesUnder(vtree, rules.place);
    this.patterns = patternsOf(table, this.variables);
  }

  /** The cases, with nodes that are uniform for now. */
  structure(): Case[] {
    const { psdds, rules, options } = this;
    const uniform = normaliser(psdds, rules.sdds);
    const spaces = rules.cases.map(({ space }) => uniform(space, rules.place));
    if (options.contexts === "tied") return rules.cases.map(({ context }, i) => ({ context, node: spaces[i].node }));

    const shapes = spaces.map(({ node, logConstant }) => {
      if (this.variables.length === 1 || logConstant > Math.log(options.tableStates + 0.5)) return [node];
      const states = outcomesOf(psdds, node, [], psdds.budget).map(({ states }) => states);
      return [node, fullTable(psdds, rules.place, states)];
    });
    const cells = rules.cases.map(({ context }) => ({ context, rows: [] as number[] }));
    for (const [row, at] of this.casesOfRows(cells).entries()) {
      const cellsOfRow = this.rowAt(row);
      if (at >= 0 && this.variables.every((variable) => cellsOfRow[variable] >= 0)) cells[at].rows.push(row);
    }
    const flows = new Flows(psdds);
    let spare = options.maxContexts - cells.length;
    return cells.flatMap((cell, i) => {
      const share = options.contexts === "separate" ? spare : Math.floor(spare / (cells.length - i));
      const { node, contexts } = this.refine(cell, shapes[i], flows, 1 + Math.max(share, 0));
      spare -= contexts.length - 1;
      return contexts.map((context) => ({ context, node: psdds.copies([node])[0] }));
    });
  }

  /** The shape and the partition of one context that score best together. */
  private refine(cell: Cell, shapes: readonly number[], flows: Flows, most: number) {
    const { rules, options, patterns } = this;
    const splitter = new Splitter(rules.sdds, rules.parents, this.table, patterns);
    const separate = splitter.everyState(cell, rules.possible, most);
    if (!separate && options.contexts === "separate") {
      throw new Fault(
        "invalid-request",
        `The parents of ${rules.owner} have more than ${options.maxContexts} states. Raise "maxContexts", or set "contexts" to "learned".`,
      );
    }
    const candidates = shapes.flatMap((node) => {
      const scorer = new Scorer(this.psdds, node, options.pseudocount || 1);
      for (const row of cell.rows) scorer.admit(patterns[row], () => flows.choicesOf(node, this.rowAt(row)) ?? []);
      const whole = scorer.score(scorer.tally(cell.rows, patterns));
      const partitions = [
        ...(options.contexts === "learned" ? [splitter.greedily(cell, scorer, most, options.carryOn)] : []),
        // No one test shows a dependence on the parity of two parents, but this does.
        ...(separate ? [{ cells: separate, gain: splitter.gainOf(separate, scorer) }] : []),
      ];
      // A table has to win by more than rounding.
      const handicap = node === shapes[0] ? 0 : 1e-6;
      return partitions.map(({ cells, gain }) => ({ node, cells, score: whole + gain - handicap }));
    });
    const { node, cells } = candidates[argMax(candidates.map(({ score }) => score))];
    return { node, contexts: cells.map(({ context }) => context) };
  }

  fit(cases: readonly Case[]): LearnedConditional {
    const { psdds, table, options } = this;
    const roots = this.casesOfRows(cases);
    // One row stands for all that have its case and pattern.
    const weights = new Float64Array(table.rows);
    const firsts = new Map<number, number>();
    for (const [row, at] of roots.entries()) {
      if (at < 0) continue;
      const key = at * table.rows + this.patterns[row];
      if (!firsts.has(key)) firsts.set(key, row);
      weights[firsts.get(key) as number]++;
    }
    const rootOf = (row: number) => (weights[row] > 0 ? roots[row] : -1);
    const nodes = cases.map(({ node }) => node);
    const { pseudocount, carryOn } = options;
    const learned = learnParameters(psdds, nodes, table, { pseudocount, carryOn, weights, rootOf });
    const fitted = cases.map(({ context }, i) => ({ context, node: learned.roots[i] }));
    return { conditional: new ConditionalPsdd(this.rules.sdds, psdds, fitted), rows: sum(weights) };
  }

  private casesOfRows(cases: readonly { context: number }[]): Int32Array {
    const contexts = cases.map(({ context }) => context);
    return settledCases(this.rules.sdds, contexts, this.table);
  }

  private rowAt(row: number): Float64Array {
    const width = this.table.columns.length;
    return this.table.values.subarray(row * width, (row + 1) * width);
  }
}

interface LearnedConditional {
  readonly conditional: ConditionalPsdd;
  /** Those that it learned from. The others have gaps among the parents that leave their context open. */
  readonly rows: number;
}

/** Variable i is column i of the table, whose cells are states. Its rows keep the rules. */
export function learnConditional(
  rules: ConditionalSdd,
  table: Table,
  options: ConditionalLearning,
): LearnedConditional {
  const learning = new Learning(rules, table, options);
  return learning.fit(learning.structure());
}
