// The common ground of two sides: their columns by name, their categories by label, and a unit for each number.
import type { CircuitModel } from "../../../circuit/kind.js";
import type { Column } from "../../../data/column.js";
import { meaningOf } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import type { Random } from "../../../numeric/random.js";
import { priorsOf } from "../../../query/distributions/priors.js";
import { quote, quoteAll } from "../../../wording.js";
import { drawPhases, flatWave, type Wave } from "../wave.js";

/** The distance between a normal distribution's quartiles, in deviations. */
export const NORMAL_QUARTILES = 1.349;

interface SharedColumn {
  readonly name: string;
  /** Its position in each model. */
  readonly positions: readonly number[];
  /** For categories: how many labels the models have in all, and the place among those of each model's own. */
  readonly labels?: { readonly count: number; readonly places: readonly Int32Array[] };
}

export interface Axis extends SharedColumn {
  /** A difference of this much counts as 1, as do two different categories. */
  readonly unit: number;
}

function labelsOf(columns: readonly Column[]): SharedColumn["labels"] {
  const lists = columns.map((column) => (column.type === "categorical" ? column.categories : []));
  if (lists[0].length === 0) return undefined;
  // As for a cell: by its text, and else by what it means, so that "1" is "1.0".
  const byText = new Map(lists[0].map((label, place) => [label, place]));
  const byMeaning = new Map(lists[0].map((label, place) => [meaningOf(label) ?? label, place]));
  let count = lists[0].length;
  const placeOf = (label: string) => byText.get(label) ?? byMeaning.get(meaningOf(label) ?? label) ?? count++;
  const places = lists.map((labels) => Int32Array.from(labels, placeOf));
  return { count, places };
}

/** The named columns, each of which must be in every model. */
export function shareColumns(models: readonly CircuitModel[], names: readonly string[]): SharedColumn[] {
  const known = models.map(({ stored }) => new Map(stored.columns.map(({ name }, position) => [name, position])));
  return names.map((name) => {
    const positions = known.map((own) => own.get(name) ?? -1);
    if (positions.includes(-1)) {
      const theirs = quoteAll([...known[known.length - 1].keys()]);
      throw new Fault("unknown-column", `The other model has no column ${quote(name)}. It has ${theirs}.`);
    }
    const columns = models.map(({ stored }, side) => stored.columns[positions[side]]);
    if (new Set(columns.map(({ type }) => (type === "integer" ? "real" : type))).size > 1) {
      throw new Fault(
        "invalid-request",
        `Column ${quote(name)} is ${columns[0].type} in one model and ${columns[1].type} in the other. ` +
          'List the rest in "columns".',
      );
    }
    return { name, positions, labels: labelsOf(columns) };
  });
}

/** From quantiles, since a deviation may not exist. They move outwards until they are not within one spike. */
function spreadOf({ circuit }: CircuitModel, column: number): number {
  const prior = priorsOf(circuit)[column];
  for (const p of [0.25, 0.05, 0.001]) {
    const span = prior.quantile(1 - p) - prior.quantile(p);
    if (span > 0) return span / NORMAL_QUARTILES;
  }
  return 0;
}

/** A unit that is not stated is the mean of the models' spreads, which keeps the distance symmetric. */
export function axesOf(
  models: readonly CircuitModel[],
  shared: readonly SharedColumn[],
  stated: ReadonlyMap<number, number>,
): Axis[] {
  const meanSpread = ({ positions }: SharedColumn) =>
    models.reduce((mean, model, side) => mean + spreadOf(model, positions[side]) / models.length, 0);
  return shared.map((column) => ({
    ...column,
    unit: column.labels ? 1 : (stated.get(column.positions[0]) ?? (meanSpread(column) || 1)),
  }));
}

/** One draw from the normal distribution of frequencies, as each model sees it. */
export function drawWaves(
  models: readonly CircuitModel[],
  axes: readonly Axis[],
  scale: number,
  random: Random,
): Wave[] {
  const waves = models.map(({ stored }) => flatWave(stored.columns));
  for (const { positions, labels, unit } of axes) {
    const draws = labels ? drawPhases(labels.count, scale, random) : [(scale * random.normal()) / unit];
    waves.forEach(({ frequencies, phases }, side) => {
      if (labels) phases[positions[side]] = Float64Array.from(labels.places[side], (place) => draws[place]);
      else frequencies[positions[side]] = draws[0];
    });
  }
  return waves;
}
