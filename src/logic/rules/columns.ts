// A table's columns as the variables that rules speak of.
import { type Column, MOST_WHOLE_NUMBERS } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import type { PlannedColumn, TrainingPlan } from "../../data/training-plan.js";
import { sortCategories } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import { quoteAll } from "../../wording.js";
import { domainOf } from "./domain.js";
import { isColumnList, type Rule } from "./read-rules.js";
import { tokensOf } from "./tokens.js";

/** Every name that the rules could mean as a column. */
export function namesIn(rules: readonly Rule[] = []): string[] {
  const wordsOf = (text: string) => {
    try {
      return tokensOf(text, "").map((token) => token.text);
    } catch {
      // Reading the rule will say what is wrong with it.
      return [];
    }
  };
  return rules.flatMap((rule) => {
    if (typeof rule === "string") return wordsOf(rule);
    const { columns = [], count = [], ranking = [] } = rule;
    return [...columns, ...count, ...count.flatMap(wordsOf), ...ranking.flat()];
  });
}

/** Keeps the columns that a request names, even those that look like text or identifiers. */
export function keepingNamed(
  names: readonly string[],
  plan: TrainingPlan,
  datasetColumns: readonly Column[],
): TrainingPlan {
  const named = new Set(names);
  const planned = new Map(plan.columns.map((entry) => [entry.column.name, entry]));
  const columns = datasetColumns.flatMap(({ name }): PlannedColumn | [] => {
    const entry = planned.get(name);
    if (!named.has(name)) return entry ?? [];
    if (entry) return { ...entry, declared: entry.declared || entry.column.type === "integer" };
    return plan.textColumns.includes(name)
      ? { column: { name, type: "categorical", categories: [] }, declared: true }
      : [];
  });
  return { ...plan, columns, textColumns: plan.textColumns.filter((name) => !named.has(name)) };
}

export function checkFinite(columns: readonly Column[]): void {
  const most = limitsInForce.modelledCategories;
  const odd = columns
    .map(domainOf)
    .filter(({ labels }) => labels.length === 0 || labels.length > most)
    .map(({ name }) => name);
  if (odd.length === 0) return;
  throw new Fault(
    "invalid-request",
    `This learner needs columns of at most ${most} categories or ${MOST_WHOLE_NUMBERS} consecutive whole numbers. ` +
      `Leave out ${quoteAll(odd, 50)} with "exclude", or make them categorical in "columns".`,
  );
}

/** Any column of a ranking may hold any of its items, whether or not a training row puts it there. */
export function widened(columns: readonly Column[], rules: readonly Rule[] = []): Column[] {
  const wide = [...columns];
  for (const rule of rules) {
    if (typeof rule === "string" || !rule.ranking || !isColumnList(rule.ranking)) continue;
    const names = new Set(rule.ranking);
    const members = wide.filter(({ name }) => names.has(name));
    const categories = sortCategories(new Set(members.flatMap((column) => domainOf(column).labels)));
    const [min, max] = [+categories[0], +categories[categories.length - 1]];
    for (const column of members) {
      const at = wide.indexOf(column);
      if (column.type === "categorical") wide[at] = { ...column, categories };
      else if (column.type === "integer" && max - min < MOST_WHOLE_NUMBERS) wide[at] = { ...column, min, max };
    }
  }
  return wide;
}

/** The table with a state of `columns` in each cell. A value that they lack becomes a gap. */
export function statesOf(table: Table, columns: readonly Column[]): Table {
  const readers = columns.map((column, at) => {
    const states = new Map(domainOf(column).labels.map((label, state) => [label, state]));
    const { labels, offset = 0 } = domainOf(table.columns[at]);
    const moved = labels.map((label) => states.get(label));
    return (value: number) => moved[value - offset] ?? NaN;
  });
  return {
    columns: columns.map((column) => ({ name: column.name, type: "categorical", categories: domainOf(column).labels })),
    rows: table.rows,
    values: table.values.map((value, cell) => readers[cell % columns.length](value)),
  };
}

/** Whether the column's values are yet to be collected from the rows. */
export function isOpen({ column, declared }: PlannedColumn): boolean {
  if (column.type === "categorical") return declared && column.categories.length === 0;
  return declared && column.type === "integer" && (column.min === undefined || column.max === undefined);
}
