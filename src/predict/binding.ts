import { type CategoricalColumn, type Column, isDiscrete } from "../data/column.js";
import { columnIndex, unknownColumn } from "../data/column-names.js";
import type { Region } from "../data/evidence/region.js";
import { nextUp } from "../data/numbers.js";
import { record } from "../data/records.js";
import { meaningOf, valueReader } from "../data/values.js";
import { Fault } from "../errors.js";
import { nearestName } from "../nearest-name.js";
import { quote, quoteAll } from "../wording.js";
import type { FeatureBindings, PredictorHead } from "./head.js";
import { oneHotSource } from "./one-hot.js";

/** The code of a value that is none of a categorical feature's categories. */
export const OTHER = -1;

/** Where a feature's value comes from. A categorical feature's value is its category's position, or `OTHER`. */
export interface Binding {
  readonly column: number;
  /** Whether the feature is the column's number itself. If not, it takes finitely many values. */
  readonly isDirect: boolean;
  readonly isCategorical: boolean;
  /** The cells at which it has a value of its own. At any other, and at NaN, it has one and the same. */
  readonly cells: readonly number[];
  featureAt(cell: number): number;
  /**
   * Disjoint regions that cover the column, on each of which `test` of the feature's value has one answer. A direct
   * feature can be tested only against a threshold, `value <= cut`.
   */
  split(test: (value: number) => boolean, cut: number): { region: Region; passes: boolean }[];
}

export function direct(column: number, discrete: boolean): Binding {
  return {
    column,
    isDirect: true,
    isCategorical: false,
    cells: [],
    featureAt: (cell) => cell,
    split(_test, cut) {
      if (!Number.isFinite(cut)) return [{ region: { low: -Infinity, high: Infinity }, passes: cut > 0 }];
      const high = discrete ? Math.floor(cut) : cut;
      return [
        { region: { low: -Infinity, high }, passes: true },
        { region: { low: discrete ? high + 1 : nextUp(high), high: Infinity }, passes: false },
      ];
    },
  };
}

/** Regions that hold just these cells. On a real column a set would be read as a density, so each is an interval. */
export function regionsAt(column: Column, points: readonly number[]): Region[] {
  if (!isDiscrete(column)) return points.map((point) => ({ low: point, high: point }));
  return points.length > 0 ? [{ points }] : [];
}

/** What is left of a number column without these cells, which are in rising order. */
export function regionsBetween(column: Column, cells: readonly number[]): Region[] {
  if (column.type === "categorical") return [];
  const after = (cell: number) => (isDiscrete(column) ? cell + 1 : nextUp(cell));
  return [...cells, Infinity]
    .map((cell, i) => ({
      low: i > 0 ? after(cells[i - 1]) : -Infinity,
      high: cell === Infinity ? cell : -after(-cell),
    }))
    .filter(({ low, high }) => low <= high);
}

/** The feature's value is listed for some cells. On a number column all the cells between them give `otherwise`. */
function byTable(
  feature: Column,
  position: number,
  column: Column,
  values: ReadonlyMap<number, number>,
  otherwise: number,
): Binding {
  const cells = [...values.keys()].sort((a, b) => a - b);
  const featureAt = (cell: number) => values.get(cell) ?? otherwise;
  return {
    column: position,
    isDirect: false,
    isCategorical: feature.type === "categorical",
    cells,
    featureAt,
    split: (test) => [
      ...[true, false].flatMap((passes) => {
        const points = cells.filter((cell) => test(featureAt(cell)) === passes);
        return regionsAt(column, points).map((region) => ({ region, passes }));
      }),
      ...regionsBetween(column, cells).map((region) => ({ region, passes: test(otherwise) })),
    ],
  };
}

function unbindable(feature: Column, reason: string): Fault {
  return new Fault("unbound-feature", `The predictor's feature ${quote(feature.name)} ${reason}`);
}

function asIndicator(feature: Column, position: number, column: Column, category: string): Binding {
  const cell = valueReader(column)(category);
  if (Number.isNaN(cell)) {
    const known = column.type === "categorical" ? ` It has ${quoteAll(column.categories)}.` : "";
    throw unbindable(feature, `is bound to ${quote(category)}, which column ${quote(column.name)} lacks.${known}`);
  }
  const [off, on] = [0, 1].map((bit) => (feature.type === "categorical" ? valueReader(feature)(bit === 1) : bit));
  if (Number.isNaN(off + on))
    throw unbindable(feature, 'has categories of its own, so its binding takes no "category".');
  const others = column.type === "categorical" ? column.categories.map((_, code) => [code, off] as const) : [];
  return byTable(feature, position, column, new Map([...others, [cell, on]]), off);
}

