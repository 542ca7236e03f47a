// Makes the graph's variables the columns to read, and refuses all that can be refused without a row.

import { checkColumn } from "../../../data/check-columns.js";
import { type CategoricalColumn, type Column, isOpaque } from "../../../data/column.js";
import { columnIndex, unknownColumn } from "../../../data/column-names.js";
import { checkDatasetColumns } from "../../../data/request-rows.js";
import type { PlannedColumn, TrainingPlan } from "../../../data/training-plan.js";
import { valueReader } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import { quote, quoteAll } from "../../../wording.js";
import { checkEngine } from "./engines.js";
import { checkTableSizes, type NamedGraph, namedGraphOf, parentsIn } from "./graph.js";
import { methodOf } from "./method.js";
import type { NetworkOptions } from "./options.js";

/** Before its values are collected, a column of whole numbers is taken to fill a range up to this long. */
const LONGEST_FULL_RANGE = 16;

const refusal = (message: string) => new Fault("invalid-request", message);

function variableFor(name: string, planned?: PlannedColumn): CategoricalColumn {
  const column = planned?.column;
  if (column?.type === "categorical") return column;
  if (column?.type === "integer") return { name, type: "categorical", categories: [] };
  const nature = column ? `holds ${column.type === "date" ? "dates" : "real numbers"}` : "is excluded, empty or text";
  throw refusal(
    `A network's variables are categorical, but column ${quote(name)} ${nature}. ` +
      'Take it out of the graph, or give it `categories` or the type categorical in "columns".',
  );
}

function variablesOfRequest(
  graph: NamedGraph,
  { latent = {} }: NetworkOptions,
  planned: ReadonlyMap<string, PlannedColumn>,
  offered: ReadonlyMap<string, Column>,
): CategoricalColumn[] {
  const unseen = Object.entries(latent).map(([name, categories]) => {
    if (offered.has(name)) throw refusal(`${quote(name)} is in \`latent\`, but the dataset has that column.`);
    if (!graph.has(name)) throw refusal(`${quote(name)} is in \`latent\`, but not in the graph.`);
    return checkColumn(name, { type: "categorical", categories }, "invalid-request") as CategoricalColumn;
  });
  const names = [...offered.keys()];
  for (const name of graph.keys())
    if (!offered.has(name) && !Object.hasOwn(latent, name)) throw unknownColumn(name, names);
  return [...names.filter((name) => graph.has(name)).map((name) => variableFor(name, planned.get(name))), ...unseen];
}

/** Reading a misspelt state as a gap would hide cells by their own value, which no estimator can undo. */
function checkStates(variable: CategoricalColumn, column: Column): void {
  const read = valueReader(variable);
  const values = column.type === "categorical" ? column.categories : isOpaque(column) ? [] : [column.min, column.max];
  const strays = values.filter((value) => value !== undefined && Number.isNaN(read(value))).map(String);
  if (strays.length === 0) return;
  throw new Fault(
    "unknown-category",
    `Column ${quote(column.name)} holds ${quoteAll(strays)}, but the network's states are ${quoteAll(variable.categories)}. ` +
      'To read other values as gaps, list those states as its `categories` in "columns".',
  );
}

function variablesOfNetwork(
  variables: readonly CategoricalColumn[],
  planned: ReadonlyMap<string, PlannedColumn>,
  offered: ReadonlyMap<string, Column>,
): readonly CategoricalColumn[] {
  checkDatasetColumns([...offered.values()], { columns: variables, leftOut: [] }, [], () => {});
  for (const variable of variables) {
    const [inferred, entry] = [offered.get(variable.name), planned.get(variable.name)];
    if (!inferred || inferred.type === "text") continue;
    if (!entry) throw refusal(`Column ${quote(variable.name)} is a variable of the network, so it cannot be left out.`);
    checkStates(
      variable,
      entry.column.type === "categorical" && entry.column.categories.length > 0 ? entry.column : inferred,
    );
  }
  return variables;
}

function expectedArity({ categories }: CategoricalColumn, inferred?: Column): number {
  if (categories.length > 0 || inferred?.type !== "integer") return categories.length || 1;
  const range = (inferred.max ?? 0) - (inferred.min ?? 0) + 1;
  return range <= LONGEST_FULL_RANGE ? range : 2;
}

function weightColumn(name: string, graph: NamedGraph, offered: readonly Column[]): Column {
  const column = offered[columnIndex(offered, name)];
  if (graph.has(name)) throw refusal(`The \`weightColumn\` ${quote(name)} cannot be a variable of the graph too.`);
  if ((column.type === "integer" || column.type === "real") && (column.min ?? 0) >= 0) return { name, type: "real" };
  throw refusal(`The \`weightColumn\` ${quote(name)} must hold numbers, and none below 0.`);
}

/** The plan's columns are the variables, and then the weight if there is one. */
export function planNetwork(
  options: NetworkOptions,
  plan: TrainingPlan,
  datasetColumns: readonly Column[],
): TrainingPlan {
  const graph = namedGraphOf(options);
  const planned = new Map(plan.columns.map((entry) => [entry.column.name, entry]));
  const offered = new Map(datasetColumns.map((column) => [column.name, column]));
  const columns = options.network
    ? variablesOfNetwork(options.network.network.columns, planned, offered)
    : variablesOfRequest(graph, options, planned, offered);

  const named = [...(options.separatingSet ?? []), ...Object.entries(options.missingness ?? {}).flat(2)];
  const outsider = named.find((name) => offered.has(name) && !graph.has(name));
  if (outsider !== undefined) {
    throw refusal(
      `Column ${quote(outsider)} bears on the gaps, so it must be in the graph. In \`parents\` it may have an empty list.`,
    );
  }
  const parents = parentsIn(columns, graph);
  const arities = columns.map((column) => expectedArity(column, offered.get(column.name)));
  checkTableSizes(columns, arities, parents);
  methodOf(options, { columns, arities, parents, rates: columns.map(({ name }) => (offered.has(name) ? 0 : 1)) });
  checkEngine(options.engine, arities, parents);

  const weights = options.weightColumn === undefined ? [] : [weightColumn(options.weightColumn, graph, datasetColumns)];
  return {
    columns: [...columns, ...weights].map((column) => ({ column, declared: true })),
    textColumns: [],
    keepsEmpty: true,
  };
}
