import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { cellOf, type EvidenceRow, rowOf } from "../../data/evidence/evidence-rows.js";
import { spell } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { RowRun } from "../../model/operation.js";
import { argMax } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { priorsOf } from "../../query/distributions/priors.js";
import { columnsNamed, impossibleEvidence, perRow, type ReadingOptions, readerFor } from "../../query/rows.js";
import { quote } from "../../wording.js";
import { isNaiveBayes } from "./naive-bayes-circuit.js";
import { RowQuestions } from "./row-questions.js";

interface SupportOptions extends ReadingOptions {
  readonly target?: string;
}

interface Influence {
  name: string;
  probabilityWithout: number;
}

interface Support {
  prediction: string | number;
  probability: number;
  supporting: Influence[];
  opposing: Influence[];
  selected: string[];
  selectedProbability: number;
  exact: boolean;
}

const MOST_CLASSES = 256;
/** The passes that a row may spend on proving that no smaller set will do. */
const MOST_PASSES = 8192;
/** Log odds this close are a tie. */
const ROUNDING = 1e-11;

/** The likeliest class. Between two, a tie goes to the second, as F(x) >= 0.5 does. */
function decide(logs: Float64Array): number {
  return logs.length === 2 ? Number(logs[1] >= logs[0]) : argMax(logs);
}

function probabilityOf(logs: Float64Array, decision: number): number {
  const shares = logs.slice();
  toShares(shares);
  return shares[decision];
}

/** Unlike a probability, this tells near certainties apart. */
function logOdds(logs: Float64Array, decision: number): number {
  return logs[decision] - toShares(logs.filter((_, k) => k !== decision));
}

/** The decision's lead over its nearest rival. */
function lead(logs: Float64Array, decision: number): number {
  return logs[decision] - Math.max(...logs.filter((_, k) => k !== decision));
}

function* subsetsOf(items: readonly number[], size: number, from = 0): Generator<number[]> {
  if (size === 0) yield [];
  for (let i = from; size > 0 && i + size <= items.length; i++) {
    for (const rest of subsetsOf(items, size - 1, i + 1)) yield [items[i], ...rest];
  }
}

interface Selection {
  readonly selected: readonly number[];
  readonly logs: Float64Array;
}

/** Shows the supporting column that adds most to the decision's lead, until the decision is back. */
function selectGreedily(ask: RowQuestions, supporting: readonly number[], decision: number, context: Context) {
  const hidden = [...supporting];
  const selected: number[] = [];
  let [logs] = ask.hiding([hidden]);
  while (decide(logs) !== decision && hidden.length > 0) {
    context.checkCancelled();
    const options = ask.showingEach(hidden, logs);
    const best = argMax(options.map((option) => lead(option, decision)));
    selected.push(...hidden.splice(best, 1));
    logs = options[best];
  }
  return { selected, logs };
}

/** Tries every smaller set, smallest first, as far as the budget goes. The greedy search has tried those of one. */
function selectSmallest(
  ask: RowQuestions,
  supporting: readonly number[],
  decision: number,
  greedy: Selection,
  context: Context,
): Selection & { exact: boolean } {
  let passes = 0;
  for (let size = 2, count = supporting.length; size < greedy.selected.length; size++) {
    context.checkCancelled();
    count *= (supporting.length - size + 1) / size;
    passes += count * greedy.logs.length;
    if (passes > MOST_PASSES) return { ...greedy, exact: false };
    const subsets = [...subsetsOf(supporting, size)];
    const options = ask.hiding(subsets.map((shown) => supporting.filter((column) => !shown.includes(column))));
    const best = argMax(options.map((option) => lead(option, decision)));
    if (decide(options[best]) === decision) return { selected: subsets[best], logs: options[best], exact: true };
  }
  return { ...greedy, exact: true };
}

function classesIn(model: CircuitModel, name: unknown): { target: number; classes: Float64Array } {
  if (typeof name !== "string") throw new Fault("invalid-request", 'Name the class to explain in "target".');
  const [target] = columnsNamed(model, [name]);
  const prior = priorsOf(model.circuit)[target];
  const classes = prior.leaves.listed;
  if (classes.length >= 2 && classes.length <= MOST_CLASSES && prior.isListed(1e-6)) return { target, classes };
  throw new Fault(
    "invalid-request",
    `The target ${quote(name)} is no class. Name a column of 2 to ${MOST_CLASSES} categories, or of a few integers.`,
  );
}

/** Support and opposing features, and the sufficient explanation, of Khosravi (2023, definitions 4 and 5). */
export function supportFeatures(model: CircuitModel, options: SupportOptions, context: Context): RowRun<Support> {
  const { circuit } = model;
  const { columns } = circuit;
  const { target, classes } = classesIn(model, options.target ?? model.stored.meta.target);
  const isBinary = classes.length === 2;
  const isAdditive = isNaiveBayes(circuit.source, target, classes);
  // With one rival to beat, the strongest few values are then the best few.
  const isGreedyExact = isAdditive && isBinary;

  function explain(row: EvidenceRow) {
    context.checkCancelled();
    const ask = new RowQuestions(circuit, target, classes, row, isAdditive);
    const [whole] = ask.hiding([[]]);
    if (whole.every((log) => log === -Infinity)) return impossibleEvidence;
    const decision = decide(whole);
    const odds = logOdds(whole, decision);
    const known = [...columns.keys()].filter((column) => cellOf(row, column) !== undefined);
    const features = ask
      .hidingEach(known)
      .map((logs, i) => ({ column: known[i], logs, oddsWithout: logOdds(logs, decision) }))
      .sort((a, b) => a.oddsWithout - b.oddsWithout || 0);
    // A feature that changes nothing counts as support, except for the first of two classes.
    const supports = ({ oddsWithout }: { oddsWithout: number }) =>
      isBinary && decision === 0 ? oddsWithout < odds - ROUNDING : oddsWithout <= odds + ROUNDING;
    const influenceOf = ({ column, logs }: (typeof features)[number]) => ({
      name: columns[column].name,
      probabilityWithout: probabilityOf(logs, decision),
    });

    const supporting = features.filter(supports);
    const opposing = features.filter((feature) => !supports(feature)).reverse();
    const candidates = supporting.map(({ column }) => column);
    const greedy = selectGreedily(ask, candidates, decision, context);
    const { selected, logs, exact } = isGreedyExact
      ? { ...greedy, exact: true }
      : selectSmallest(ask, candidates, decision, greedy, context);
    return {
      prediction: spell(columns[target], classes[decision]),
      probability: probabilityOf(whole, decision),
      supporting: supporting.map(influenceOf),
      opposing: opposing.map(influenceOf),
      selected: selected.map((column) => columns[column].name),
      selectedProbability: probabilityOf(logs, decision),
      exact,
    };
  }

  return perRow(readerFor(model, options, [target]), (evidence) =>
    Array.from({ length: evidence.rows }, (_, row) => explain(rowOf(evidence, row))),
  );
}