function asNumber(feature: Column, position: number, column: Column): Binding {
  if (column.type === "date" && feature.type !== "date") {
    throw unbindable(
      feature,
      `is a number, but column ${quote(column.name)} holds dates. Declare it a date, counted in days since 1970, in the import's "metadata.columns".`,
    );
  }
  if (column.type !== "categorical") return direct(position, isDiscrete(column));
  const numbers = column.categories.map((category) => Number(meaningOf(category)));
  if (numbers.some(Number.isNaN)) {
    const ordinal = JSON.stringify([{ name: feature.name, type: "categorical", categories: ["..."] }]);
    const advice =
      `For a one-hot feature, name its "category" in "features". If the numbers are codes, import a forest with their ` +
      `labels in order: "metadata": {"columns": ${ordinal}}.`;
    throw unbindable(
      feature,
      `is a number, but column ${quote(column.name)} holds ${quoteAll(column.categories, 4)}. ${advice}`,
    );
  }
  return byTable(feature, position, column, new Map(numbers.entries()), Number.NaN);
}

function asCategory(feature: CategoricalColumn, position: number, column: Column): Binding {
  const codes =
    column.type === "categorical"
      ? column.categories.map((category, cell) => [cell, valueReader(feature)(category)] as const)
      : feature.categories.map((category, code) => [valueReader(column)(category), code] as const);
  if (codes.every(([cell, code]) => Number.isNaN(cell + code))) {
    const advice = `If those are codes, import the predictor with their labels in "metadata.columns".`;
    throw unbindable(
      feature,
      `has the categories ${quoteAll(feature.categories, 4)}, but column ${quote(column.name)} has none of them. ${advice}`,
    );
  }
  const listed = codes.filter(([cell]) => !Number.isNaN(cell));
  return byTable(
    feature,
    position,
    column,
    new Map(listed.map(([cell, code]) => [cell, Number.isNaN(code) ? OTHER : code])),
    OTHER,
  );
}

type Source = FeatureBindings[string];

function sourceByName(feature: string, names: readonly string[]): Source | undefined {
  if (names.includes(feature)) return { column: feature };
  // LightGBM writes each space in a name as an underscore.
  const respelled = names.filter((name) => name.replaceAll(" ", "_") === feature);
  return respelled.length === 1 ? { column: respelled[0] } : undefined;
}

/** An error lists guesses for this many, to be pasted into the request. */
const MOST_GUESSES = 200;

function unboundFeatures(unbound: readonly Column[], columns: readonly Column[]): Fault {
  const names = columns.map(({ name }) => name);
  const others = unbound.length > 1 ? `, nor ${unbound.length > 2 ? "are" : "is"} ${unbound.length - 1} more` : "";
  const guesses = unbound
    .slice(0, MOST_GUESSES)
    .map(({ name }) => [name, oneHotSource(name, columns) ?? { column: nearestName(name, names) ?? "..." }] as const);
  const areUnnamed = unbound.every(({ name }) => /^x\d+$/.test(name));
  const example = JSON.stringify(record(areUnnamed ? guesses.slice(0, 1) : guesses));
  const naming = areUnnamed
    ? ' Its file names no features: train it on a data frame, or list them in the import\'s "metadata.columns".'
    : "";
  return unbindable(unbound[0], `is no column of the model${others}.${naming} Bind it with "features": ${example}.`);
}

function bindFeature(feature: Column, source: Source, columns: readonly Column[]): Binding {
  const names = columns.map(({ name }) => name);
  if (!names.includes(source.column)) {
    throw unbindable(feature, `cannot be bound. ${unknownColumn(source.column, names).message}`);
  }
  const position = columnIndex(columns, source.column);
  const column = columns[position];
  if (source.category !== undefined) return asIndicator(feature, position, column, source.category);
  return feature.type === "categorical" ? asCategory(feature, position, column) : asNumber(feature, position, column);
}

/** Binds each feature that the predictor `reads`: as the request says, else as its head says, else by name. */
export function bindFeatures(
  { features, bindings }: PredictorHead,
  reads: (feature: number) => boolean,
  columns: readonly Column[],
  requested: FeatureBindings = {},
): (Binding | undefined)[] {
  const names = features.map(({ name }) => name);
  const stray = Object.keys(requested).find((name) => !names.includes(name));
  if (stray !== undefined) {
    throw new Fault("invalid-request", `"features" names ${quote(stray)}, but the predictor's are ${quoteAll(names)}.`);
  }
  const stated = new Map([...Object.entries(bindings ?? {}), ...Object.entries(requested)]);
  const known = columns.map(({ name }) => name);
  const sources = names.map((name, i) => (reads(i) ? (stated.get(name) ?? sourceByName(name, known)) : undefined));
  const unbound = features.filter((_, i) => reads(i) && !sources[i]);
  if (unbound.length > 0) throw unboundFeatures(unbound, columns);
  return sources.map((source, i) => source && bindFeature(features[i], source, columns));
}

/** The columns that some feature reads, in rising order. */
export function columnsBound(bindings: readonly (Binding | undefined)[]): number[] {
  return [...new Set(bindings.flatMap((binding) => binding?.column ?? []))].sort((a, b) => a - b);
}
