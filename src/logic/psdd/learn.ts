import type { Table } from "../../data/table.js";
import { variablesUnder } from "../vtree.js";
import { Flows } from "./flows.js";
import type { Psdds } from "./psdds.js";

const MOST_ITERATIONS = 100;
/** EM stops once a pass changes the mean log-likelihood by less than this. */
const TOLERANCE = 1e-6;
/** With no smoothing, an element that no row takes keeps this weight, so that what is allowed stays possible. */
export const LEAST_COUNT = 1e-100;

interface Learning {
  /** Added to the count of every element and every allowed state. */
  readonly pseudocount: number;
  /** Each node also gets so many rows' worth of the parameters that it starts with. */
  readonly priorRows?: number;
  /** By row. Each is 1 without this. */
  readonly weights?: ArrayLike<number>;
  /** Which of the roots a row is for, or -1 to pass it over. Without this, all are for the first. */
  rootOf?(row: number): number;
  readonly maxIterations?: number;
  /** Asked before each further pass of EM. */
  carryOn?(): boolean;
}

interface LearnedPsdds {
  /** New, unshared nodes, in the order of those given. */
  readonly roots: number[];
  /** The rows that their root rules out, which were not counted. */
  readonly impossible: number[];
  /** Of the other rows, by their weights, under the new parameters. */
  readonly logLikelihood: number;
  /** 1 if no row has a gap. */
  readonly iterations: number;
}

function hasGaps({ columns, rows, values }: Table, variables: readonly number[]): boolean {
  for (let row = 0; row < rows; row++) {
    for (const variable of variables) if (Number.isNaN(values[row * columns.length + variable])) return true;
  }
  return false;
}

/**
 * The parameters of highest likelihood, by counting (Kisa et al., 2014), or by EM from the roots' own if rows have gaps.
 * Variable i is column i of the table. A node that several roots reach pools their rows.
 */
export function learnParameters(
  psdds: Psdds,
  roots: readonly number[],
  table: Table,
  learning: Learning,
): LearnedPsdds {
  const { pseudocount, priorRows = 0, weights, rootOf, maxIterations = MOST_ITERATIONS, carryOn } = learning;
  const width = table.columns.length;
  const learned = psdds.copies(roots);
  const nodes = psdds.below(learned);
  const flows = new Flows(psdds);
  const { counts } = flows;
  const smoothing = counts.map((_, element) =>
    Math.max(pseudocount + priorRows * Math.exp(psdds.logThetas[element]), LEAST_COUNT),
  );

  function countRows() {
    const pass = { impossible: [] as number[], logLikelihood: 0, weight: 0 };
    counts.fill(0);
    for (let row = 0; row < table.rows; row++) {
      const [root, weight] = [rootOf?.(row) ?? 0, weights?.[row] ?? 1];
      if (root < 0) continue;
      const log = flows.count(learned[root], table.values.subarray(row * width, (row + 1) * width), weight);
      if (log === -Infinity) {
        pass.impossible.push(row);
      } else {
        pass.logLikelihood += weight * log;
        pass.weight += weight;
      }
    }
    return pass;
  }

  /** No other node reaches the copies, so they can change in place. Gives the log-likelihood of the counts. */
  function refit(): number {
    let logLikelihood = 0;
    for (const node of nodes) {
      const [first, end] = [psdds.firstOf(node), psdds.endOf(node)];
      let total = 0;
      for (let element = first; element < end; element++) total += counts[element] + smoothing[element];
      for (let element = first; element < end; element++) {
        psdds.logThetas[element] = Math.log((counts[element] + smoothing[element]) / total);
        logLikelihood += counts[element] * psdds.logThetas[element];
      }
    }
    return logLikelihood;
  }

  const { impossible, weight, logLikelihood: atStart } = countRows();
  if (!hasGaps(table, variablesUnder(psdds.vtree, psdds.placeOf(roots[0]))))
    return { roots: learned, impossible, logLikelihood: refit(), iterations: 1 };
  for (let iterations = 1, before = atStart; ; iterations++) {
    refit();
    const { logLikelihood } = countRows();
    const isSettled = Math.abs(logLikelihood - before) <= TOLERANCE * weight;
    if (isSettled || iterations >= maxIterations || carryOn?.() === false) {
      return { roots: learned, impossible, logLikelihood, iterations };
    }
    before = logLikelihood;
  }
}
