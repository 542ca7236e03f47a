// Settles what is assumed and which estimator runs. It is asked before the job, and again once the gaps are known.
import type { Column } from "../../../data/column.js";
import { columnIndex } from "../../../data/column-names.js";
import { Fault } from "../../../errors.js";
import { quote, quoteAll } from "../../../wording.js";
import type { Deletion } from "./deletion.js";
import { type Parents, tooWideToFactor } from "./graph.js";
import { type Assumption, checkRecoverable, classify, type Missingness } from "./missingness.js";
import type { Estimator, NetworkOptions } from "./options.js";

export interface Problem {
  readonly columns: readonly Column[];
  readonly arities: readonly number[];
  readonly parents: Parents;
  /** Each variable's missing rate. Before the rows are read, it is 1 for those that have no column and else 0. */
  readonly rates: readonly number[];
}

interface Method {
  /** The estimate itself, or EM's start. */
  readonly deletion: Deletion;
  readonly em: "yes" | "no" | "if-quick";
}

const EM_OPTIONS = ["start", "restarts", "engine", "iterations", "tolerance", "emSeconds"] as const;

const refusal = (message: string) => new Fault("invalid-request", message);

export function namesWhere({ columns, rates }: Problem, test: (rate: number, variable: number) => boolean): string[] {
  return columns.filter((_, variable) => test(rates[variable], variable)).map(({ name }) => name);
}

/** The request's missingness graph. A variable that has gaps and is not listed loses its cells by pure chance. */
function missingnessOf({ missingness }: NetworkOptions, { columns, rates }: Problem): Missingness | undefined {
  if (!missingness) return undefined;
  const graph = new Map<number, number[]>(rates.flatMap((rate, variable) => (rate > 0 ? [[variable, []]] : [])));
  for (const [name, causes] of Object.entries(missingness)) {
    graph.set(
      columnIndex(columns, name),
      causes.map((cause) => columnIndex(columns, cause)),
    );
  }
  checkRecoverable(
    graph,
    columns.map(({ name }) => name),
  );
  return graph;
}

function assumptionOf({ assumption, separatingSet }: NetworkOptions, graph?: Missingness): Assumption {
  if (separatingSet && (graph || (assumption ?? "mar") !== "mar")) {
    throw refusal("`separatingSet` goes with the assumption mar, in place of `missingness`.");
  }
  if (!graph) {
    if (assumption !== "mnar") return assumption ?? "mar";
    throw refusal(
      'The assumption mnar needs `missingness`, such as {"x": ["y"], "y": ["x"]} if each of the two hides the other.',
    );
  }
  const found = classify(graph);
  const ranks = ["mcar", "mar", "mnar"];
  if (ranks.indexOf(found) <= ranks.indexOf(assumption ?? found)) return found;
  throw refusal(
    `The graph in \`missingness\` is ${found}, which the assumption ${assumption} does not cover. Leave one of them out.`,
  );
}

function separatorsOf({ separatingSet }: NetworkOptions, problem: Problem, graph?: Missingness): number[] | undefined {
  const separators = graph
    ? [...new Set([...graph.values()].flat())]
    : separatingSet?.map((name) => columnIndex(problem.columns, name));
  const gappy = namesWhere(problem, (rate, variable) => rate > 0 && !!separators?.includes(variable));
  if (gappy.length === 0) return separators;
  throw refusal(`The columns in \`separatingSet\` must have no gaps, but there are some in ${quoteAll(gappy)}.`);
}

/** The estimator that the request names or implies, if any. */
function estimatorOf(options: NetworkOptions, problem: Problem, assumption: Assumption): Estimator | undefined {
  const unseen = namesWhere(problem, (rate) => rate === 1);
  const emOption = EM_OPTIONS.find((option) => options[option] !== undefined);
  const estimator = options.estimator ?? (emOption || unseen.length > 0 ? "em" : undefined);
  if (emOption && estimator !== "em") throw refusal(`\`${emOption}\` applies only to the estimator em.`);
  if (unseen.length > 0 && estimator !== "em") {
    throw refusal(
      `Deletion cannot learn a variable that is never observed: ${quoteAll(unseen)}. Use the estimator em.`,
    );
  }
  if (assumption !== "mnar") return estimator;
  if ((estimator ?? "direct") === "direct") return "direct";
  throw refusal(
    `Under mnar the estimator ${estimator} is biased. Only direct serves it, and every variable must be observed in some row.`,
  );
}

export function methodOf(options: NetworkOptions, problem: Problem): Method {
  const { aggregation = "inverse-variance", pseudocount = 1 } = options;
  const missingness = missingnessOf(options, problem);
  const assumption = assumptionOf(options, missingness);
  const separatingSet = assumption === "mar" ? separatorsOf(options, problem, missingness) : undefined;
  const asked = estimatorOf(options, problem, assumption);
  if (options.aggregation && (asked === "listwise" || asked === "direct")) {
    throw refusal("`aggregation` applies only to factored deletion.");
  }
  const wide = tooWideToFactor(problem.arities, problem.parents);
  if (wide >= 0 && asked === "factored") {
    throw refusal(
      `${quote(problem.columns[wide].name)} has too many parents for factored deletion. Use the estimator direct or em.`,
    );
  }
  const estimator = asked && asked !== "em" ? asked : wide >= 0 ? "direct" : "factored";
  const hasGaps = problem.rates.some((rate) => rate > 0);
  return {
    deletion: { assumption, estimator, aggregation, pseudocount, separatingSet, missingness },
    em: asked === "em" ? "yes" : !asked && hasGaps && !options.aggregation ? "if-quick" : "no",
  };
}
