// A table read as selections of k items.
import type { Context } from "../../context.js";
import { columnValues, type Table } from "../../data/table.js";
import { spell, valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import { argMax } from "../../numeric/arrays.js";
import { counted, quoteAll } from "../../wording.js";
import { checkItemCount, flaggedItems, type Item, type ItemOptions, namedItems, notAnItem } from "./items.js";

/** For each item: 1 if it was picked, 0 if not, or `GAP`. */
export type Basket = Uint8Array;
export const GAP = 2;

const MOST_NAMED_ROWS = 20;
const FEWEST_IDENTIFIERS = 20;

interface BasketReader {
  readonly items: readonly Item[];
  read(table: Table): Basket[];
}

function blankBaskets(rows: number, items: number): Basket[] {
  // A byte here takes the place of a table's eight.
  if (rows * items > 8 * limitsInForce.trainingCells) {
    throw new Fault(
      "limit-exceeded",
      `${rows} rows of ${items} items are too many for the limit trainingCells. Train on fewer rows.`,
    );
  }
  const cells = new Uint8Array(rows * items);
  return Array.from({ length: rows }, (_, row) => cells.subarray(row * items, (row + 1) * items));
}

function flagReader({ columns }: Table, options: ItemOptions): BasketReader {
  const items = flaggedItems(columns, options);
  const codes = items.map(({ column, pickedState }, i) =>
    [1 - pickedState, pickedState].map((state) => valueReader(columns[i])(column.categories[state])),
  );
  return {
    items,
    read({ rows, values }) {
      const baskets = blankBaskets(rows, items.length);
      for (let row = 0, at = 0; row < rows; row++) {
        for (let item = 0; item < items.length; item++, at++) {
          const cell = Number.isNaN(values[at]) ? GAP : codes[item].indexOf(values[at]);
          if (cell < 0) throw notAnItem(columns[item]);
          baskets[row][item] = cell;
        }
      }
      return baskets;
    },
  };
}

/** An empty cell is a pick that was not recorded, so it could be any item that the row does not name. */
function nameReader(training: Table, k: number, context: Context): BasketReader {
  const { columns } = training;
  const nameOf = (column: number, x: number) => (Number.isNaN(x) ? "" : String(spell(columns[column], x)));
  const byColumn = columns.map((_, i) => [...new Set(columnValues(training, i))].map((x) => nameOf(i, x)));
  const unique = columns.filter((_, i) => byColumn[i].length >= Math.max(training.rows, FEWEST_IDENTIFIERS));
  if (unique.length > 0) {
    const listed = quoteAll(unique.map(({ name }) => name));
    context.warn(`No name repeats in ${listed}, yet each was read as a pick. Put an identifier in "exclude".`);
  }
  const names = new Set(byColumn.flat());
  names.delete("");
  const items = namedItems(names);
  const positions = new Map(items.map(({ column }, item) => [column.name, item]));
  return {
    items,
    read({ rows, values }) {
      const baskets = blankBaskets(rows, items.length);
      for (const [row, basket] of baskets.entries()) {
        const named = columns.flatMap((_, i) => positions.get(nameOf(i, values[row * columns.length + i])) ?? []);
        if (named.length < k) basket.fill(GAP);
        for (const item of named) basket[item] = 1;
      }
      return baskets;
    },
  };
}

export function basketReader(training: Table, options: ItemOptions, context: Context): BasketReader {
  const reader =
    options.layout === "names"
      ? nameReader(training, options.k ?? training.columns.length, context)
      : flagReader(training, options);
  checkItemCount(reader.items.length, options.k);
  return reader;
}

/** The fewest and the most picks that a basket can have. */
export function picksIn(basket: Basket): [number, number] {
  const tally = [0, 0, 0];
  for (let item = 0; item < basket.length; item++) tally[basket[item]]++;
  return [tally[1], tally[1] + tally[GAP]];
}

/** The number of picks that suits the most rows. */
export function inferK(baskets: readonly Basket[]): number {
  const suited = new Int32Array(baskets[0].length + 1);
  for (const basket of baskets) {
    const [fewest, most] = picksIn(basket);
    for (let k = fewest; k <= most; k++) suited[k]++;
  }
  const k = argMax(suited);
  const rival = suited.lastIndexOf(suited[k]);
  if (rival === k) return k;
  throw new Fault(
    "invalid-dataset",
    `As many rows could have ${counted(k, "pick")} as ${rival}. State the option "k".`,
  );
}

/** Sets aside the rows that cannot have k picks, with a warning that names them by their `positions` in the dataset. */
export function keepBaskets(
  all: readonly Basket[],
  positions: Int32Array | undefined,
  k: number,
  purpose: "training" | "validation",
  context: Context,
) {
  const baskets: Basket[] = [];
  const first: number[] = [];
  for (const [row, basket] of all.entries()) {
    const [fewest, most] = picksIn(basket);
    if (fewest <= k && k <= most) baskets.push(basket);
    else if (first.length < MOST_NAMED_ROWS) first.push(positions?.[row] ?? row);
  }
  if (baskets.length === 0) {
    const advice = 'Check the options "k" and "picked".';
    throw new Fault("invalid-dataset", `No ${purpose} row has ${counted(k, "pick")}. ${advice}`);
  }
  const count = all.length - baskets.length;
  if (count > 0) {
    context.warn(
      `Left out ${count} of ${counted(all.length, `${purpose} row`)} for not having ${counted(k, "pick")}. ` +
        `The model gives such rows probability 0. Counting from 0: ${first.join(", ")}${count > first.length ? " and more" : ""}.`,
    );
  }
  return { baskets, brokenRows: count, broken: first.map((index) => ({ index })) };
}
