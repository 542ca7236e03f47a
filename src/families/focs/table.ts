// A functional context-specific table (Shen 2020, definition 17): a function of the parents, cut into a few intervals.
import type { Table } from "../../data/table.js";
import { applyMlp, layersOf, type Mlp } from "../../neural/mlp.js";
import { Tape } from "../../neural/tape.js";
import { indices } from "../../numeric/arrays.js";
import { type Inputs, inputBatch, scaled, widthOf } from "../../predict/supervised/network-inputs.js";

/** A function of the parents: the logit of the child's class 1, by a network with one hidden layer. */
export interface Scorer {
  readonly inputs: Inputs;
  readonly network: Mlp;
}

interface Contexts {
  /** Ascending. Context i holds the scores from threshold i - 1 up to, but not including, threshold i. */
  readonly thresholds: Float64Array;
  /** Of the child's class 1, by context. */
  readonly probabilities: Float64Array;
}

export interface FocsTable extends Scorer, Contexts {}

const SCORED_TOGETHER = 256;

/** The score of each row of a table of the parents. */
export function scoresOf({ inputs, network }: Scorer, table: Table, tape = new Tape()): Float64Array {
  const rows = indices(table.rows);
  const scores = new Float64Array(table.rows);
  for (let first = 0; first < table.rows; first += SCORED_TOGETHER) {
    tape.clear();
    const parameters = tape.constant(1, network.parameters.length, (numbers) => numbers.set(network.parameters));
    const batch = inputBatch(tape, inputs, table, rows.subarray(first, first + SCORED_TOGETHER));
    scores.set(applyMlp(network, parameters, batch).value.numbers, first);
  }
  return scores;
}

export function contextOf({ thresholds }: Pick<Contexts, "thresholds">, score: number): number {
  let context = 0;
  while (context < thresholds.length && score >= thresholds[context]) context++;
  return context;
}

/** A hidden unit in terms of the parents' own values. As a step, it is on where bias + the sum of its terms >= 0. */
interface HiddenUnit {
  readonly bias: number;
  /** What a parent adds at this value, which is a category's code or a number. */
  term(parent: number, value: number): number;
  /** What the unit adds to the score when it is on. */
  readonly weight: number;
}

/** The score is `bias` plus each unit's weight times its activation. */
export function hiddenUnitsOf({ inputs, network }: Scorer): { readonly bias: number; readonly units: HiddenUnit[] } {
  const [hidden, output] = layersOf(network);
  const firsts = [0];
  for (const parent of inputs.parents) firsts.push(firsts[firsts.length - 1] + widthOf(parent));
  const units = Array.from(hidden.biases, (bias, unit) => ({
    bias,
    weight: output.weights[unit],
    term(parent: number, value: number) {
      const [first, end] = [firsts[parent], firsts[parent + 1]];
      let term = 0;
      for (let input = first; input < end; input++) {
        const x = end - first === 1 ? value : Number(value === input - first);
        term += hidden.weights[input * hidden.outputs + unit] * scaled(inputs, input, x);
      }
      return term;
    },
  }));
  return { bias: output.biases[0], units };
}
