import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../../data/table.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import { warnCutShort } from "../../learn/pace.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { storeClusters } from "../../logic/clusters/stored-clusters.js";
import { StructuredNetwork } from "../../logic/clusters/structured-network.js";
import { type ConditionalLearning, learnConditional } from "../../logic/psdd/conditional-learn.js";
import { type ClusterRules, type ConditionalSdd, conditionalSdd } from "../../logic/psdd/conditional-sdd.js";
import { culpritAmong, reportBroken } from "../../logic/rules/broken-rows.js";
import { checkFinite, isOpen, statesOf, widened } from "../../logic/rules/columns.js";
import { type Domain, domainOf } from "../../logic/rules/domain.js";
import type { Rule } from "../../logic/rules/read-rules.js";
import { NO_CASE, settledCases } from "../../logic/sdd/settled-cases.js";
import type { Learned, TimeLimit, TrainingData } from "../../model/learner.js";
import { indices, sum } from "../../numeric/arrays.js";
import { counted, quote } from "../../wording.js";
import { type ClusterDag, type ClusterRequest, readClusterRules, readDag } from "./clusters.js";
import { compileClusters } from "./compile.js";

export interface SharedOptions extends Partial<Omit<ConditionalLearning, "carryOn">> {
  readonly minimise?: boolean;
  readonly brokenRows?: "warn" | "error";
  readonly compile?: boolean;
  readonly maxNodes?: number;
}

export interface NetworkOptions extends SharedOptions {
  readonly clusters: readonly ClusterRequest[];
}

const ADVICE = "Split a cluster, give it fewer parents, or simplify its rules.";
/** Rules that compile in this long are vetted before there is a job. */
const VETTING = { seconds: 1, nodes: 200_000 };
/** Rules get this long however short the time limit, since there is no model without them. */
const LEAST_SECONDS = 10;

function compileAll(
  dag: ClusterDag,
  rules: readonly ClusterRules[],
  domains: readonly Domain[],
  budget: Budget,
  search: boolean,
) {
  const compiled: ConditionalSdd[] = [];
  for (const at of dag.order) {
    const above = dag.clusters[at].parents.map((parent) => compiled[parent]);
    compiled[at] = conditionalSdd(rules[at], above, domains, budget, search);
  }
  return compiled;
}

function rulesOf({ clusters }: NetworkOptions): Rule[] {
  return clusters.flatMap(({ rules = [] }) => rules);
}

export function checkNetwork(options: NetworkOptions, plan: TrainingPlan): void {
  const planned = plan.columns.map(({ column }) => column);
  const dag = readDag(options.clusters, planned, plan.textColumns);
  const split = options.clusters.find(({ splitBy }) => splitBy?.length);
  if (split && options.contexts === "tied") {
    throw new Fault(
      "invalid-request",
      `Tied contexts would undo the "splitBy" of ${quote(split.name)}. Leave one out.`,
    );
  }
  checkFinite(plan.columns.filter((entry) => !isOpen(entry)).map(({ column }) => column));
  if (plan.columns.some(isOpen)) return;
  const domains = widened(planned, rulesOf(options)).map(domainOf);
  const rules = readClusterRules(dag, domains);
  try {
    compileAll(dag, rules, domains, new Budget("the rules", ADVICE, VETTING), false);
  } catch (error) {
    if (!isOverrun(error)) throw error;
  }
}

/** The rows that every cluster's rules allow. Each of the others is named with a rule of the first cluster that it fails. */
function sortOut(
  table: Table,
  compiled: readonly ConditionalSdd[],
  rules: readonly ClusterRules[],
  { positions }: TrainingData,
  isError: boolean,
  context: Context,
) {
  const failed = new Int32Array(table.rows).fill(-1);
  for (const [at, { sdds, root }] of compiled.entries()) {
    for (const [row, found] of settledCases(sdds, [root], table).entries()) {
      if (found === NO_CASE && failed[row] < 0) failed[row] = at;
    }
  }
  const impossible = [...failed.keys()].filter((row) => failed[row] >= 0);
  const culprits = compiled.map(({ sdds }, at) => culpritAmong(sdds, rules[at].constraints));
  const culpritOf = (row: number) => culprits[failed[row]](rowOf(table, row).values);
  const broken = reportBroken(impossible, table.rows, positions, culpritOf, isError, context);
  const kept =
    impossible.length === 0
      ? table
      : selectRows(
          table,
          indices(table.rows).filter((row) => failed[row] < 0),
        );
  return { table: kept, metrics: { rows: kept.rows, brokenRows: impossible.length, broken } };
}

