// Which columns are items, and which of an item's two values says that it was picked.
import type { CategoricalColumn, Column } from "../../data/column.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { meaningOf, sortCategories, spell, statedRange, valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { keepingNamed } from "../../logic/rules/columns.js";
import { quote, quoteAll } from "../../wording.js";

/** The greedy hierarchy compares every pair. */
const MOST_ITEMS = 2000;

export interface ItemOptions {
  layout?: "flags" | "names";
  picked?: string | number | boolean;
  k?: number;
}

/** A column of the model. Its states are positions among its two categories. */
export interface Item {
  readonly column: CategoricalColumn;
  readonly pickedState: number;
}

const SPELLINGS: readonly (readonly [unpicked: string, picked: string])[] = [
  ["0", "1"],
  ["false", "true"],
  ["no", "yes"],
  ["n", "y"],
  ["f", "t"],
  ["off", "on"],
  ["absent", "present"],
];

function plain(label: string): string {
  return String(meaningOf(label) ?? label.toLowerCase());
}

/** The position of the picked one of two labels, or -1 if their words do not tell. */
export function pickedAmong(labels: readonly string[]): number {
  const [first, second] = labels.map((label) =>
    Math.max(...SPELLINGS.map((spelling) => spelling.indexOf(plain(label)))),
  );
  if (labels.length !== 2 || first === second) return -1;
  return first === 1 || second === 0 ? 0 : 1;
}

/** For numbers, only the two ends of their range: the rows will show if there are more. */
function labelsOf(column: Column): readonly string[] {
  if (column.type === "categorical") return column.categories;
  return [...new Set(Object.values(statedRange(column)))].flatMap((x) =>
    x === undefined ? [] : String(spell(column, x)),
  );
}

export function notAnItem({ name }: Column): Fault {
  return new Fault(
    "invalid-request",
    `Column ${quote(name)} has more than two values, so it is no item. Put it in "exclude", ` +
      'or set the option "layout" to "names" if cells hold the names of items.',
  );
}

/** An item that is never or always picked shows one value. The other comes from a column like it, or from custom. */
function bothLabels(label: string, pairs: readonly (readonly string[])[], picked?: string): readonly string[] {
  const alike = pairs.find((pair) => pair.includes(label));
  if (alike) return alike;
  const usual = SPELLINGS.find((spelling) => spelling.includes(plain(label)));
  const other = usual?.find((word) => word !== plain(label));
  const isPicked = picked === undefined || plain(picked) === plain(label);
  return sortCategories([label, isPicked ? (other ?? `not ${label}`) : picked]);
}

export function checkItemCount(items: number, k = 0): void {
  if (items < 2 || items > MOST_ITEMS) {
    throw new Fault("invalid-request", `n-choose-k takes 2 to ${MOST_ITEMS} items, not ${items}.`);
  }
  if (k > items) throw new Fault("invalid-request", `"k" is ${k}, but there are only ${items} items. Lower it.`);
}

/** One item for each column. */
export function flaggedItems(columns: readonly Column[], options: ItemOptions): Item[] {
  const picked = options.picked === undefined ? undefined : String(options.picked);
  const pairs = columns.map(labelsOf).filter((labels) => labels.length === 2);
  return columns.map((source) => {
    const labels = labelsOf(source);
    if (labels.length > 2) throw notAnItem(source);
    const categories = labels.length === 2 ? labels : bothLabels(labels[0], pairs, picked);
    const column = { name: source.name, type: "categorical", categories } as const;
    const stated = valueReader(column)(picked);
    const pickedState = Number.isNaN(stated) ? pickedAmong(categories) : stated;
    if (pickedState >= 0) return { column, pickedState };
    throw new Fault(
      "invalid-request",
      `Column ${quote(column.name)} holds ${quoteAll(labels)}. Set the option "picked" to the value that marks ` +
        'a picked item, put the column in "exclude", or set "layout" to "names" if cells name the items.',
    );
  });
}

/** One item for each name that any column holds. */
export function namedItems(names: Iterable<string>): Item[] {
  const categories = SPELLINGS[0];
  return sortCategories(names).map((name) => ({ column: { name, type: "categorical", categories }, pickedState: 1 }));
}

/** A column of names that seldom repeat looks like text, but leaving it out would lose a pick. */
export function keepingPicks(options: ItemOptions, plan: TrainingPlan, offered: readonly Column[]): TrainingPlan {
  return options.layout === "names" ? keepingNamed(plan.textColumns, plan, offered) : plan;
}

/** All that can be refused without reading a row. */
export function checkPlan(options: ItemOptions, plan: TrainingPlan): void {
  const columns = plan.columns.map(({ column }) => column);
  if (options.layout === "names") {
    if (options.picked !== undefined) {
      throw new Fault("invalid-request", 'With "layout" at "names", every cell is a pick. Leave out "picked".');
    }
    if (options.k === undefined || options.k <= columns.length) return;
    throw new Fault(
      "invalid-request",
      `"k" is ${options.k}, but a row has room for ${columns.length} names. Lower it.`,
    );
  }
  // A column whose type the request gave may not have its values yet.
  const known = plan.columns.filter(({ column, declared }) => !declared || labelsOf(column).length > 1);
  const items = flaggedItems(
    known.map(({ column }) => column),
    options,
  );
  checkItemCount(columns.length, options.k);
  const { picked } = options;
  const holdsPicked = ({ column }: Item) => !Number.isNaN(valueReader(column)(picked));
  if (picked !== undefined && known.length === columns.length && !items.some(holdsPicked)) {
    const values = quoteAll(items[0].column.categories);
    throw new Fault("invalid-request", `"picked" is ${quote(picked)}, which no column holds. The first has ${values}.`);
  }
}
