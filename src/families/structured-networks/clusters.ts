// The cluster DAG of a request, checked against the table's columns.
import type { Column } from "../../data/column.js";
import { columnIndex, firstRepeat } from "../../data/column-names.js";
import { Fault } from "../../errors.js";
import type { Cluster } from "../../logic/clusters/structured-network.js";
import type { ClusterRules } from "../../logic/psdd/conditional-sdd.js";
import type { Domain } from "../../logic/rules/domain.js";
import { type Constraint, variablesOf } from "../../logic/rules/formula.js";
import { type Rule, readRules } from "../../logic/rules/read-rules.js";
import { topologicalOrder } from "../../logic/topological-order.js";
import { quote, quoteAll } from "../../wording.js";

export interface ClusterRequest {
  readonly name: string;
  readonly columns: readonly string[];
  readonly parents?: readonly string[];
  readonly rules?: readonly Rule[];
  readonly splitBy?: readonly string[];
}

export interface ClusterDag {
  readonly requests: readonly ClusterRequest[];
  readonly clusters: readonly Cluster[];
  /** Parents first. */
  readonly order: readonly number[];
}

const invalid = (complaint: string) => new Fault("invalid-request", complaint);

function variablesIn({ name, columns: names }: ClusterRequest, columns: readonly Column[], leftOut: readonly string[]) {
  try {
    return names.map((column) => columnIndex(columns, column, leftOut));
  } catch (error) {
    throw error instanceof Fault ? new Fault(error.code, `In cluster ${quote(name)}: ${error.message}`) : error;
  }
}

export function readDag(
  requests: readonly ClusterRequest[],
  columns: readonly Column[],
  leftOut: readonly string[],
): ClusterDag {
  const names = requests.map(({ name }) => name);
  const repeat = firstRepeat(names);
  if (repeat !== undefined) throw invalid(`Two clusters have the name ${quote(repeat)}.`);
  const positions = new Map(names.map((name, at) => [name, at]));
  const homes = new Map<number, string>();
  const clusters = requests.map((request): Cluster => {
    const { name, parents = [] } = request;
    const variables = variablesIn(request, columns, leftOut);
    for (const variable of variables) {
      const home = homes.get(variable);
      const where = home === name ? `twice in cluster ${quote(name)}` : `in both ${quote(home)} and ${quote(name)}`;
      if (home !== undefined) throw invalid(`Column ${quote(columns[variable].name)} is ${where}. List it once.`);
      homes.set(variable, name);
    }
    const stray = parents.find((parent) => !positions.has(parent));
    if (stray !== undefined) {
      throw invalid(`Cluster ${quote(name)} has the parent ${quote(stray)}, but the clusters are ${quoteAll(names)}.`);
    }
    return { name, variables, parents: [...new Set(parents)].map((parent) => positions.get(parent) as number) };
  });
  const homeless = columns.filter((_, variable) => !homes.has(variable)).map(({ name }) => name);
  if (homeless.length > 0) throw invalid(`No cluster has ${quoteAll(homeless)}. Put each in one, or in "exclude".`);
  const parents = clusters.map(({ parents }) => parents);
  return { requests, clusters, order: topologicalOrder(parents, clusters, "invalid-request") };
}

/** Each cluster's rules, which may speak only of it and its parents. */
export function readClusterRules({ requests, clusters }: ClusterDag, domains: readonly Domain[]): ClusterRules[] {
  return clusters.map(({ name, variables, parents }, at) => {
    const { rules = [], splitBy = [] } = requests[at];
    const owner = `cluster ${quote(name)}`;
    const above = parents.flatMap((parent) => clusters[parent].variables);
    const confine = (constraints: readonly Constraint[], scope: readonly number[], what: string) => {
      const known = new Set(scope);
      for (const { name, formula } of constraints) {
        const stray = [...variablesOf(formula)].find((variable) => !known.has(variable));
        if (stray !== undefined) throw invalid(`In ${name}: ${quote(domains[stray].name)} is not a column of ${what}.`);
      }
      return constraints;
    };
    // A CNF's variables count over the cluster's own columns, unless it names others.
    const own = rules.map((rule) =>
      typeof rule !== "string" && rule.cnf !== undefined ? { columns: requests[at].columns, ...rule } : rule,
    );
    const constraints = readRules(own, domains, ` of ${owner}`);
    const distinctions = readRules(splitBy, domains, ` in "splitBy" of ${owner}`);
    return {
      owner,
      variables,
      constraints: confine(constraints, [...variables, ...above], "the cluster or of its parents"),
      distinctions: confine(distinctions, above, "the cluster's parents").map(({ formula }) => formula),
    };
  });
}
