// The most probable parents as an integer program (Shen, 2020, Section 7.5.2).

import { clamp } from "../../../numeric/arrays.js";
import { IntegerProgram, type Sum } from "./integer-program.js";
import type { StepTable, StepUnit } from "./step-network.js";

/** What the parents' states are worth to one row, in logs of probabilities. */
export interface Gains {
  /** For each parent, the states that the row leaves open. */
  readonly parents: readonly (readonly { readonly state: number; readonly gain: number }[])[];
  /** For each table, a gain in each context. All are finite. */
  readonly contexts: readonly (readonly number[])[];
}

/** constant + sum, which lies between `least` and `most`. */
interface Affine {
  sum: Sum[number][];
  constant: number;
  least: number;
  most: number;
}

/**
 * Each side of a threshold is closed, so that a sum on the threshold, or within the solver's tolerance of it, may take
 * either. The program therefore allows all that the model does, and its optimum is a bound that must be checked.
 */
export class Encoding {
  readonly program = new IntegerProgram();
  /** For each parent, a variable for each open state. */
  private readonly states: number[][];

  constructor(
    tables: readonly StepTable[],
    private readonly gains: Gains,
  ) {
    this.states = gains.parents.map((open) => this.program.choice(open.map(({ gain }) => gain)));
    for (const [i, table] of tables.entries()) this.addTable(table, gains.contexts[i]);
  }

  /** The state of each parent in a solution. */
  statesIn(values: Float64Array): number[] {
    return this.states.map((own, i) => this.gains.parents[i][own.findIndex((one) => values[one] > 0.5)].state);
  }

  /** Rules out the parents' states of this solution, and no others. */
  exclude(values: Float64Array): void {
    const chosen = this.states.flat().filter((variable) => values[variable] > 0.5);
    this.program.require(
      chosen.map((variable) => [variable, 1]),
      0,
      chosen.length - 1,
    );
  }

  /** How far the unit's sum is above its threshold. */
  private marginOf({ weights, threshold }: StepUnit): Affine {
    const margin: Affine = { sum: [], constant: -threshold, least: 0, most: 0 };
    for (const [i, open] of this.gains.parents.entries()) {
      const own = open.map(({ state }) => weights[i][state]);
      const lowest = Math.min(...own);
      margin.constant += lowest;
      margin.most += Math.max(...own) - lowest;
      for (const [j, weight] of own.entries()) margin.sum.push([this.states[i][j], weight - lowest]);
    }
    return { ...margin, least: margin.constant, most: margin.most + margin.constant };
  }

  /** Makes one of some variables 1, which says between which cuts the value lies. Each big M is as small as it can be. */
  private locate(value: Affine, cuts: readonly number[], gains: readonly number[]): number[] {
    const { program } = this;
    const { sum, constant, least, most } = value;
    const variables = program.choice(gains);
    // The solver drops tiny coefficients and refuses huge ones, and a threshold means the same at any scale.
    const scale = Math.max(most - least, Math.abs(least) * Number.EPSILON) || 1;
    const within = (end: number) => clamp(end, least - scale, most + scale);
    const past = (ends: readonly number[]): Sum => [
      ...sum.map(([variable, weight]) => [variable, weight / scale] as const),
      ...variables.map((variable, i) => [variable, (constant - within(ends[i])) / scale] as const),
    ];
    program.require(past([least, ...cuts]), 0, Infinity);
    program.require(past([...cuts, most]), -Infinity, 0);
    return variables;
  }

  private addTable({ units, cuts }: StepTable, gains: readonly number[]): void {
    // A child that says nothing of its context still counts in the objective.
    if (gains.every((gain) => gain === gains[0])) return void this.program.choice([gains[0]]);
    const score: Affine = { sum: [], constant: 0, least: 0, most: 0 };
    for (const unit of units.filter(({ vote }) => vote !== 0)) {
      const [, fires] = this.locate(this.marginOf(unit), [0], [0, 0]);
      score.sum.push([fires, unit.vote]);
      score.least += Math.min(unit.vote, 0);
      score.most += Math.max(unit.vote, 0);
    }
    this.locate(score, cuts, gains);
  }
}
