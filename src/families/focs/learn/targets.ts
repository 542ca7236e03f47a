// The learner `focs` as a request meets it: a table for each target, and with step units the parents' priors too.
import type { Context } from "../../../context.js";
import { columnIndex } from "../../../data/column-names.js";
import { columnValues, type Table } from "../../../data/table.js";
import type { TrainingPlan } from "../../../data/training-plan.js";
import { Fault } from "../../../errors.js";
import { checkFinite, isOpen } from "../../../logic/rules/columns.js";
import type { Learned, TimeLimit, TrainingData } from "../../../model/learner.js";
import { concatenate, normalise } from "../../../numeric/arrays.js";
import { quote } from "../../../wording.js";
import { valuesOf } from "../reason/step-network.js";
import { storeNetwork } from "../reason/stored-network.js";
import { checkFocs, type FocsOptions, learnFocs } from "./learner.js";

export interface TargetsOptions extends FocsOptions {
  readonly targets?: readonly string[];
}

export function checkTargets({ targets, ...options }: TargetsOptions, plan: TrainingPlan): void {
  const refusal = (message: string) => new Fault("invalid-request", message);
  if ((targets === undefined) === (plan.target === undefined)) {
    throw refusal("The learner focs needs either `target`, the column to predict, or the option `targets`.");
  }
  if (!targets) return void checkFocs(options, plan);
  const { method = "contexts", activation = "step" } = options;
  if (method !== "contexts" || activation !== "step") {
    throw refusal('With "targets" the model has contexts and step units. Leave out "method" and "activation".');
  }
  const columns = plan.columns.map(({ column }) => column);
  for (const target of targets) {
    columnIndex(columns, target);
    checkFocs(options, { ...plan, target });
  }
  const parents = plan.columns.filter(({ column }) => !targets.includes(column.name));
  if (parents.length === 0) throw refusal('Every column is in "targets". Keep another to predict them from.');
  checkFinite(parents.filter((parent) => !isOpen(parent)).map(({ column }) => column));
}

/** Each parent's own distribution, with one added to every count. There are none if some parent's values are too many. */
function priorsOf(table: Table, parents: readonly number[]): Float64Array | undefined {
  const values = parents.map((parent) => valuesOf(table.columns[parent]));
  if (values.some((own) => own.length === 0)) return undefined;
  return concatenate(
    parents.map((parent, i) => {
      const counts = new Float64Array(values[i].length).fill(1);
      for (const cell of columnValues(table, parent)) if (!Number.isNaN(cell)) counts[cell - values[i][0]]++;
      normalise(counts);
      return counts;
    }),
  );
}

function withPriors({ model, metrics }: Learned, priors: Float64Array | undefined): Learned {
  return { model: priors ? { ...model, arrays: { ...model.arrays, priors } } : model, metrics };
}

function narrowed({ columns, rows, values }: Table, kept: readonly number[]): Table {
  const cellAt = (cell: number) => values[Math.floor(cell / kept.length) * columns.length + kept[cell % kept.length]];
  return {
    columns: kept.map((column) => columns[column]),
    rows,
    values: new Float64Array(rows * kept.length).map((_, cell) => cellAt(cell)),
  };
}

/** An even share of the time that is left, from now on. */
function shareOf(limit: TimeLimit, shares: number): TimeLimit {
  const left = limit.secondsLeft();
  const seconds = Math.max(left, 0) / shares;
  return { seconds, secondsLeft: () => seconds - (left - limit.secondsLeft()) };
}

export function learnTargets(
  data: TrainingData,
  { targets, ...options }: TargetsOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const { table, validation, leftOut } = data;
  const children = targets?.map((name) => columnIndex(table.columns, name, leftOut)) ?? [data.target as number];
  const parents = [...table.columns.keys()].filter((column) => !children.includes(column));
  if (!targets) {
    const hasSteps = options.activation === "step" && options.method !== "mlp";
    return withPriors(learnFocs(data, options, limit, context), hasSteps ? priorsOf(table, parents) : undefined);
  }

  checkFinite(parents.map((parent) => table.columns[parent]));
  const priors = priorsOf(table, parents);
  const tables = children.map((child, i) => {
    const kept = [...parents, child];
    const own = { table: narrowed(table, kept), validation: validation && narrowed(validation, kept) };
    const progress = (fraction: number) =>
      context.progress((i + fraction) / children.length, `Fitting ${quote(targets[i])}`);
    const learned = learnFocs(
      { ...own, target: parents.length, leftOut, bounds: new Map() },
      { ...options, activation: "step" },
      shareOf(limit, children.length - i),
      { ...context, progress },
    );
    return withPriors(learned, priors);
  });
  return {
    model: storeNetwork(tables.map(({ model }) => model)),
    metrics: { rows: table.rows, targets: tables.map(({ metrics }, i) => ({ target: targets[i], ...metrics })) },
  };
}
