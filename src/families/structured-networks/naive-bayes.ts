// Structured naive Bayes (Shen, 2020, Section 4.7): the label is one cluster, and the only parent of every other.
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import type { Learned, TimeLimit, TrainingData } from "../../model/learner.js";
import type { ClusterRequest } from "./clusters.js";
import { checkNetwork, type NetworkOptions, type SharedOptions, structuredNetwork } from "./learner.js";

export interface NaiveBayesOptions extends SharedOptions {
  readonly targetGroup?: Pick<ClusterRequest, "columns" | "rules">;
  readonly groups?: readonly Omit<ClusterRequest, "parents">[];
}

function asNetwork(options: NaiveBayesOptions, columns: readonly Column[], target: string | undefined): NetworkOptions {
  const { targetGroup = target === undefined ? undefined : { columns: [target] }, groups = [], ...shared } = options;
  if (!targetGroup || (target !== undefined && !targetGroup.columns.includes(target))) {
    throw new Fault(
      "invalid-request",
      'Name what to predict: one column as "target", or several as the option "targetGroup".',
    );
  }
  const names = new Set(groups.map(({ name }) => name));
  const freshName = (wanted: string) => {
    let name = wanted;
    while (names.has(name)) name += "'";
    names.add(name);
    return name;
  };
  const root = { ...targetGroup, name: freshName(targetGroup.columns.length === 1 ? targetGroup.columns[0] : "label") };
  const grouped = new Set([root, ...groups].flatMap((cluster) => cluster.columns));
  const singles = columns.flatMap(({ name }) => (grouped.has(name) ? [] : { name: freshName(name), columns: [name] }));
  const features = [...groups, ...singles].map((cluster) => ({ ...cluster, parents: [root.name] }));
  // A label of several columns has too many states for each to be learned on its own.
  const contexts = shared.contexts ?? (targetGroup.columns.length === 1 ? "separate" : "learned");
  return { ...shared, contexts, clusters: [root, ...features] };
}

export function checkNaiveBayes(options: NaiveBayesOptions, plan: TrainingPlan): void {
  const columns = plan.columns.map(({ column }) => column);
  checkNetwork(asNetwork(options, columns, plan.target), plan);
}

export function structuredNaiveBayes(
  data: TrainingData,
  options: NaiveBayesOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const { columns } = data.table;
  const target = data.target === undefined ? undefined : columns[data.target].name;
  return structuredNetwork(data, asNetwork(options, columns, target), limit, context);
}
