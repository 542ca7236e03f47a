// A Bayesian network's tables from incomplete rows, after Van den Broeck, Mohan, Choi and Pearl (2015).
import type { Context } from "../../../context.js";
import type { CategoricalColumn } from "../../../data/column.js";
import type { Table } from "../../../data/table.js";
import { Fault } from "../../../errors.js";
import { hasTime } from "../../../learn/pace.js";
import type { StreamLearner, TimeLimit } from "../../../model/learner.js";
import type { JsonObject } from "../../../model/model.js";
import { sum } from "../../../numeric/arrays.js";
import { quoteAll } from "../../../wording.js";
import { networkOf } from "../network.js";
import { asLearned } from "../stored-network.js";
import { modelOfNetwork } from "../to-model.js";
import { learnByDeletion } from "./deletion.js";
import { assumptionWarnings, deletionMetrics, deletionWarnings, gapMetrics } from "./diagnostics.js";
import { eStepOf } from "./em.js";
import { engineFor, entriesWithin } from "./engines.js";
import { type GappyRows, mergeRepeats, missingRates } from "./gappy-rows.js";
import { checkTableSizes, namedGraphOf, parentsIn } from "./graph.js";
import { methodOf, type Problem } from "./method.js";
import type { NetworkOptions } from "./options.js";
import { readGappyRows } from "./read-rows.js";
import { isEmQuick, learnByEm } from "./restarts.js";

/** Compiling gets this long even if learning used the time up. */
const LEAST_SECONDS_TO_COMPILE = 2;

interface Estimated {
  readonly tables: readonly Float64Array[];
  readonly metrics: JsonObject;
}

export function estimateTables(
  rows: GappyRows,
  problem: Problem,
  options: NetworkOptions,
  limit: TimeLimit,
  context: Context,
): Estimated {
  const { deletion, em } = methodOf(options, problem);
  const gaps = gapMetrics(rows, problem);
  if (deletion.estimator === "listwise" && gaps.completeRows === 0) {
    throw new Fault(
      "invalid-dataset",
      "Every row has a gap, so listwise deletion leaves none. Use the estimator factored.",
    );
  }
  const warnings = assumptionWarnings(options, deletion, problem);
  const deleted =
    options.start === "random"
      ? undefined
      : learnByDeletion(rows, problem.parents, deletion, context, () => hasTime(limit));
  const metrics = {
    assumption: deletion.assumption,
    ...gaps,
    ...(deleted && deletionMetrics(deleted, deletion, problem)),
    warnings,
  };

  const distinct = em === "no" ? rows : mergeRepeats(rows, () => context.checkCancelled());
  const triesEm = !deleted || em === "yes" || (em === "if-quick" && isEmQuick(distinct, problem, limit, context));
  const last = triesEm
    ? learnByEm(distinct, problem, deleted?.tables, options, limit, context)
    : { tables: deleted.tables, metrics: {} };
  // EM hands deletion's tables back if it had no time for an iteration.
  const isDeleted = deleted && last.tables === deleted.tables;
  if (isDeleted) warnings.push(...deletionWarnings(deleted, deletion, problem));
  for (const warning of warnings) context.warn(warning);
  return {
    tables: last.tables,
    metrics: { estimator: isDeleted ? deletion.estimator : "em", ...metrics, ...last.metrics },
  };
}

/** The mean over held-out rows, gaps summed out. A row without a weight counts once. */
async function validate(
  table: Table,
  { columns, arities, parents }: Problem,
  { tables }: Estimated,
  limit: TimeLimit,
  context: Context,
) {
  const width = table.columns.length;
  const values = table.values.map((x, at) => (at % width === arities.length && Number.isNaN(x) ? 1 : x));
  const rows = await readGappyRows({ ...table, tables: [{ ...table, values }] }, arities, context);
  const checkCancelled = () => context.checkCancelled();
  const wished = entriesWithin(limit.seconds / 10, table.rows, arities.length);
  const { engine, inference } = engineFor(undefined, arities, parents, wished, checkCancelled);
  const expected = eStepOf(
    rows,
    columns,
    parents,
    inference,
  )(tables, () => {
    checkCancelled();
    return limit.secondsLeft() > 0;
  });
  if (!expected) context.warn("No time was left to score the validation rows. Use evaluate on the model.");
  return {
    validationLogLikelihood: expected && expected.logLikelihood / sum(rows.weights),
    validationExact: expected && (engine === "jointree" || missingRates(rows).every((rate) => rate === 0)),
  };
}

export const bayesianNetwork: StreamLearner<NetworkOptions> = {
  async fromStream(stream, options, limit, context) {
    const graph = namedGraphOf(options);
    const columns = stream.columns.slice(0, graph.size) as CategoricalColumn[];
    const arities = columns.map(({ categories }) => categories.length);
    const stateless = columns.filter((_, variable) => arities[variable] === 0).map(({ name }) => name);
    if (stateless.length > 0) {
      throw new Fault(
        "invalid-dataset",
        `There are no values in ${quoteAll(stateless)}. List each one's \`categories\` in "columns".`,
      );
    }
    const parents = parentsIn(columns, graph);
    checkTableSizes(columns, arities, parents);
    const outside = stream.leftOut.filter((name) => name !== options.weightColumn);
    if (outside.length > 0) context.warn(`Left out, as they are not in the graph: ${quoteAll(outside, 50)}.`);

    const rows = await readGappyRows(stream, arities, context);
    const problem = { columns, arities, parents, rates: missingRates(rows) };
    const estimated = estimateTables(rows, problem, options, limit, context);
    const scores = stream.validation && (await validate(stream.validation, problem, estimated, limit, context));

    const factors = estimated.tables.map((values, variable) => ({
      variables: [...parents[variable], variable],
      values,
    }));
    const model = modelOfNetwork(networkOf("bayesian", columns, factors), {
      leftOut: options.weightColumn === undefined ? outside : [...outside, options.weightColumn],
      seconds: Math.max(limit.secondsLeft(), LEAST_SECONDS_TO_COMPILE),
      checkCancelled: () => context.checkCancelled(),
      warn: (message) => context.warn(message),
    });
    return { model: asLearned(model), metrics: { ...estimated.metrics, ...scores } };
  },
};
