// The learner's state as a part of the stored circuit. A file may be anybody's, so reading checks all of it.
import { MOST_JOINT_COLUMNS } from "../../circuit/leaves/joint-gaussian.js";
import type { Column } from "../../data/column.js";
import { isRecord } from "../../data/records.js";
import { Fault } from "../../errors.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { concatenate, indices } from "../../numeric/arrays.js";
import { isJoinable, type State } from "./network.js";
import { MOST_COLUMNS, MOST_COMPONENTS, MOST_ENTRIES, SETTING_RANGES, type Settings } from "./settings.js";
import { factored, type Product } from "./tree.js";

export const STATE_PART = "online-spn";
const LARGEST_NUMBER = 1e290;

function arraysOf({ prior, moments: { counts, means, scatter, cubes, fourths, unpaired } }: Product): Float64Array[] {
  return [prior, counts, means, scatter, cubes, fourths, unpaired];
}

/** Products go depth first. `structure` has each one's leaves and sums, and `statistics` its numbers. */
export function storeState({ root, settings, seed, position, origins, lows, highs }: State): StoredModel {
  const structure: number[] = [];
  const statistics: ArrayLike<number>[] = [];
  const write = (product: Product): void => {
    const { moments, due, leaves, sums } = product;
    statistics.push([moments.rows, due], ...arraysOf(product));
    structure.push(Number(moments.unpaired.length > 0), leaves.length);
    for (const leaf of leaves) structure.push(leaf.length, ...leaf);
    structure.push(sums.length);
    for (const sum of sums) {
      structure.push(sum[0].scope.length, ...sum[0].scope, sum.length);
      sum.forEach(write);
    }
  };
  write(root);
  const arrays = {
    structure: Int32Array.from(structure),
    statistics: concatenate(statistics),
    origins: origins.slice(),
    lows,
    highs,
  };
  return {
    kind: STATE_PART,
    columns: [],
    leftOut: [],
    meta: { settings: { ...settings }, seed, position },
    arrays,
    parts: {},
  };
}

function demand(isSound: boolean, what: string): asserts isSound {
  if (!isSound) throw new Fault("invalid-model", `The model's part "${STATE_PART}" is broken: check its ${what}.`);
}

function restoreSettings(given: unknown): Settings {
  demand(isRecord(given), "settings");
  const entries = Object.entries(SETTING_RANGES).map(([name, { minimum, maximum, default: usual }]) => {
    // A state may be older than a setting.
    const value = given[name] ?? usual;
    demand(typeof value === "number" && value >= minimum && value <= maximum, name);
    return [name, value];
  });
  return Object.fromEntries(entries);
}

function restoreTree(part: StoredModel, width: number, isJoinable: (column: number) => boolean): Product {
  const structure = arrayOf(part, "structure", Int32Array);
  const statistics = arrayOf(part, "statistics", Float64Array);
  demand(
    statistics.every((x) => Math.abs(x) < LARGEST_NUMBER),
    "statistics",
  );
  let [at, next, components, entries] = [0, 0, 0, 0];
  const count = (least: number, most: number) => {
    demand(structure[at] >= least && structure[at] <= most, "structure");
    return structure[at++];
  };
  const list = <Item>(least: number, most: number, item: () => Item) =>
    Array.from({ length: count(least, most) }, item);
  const columns = (most: number) => list(1, most, () => count(0, width - 1));
  const fill = (into: Float64Array) => {
    demand(next + into.length <= statistics.length, "statistics");
    into.set(statistics.subarray(next, next + into.length));
    next += into.length;
    return into;
  };

  const read = (scope: readonly number[], widestSum: number): Product => {
    entries += scope.length ** 2;
    demand(components++ <= MOST_COMPONENTS && entries <= MOST_ENTRIES, "size");
    const product = factored(scope, new Float64Array(scope.length), 0);
    const { moments, prior } = product;
    if (count(0, 1)) moments.unpaired = new Float64Array(2 * scope.length ** 2);
    [moments.rows, product.due] = fill(new Float64Array(2));
    arraysOf(product).forEach(fill);
    demand(
      moments.rows >= 0 && scope.every((_, i) => Math.min(prior[i], moments.counts[i], moments.variance(i)) >= 0),
      "statistics",
    );
    product.leaves = list(0, scope.length, () => columns(MOST_JOINT_COLUMNS));
    product.sums = list(0, scope.length, () => {
      const inner = columns(widestSum);
      // Only the root can have a sum as wide as itself, which bounds the depth.
      return list(2, MOST_COMPONENTS, () => read(inner, inner.length - 1));
    });
    const covered = [...product.leaves.flat(), ...product.sums.flatMap(([first]) => first.scope)].sort((a, b) => a - b);
    demand(covered.join() === scope.join(), "scopes");
    demand(
      product.leaves.every(
        (leaf) => leaf.length === 1 || leaf.every((column, i) => isJoinable(column) && column > (leaf[i - 1] ?? -1)),
      ),
      "joint leaves",
    );
    return product;
  };
  const root = read([...indices(width)], width);
  demand(at === structure.length && next === statistics.length, "length");
  return root;
}

/** The result shares no memory with the part. */
export function restoreState(part: StoredModel, columns: readonly Column[]): State {
  const width = columns.length;
  demand(width <= MOST_COLUMNS && columns.every(({ type }) => type !== "categorical" && type !== "text"), "columns");
  const [origins, lows, highs] = ["origins", "lows", "highs"].map((name) =>
    arrayOf(part, name, Float64Array, width).slice(),
  );
  demand(
    origins.every(
      (origin, i) => Number.isFinite(origin) && lows[i] <= highs[i] && lows[i] < Infinity && highs[i] > -Infinity,
    ),
    "bounds",
  );
  const { position, seed, settings } = part.meta;
  demand(typeof seed === "number", "seed");
  demand(typeof position === "number" && Number.isSafeInteger(position) && position >= 0, "position");
  const root = restoreTree(part, width, (i) => isJoinable(columns[i], lows[i], highs[i]));
  return { settings: restoreSettings(settings), seed, root, origins, lows, highs, position };
}
