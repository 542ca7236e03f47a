// What the user needs in order to judge an estimate: how much data it rests on, and where its assumption is in doubt.
import { record } from "../../../data/records.js";
import type { JsonObject } from "../../../model/model.js";
import { sum } from "../../../numeric/arrays.js";
import { quoteAll } from "../../../wording.js";
import type { Deleted, Deletion } from "./deletion.js";
import { type GappyRows, weightsIfObserved } from "./gappy-rows.js";
import { namesWhere, type Problem } from "./method.js";
import type { NetworkOptions } from "./options.js";

/** A column with a lower missing rate than this may have lost its cells by accident. */
const STRAY_RATE = 0.01;
const HIGH_FALLBACK_SHARE = 0.25;

export function gapMetrics(rows: GappyRows, problem: Problem): JsonObject {
  return {
    rows: sum(rows.weights),
    completeRows: sum(weightsIfObserved(rows, rows.arities.keys())),
    missingRates: record(problem.columns.map(({ name }, variable) => [name, problem.rates[variable]])),
    fullyObserved: namesWhere(problem, (rate) => rate === 0),
  };
}

export function deletionMetrics(
  { families }: Deleted,
  deletion: Deletion,
  { columns, rates, parents }: Problem,
): JsonObject {
  const gappy = families.filter((_, variable) => [...parents[variable], variable].some((member) => rates[member] > 0));
  return {
    aggregation: deletion.estimator === "factored" ? deletion.aggregation : undefined,
    separatingSet: deletion.separatingSet?.map((variable) => columns[variable].name),
    strata: families.reduce((most, { strata }) => Math.max(most, strata), 1),
    fallbackShare: sum(gappy.map(({ fallbackShare }) => fallbackShare)) / (gappy.length || 1),
    families: record(
      families.map(({ rowsUsed, strata, fallbackShare }, i) => [
        columns[i].name,
        { rows: rowsUsed, strata, fallbackShare },
      ]),
    ),
  };
}

/** Doubts about what is assumed, whichever estimator runs. */
export function assumptionWarnings(options: NetworkOptions, { assumption }: Deletion, problem: Problem): string[] {
  const warnings: string[] = [];
  const { missingness } = options;
  if (missingness) {
    const unlisted = namesWhere(problem, (rate) => rate > 0 && rate < 1).filter(
      (name) => !Object.hasOwn(missingness, name),
    );
    if (unlisted.length > 0)
      warnings.push(`Not in \`missingness\`, so their gaps are taken to be pure chance: ${quoteAll(unlisted)}.`);
    if ((options.assumption ?? assumption) !== assumption) {
      warnings.push(`The graph in \`missingness\` is ${assumption}, so the estimators for ${assumption} were used.`);
    }
  }
  const unseen = namesWhere(problem, (rate) => rate === 1);
  if (unseen.length > 0) {
    warnings.push(`Never observed, so EM gave their states what meaning fits the other columns: ${quoteAll(unseen)}.`);
  }
  return warnings;
}

/** Doubts about tables that deletion has the last word on. */
export function deletionWarnings({ families, hurried }: Deleted, deletion: Deletion, problem: Problem): string[] {
  const { assumption, estimator, separatingSet } = deletion;
  const warnings: string[] = [];
  const warn = (names: readonly string[], before: string, after: string) => {
    if (names.length > 0) warnings.push(`${before} ${quoteAll(names)}. ${after}`);
  };
  if (problem.rates.every((rate) => rate === 0)) return warnings;
  if (assumption === "mar" && estimator === "listwise") {
    warnings.push(
      "Listwise deletion is sound only under mcar. Under mar it stays biased, however many rows there are.",
    );
  } else if (assumption === "mar" && !separatingSet) {
    if (!problem.rates.includes(0)) {
      warnings.push(
        "Every column has gaps, so none can explain the others' and this is the estimate for mcar. The estimator em needs no whole column.",
      );
    }
    warn(
      namesWhere(problem, (rate) => rate > 0 && rate < STRAY_RATE),
      "Under mar only columns without gaps can explain gaps, and a few stray ones rule out",
      "If those bear on other gaps, fill or drop such rows, or use the estimator em.",
    );
  }
  const narrow = assumption === "mar" && !separatingSet ? "Name the causes of gaps in `separatingSet`, or use" : "Try";
  warn(
    namesWhere(problem, (_, variable) => families[variable].fallbackShare > HIGH_FALLBACK_SHARE),
    "For want of usable rows, a coarser estimate gave over a quarter of the tables of",
    assumption === "mnar" ? "They need more rows." : `${narrow} the estimator em.`,
  );
  warn(
    namesWhere(problem, (_, variable) => hurried.includes(variable)),
    "Time ran out, so direct deletion stood in for factored at",
    'Raise "timeLimitSeconds".',
  );
  return warnings;
}