/** Of the rows that have no gaps and keep the rules. */
function validationScore(network: StructuredNetwork, table: Table, context: Context): number | undefined {
  const logs = Array.from({ length: table.rows }, (_, row) => {
    context.checkCancelled();
    const { values } = rowOf(table, row);
    return values.includes(Number.NaN) ? -Infinity : network.logProbability(values);
  }).filter(Number.isFinite);
  if (logs.length < table.rows) {
    context.warn(
      `Validation: the score leaves out ${counted(table.rows - logs.length, "row")} with a gap or a broken rule.`,
    );
  }
  return logs.length > 0 ? sum(logs) / logs.length : undefined;
}

export function structuredNetwork(
  data: TrainingData,
  options: NetworkOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const { contexts = "learned", maxContexts = 256, tableStates = 64, pseudocount = 1 } = options;
  const { minimise = true, compile = true, maxNodes = 1_000_000 } = options;
  const { checkCancelled } = context;
  checkFinite(data.table.columns);
  const columns = widened(data.table.columns, rulesOf(options));
  const domains = columns.map(domainOf);
  const dag = readDag(options.clusters, columns, data.leftOut);
  const rules = readClusterRules(dag, domains);

  context.progress(0.05, "Compiling the rules");
  const budget = new Budget("the rules", ADVICE, {
    seconds: Math.max(limit.secondsLeft(), LEAST_SECONDS),
    checkCancelled,
  });
  const compiled = compileAll(dag, rules, domains, budget, minimise);
  const isError = options.brokenRows === "error";
  const { table, metrics } = sortOut(statesOf(data.table, columns), compiled, rules, data, isError, context);
  // From here the time limit only cuts the search short.
  budget.close();

  const carryOn = () => {
    checkCancelled();
    return limit.secondsLeft() > 0;
  };
  const learned = compiled.map((own, at) => {
    checkCancelled();
    context.progress(0.2 + (0.5 * at) / compiled.length, `Learning ${own.owner}`);
    return learnConditional(own, table, { contexts, maxContexts, tableStates, pseudocount, carryOn });
  });
  if (!carryOn()) warnCutShort(context);
  const network = new StructuredNetwork(
    domains.map(({ labels }) => labels.length),
    dag.clusters,
    learned.map(({ conditional }) => conditional),
  );
  const clusters = learned.map(({ conditional, rows }, at) => ({
    name: dag.clusters[at].name,
    rows,
    ...conditional.size(),
  }));
  const starved = clusters.find(({ rows }) => 2 * rows < table.rows);
  if (starved) {
    context.warn(
      `Cluster ${quote(starved.name)} learned from only ${counted(starved.rows, "row")}. The others have gaps among its parents.`,
    );
  }

  let model = storeClusters(network, columns, data.leftOut);
  context.progress(0.7, "Compiling the joint circuit");
  try {
    const seconds = Math.max(limit.secondsLeft(), 1);
    if (compile) model = compileClusters(network, model, { nodes: maxNodes, seconds, checkCancelled }).model;
  } catch (error) {
    if (!isOverrun(error)) throw error;
    context.warn(
      "The network is too wide to compile quickly, so it answers from its clusters. `compile` tries harder.",
    );
  }
  return {
    model,
    metrics: {
      ...metrics,
      compiled: model.kind === "circuit",
      parameters: network.size().parameters,
      validationLogLikelihood: data.validation && validationScore(network, statesOf(data.validation, columns), context),
      clusters,
    },
  };
}
