// A column's leaves: which family each takes, and its first fit to a group of rows.
import { type Units, unitAt } from "../../../circuit/builder.js";
import { empiricalLeaf } from "../../../circuit/leaves/empirical.js";
import { gaussianLeaf } from "../../../circuit/leaves/gaussian.js";
import { isDiscrete } from "../../../data/column.js";
import { EVERYTHING } from "../../../data/evidence/region.js";
import { columnValues } from "../../../data/table.js";
import { Fault } from "../../../errors.js";
import { profileNumbers } from "../../../learn/emissions/number-profile.js";
import { buildFitted } from "../../../learn/fit-emission.js";
import type { Materials } from "../../../learn/one-circuit.js";
import { clamp, indices, normalise, quantileOf, tallyOf } from "../../../numeric/arrays.js";
import { quote } from "../../../wording.js";
import { NORMAL_QUARTILES } from "../distance/comparison.js";
import type { DraftBuilder, FormedUnit } from "./draft.js";
import { type Form, type Ground, geometricForm, normalForm, poissonForm, tableForm } from "./forms.js";
import type { LeafName } from "./options.js";
import { stableForm } from "./stable-form.js";
import { isHeavyTailed, observed } from "./tails.js";

export const PSEUDOCOUNT = 0.3;
/** An integer column with fewer distinct values than this gets tables. */
const FEW_VALUES = 20;
/** With more categories, the shared leaves that pool the rare ones are used, and descent leaves them alone. */
const MOST_CATEGORIES = 64;
/** Fewer values say too little of a tail. */
const LEAST_STABLE_VALUES = 30;
const MOST_SCORED_VALUES = 2000;
/** Rows' worth of each unit's weight that goes to the column's background. */
const BACKGROUND_ROWS = 0.5;
/** As for the shared leaves, so that likelihoods can be compared. */
const SPIKE_SHARPNESS = 20;
/** Frequencies must stay below π on whole numbers, or they would alias. */
const LEAST_WHOLE_UNIT = 3;

const CURVES = { gaussian: normalForm, stable: stableForm, poisson: poissonForm, geometric: geometricForm };

export interface ColumnFitter {
  /** The distance that counts as 1 in descent. */
  readonly unit: number;
  /** Adds a unit for each group of rows. */
  add(builder: DraftBuilder, groups: readonly Int32Array[]): Units[];
}

/** Many circuits are tried over the same groups of rows, so each group is fitted once. */
function perGroup<Fit>(cells: Float64Array, fitTo: (sorted: Float64Array) => Fit): (rows: Int32Array) => Fit {
  const known = new WeakMap<Int32Array, Fit>();
  return (rows) => {
    const own = known.get(rows) ?? fitTo(observed(Float64Array.from(rows, (row) => cells[row])));
    known.set(rows, own);
    return own;
  };
}

const fitted = (form: Form, sorted: Float64Array): FormedUnit => ({ form, free: form.fit(sorted) });

/** Stable where that pays for its two further parameters, by the Bayesian information criterion. */
function normalOrStable(gaussian: Form, stable: Form, sorted: Float64Array): FormedUnit {
  const light = fitted(gaussian, sorted);
  if (sorted.length < LEAST_STABLE_VALUES) return light;
  const heavy = fitted(stable, sorted);
  const [lightLeaf, heavyLeaf] = [light, heavy].map(({ form, free }) => form.leaf([free]));
  const count = Math.min(sorted.length, MOST_SCORED_VALUES);
  let gain = 0;
  for (let i = 0; i < count; i++) {
    const value = quantileOf(sorted, i / (count - 1));
    gain += heavyLeaf.logPoint(0, value) - lightLeaf.logPoint(0, value);
  }
  return gain > Math.log(count) ? heavy : light;
}

/** Normals that widen threefold and thin out as a power, until they cover every value. Their moments all exist. */
function wideningBells(builder: DraftBuilder, { columns, column, centre, unit }: Ground, sorted: Float64Array): Units {
  const reach = Math.max(sorted[sorted.length - 1] - centre, centre - sorted[0], unit);
  const count = clamp(3 + Math.ceil(Math.log(reach / unit) / Math.log(3)), 3, 40);
  const bells = Array.from({ length: count }, (_, i) => ({ mean: centre, std: unit * 3 ** i, ...EVERYTHING }));
  const weights = Float64Array.from(bells, ({ std }) => (unit / std) ** (std > reach ? 3 : 1.5));
  normalise(weights);
  builder.frozen.add(builder.layers).add(builder.layers + 1);
  return builder.denseSum(builder.leaf(gaussianLeaf(columns, column, bells)), weights);
}

function categoryFitter(column: number, count: number, cells: Float64Array, { emissions }: Materials): ColumnFitter {
  const form = tableForm(column, Float64Array.from(indices(count)), PSEUDOCOUNT);
  const fitTo = perGroup(cells, (sorted) => fitted(form, sorted));
  return {
    unit: 1,
    add(builder, groups) {
      if (count <= MOST_CATEGORIES) return builder.formedUnits(groups.map(fitTo));
      const layer = buildFitted(builder, emissions[column], cells, groups, PSEUDOCOUNT, builder.frozen);
      return groups.map((_, unit) => unitAt(layer, unit));
    },
  };
}

/** Each unit mixes a table of `atoms`, a curve through its other values, and a background that all units share. */
function mixedFitter(ground: Ground, cells: Float64Array, atoms: readonly number[], isHeavy: boolean): ColumnFitter {
  const { columns, column, unit, leastSpread } = ground;
  const isAtom = new Set(atoms);
  const curved = (sorted: Float64Array) => sorted.filter((value) => !isAtom.has(value));
  const all = observed(cells);
  const rest = curved(all);
  const [gaussian, stable] = [normalForm(ground), stableForm(ground)];
  const spikeWidth = isDiscrete(columns[column]) ? 1 : leastSpread / SPIKE_SHARPNESS;
  const table = tableForm(column, Float64Array.from(atoms), PSEUDOCOUNT, spikeWidth);
  const curveOf = (sorted: Float64Array) =>
    isHeavy ? normalOrStable(gaussian, stable, sorted) : fitted(gaussian, sorted);
  const overall = rest.length > 0 ? curveOf(rest) : undefined;
  const fitTo = perGroup(cells, (sorted) => {
    const own = curved(sorted);
    const parts: [FormedUnit, number][] = [];
    if (overall) parts.push([own.length > 0 ? curveOf(own) : overall, own.length + PSEUDOCOUNT]);
    if (atoms.length > 0) parts.push([fitted(table, sorted), sorted.length - own.length + PSEUDOCOUNT]);
    const weights = Float64Array.of(BACKGROUND_ROWS, ...parts.map(([, rows]) => rows));
    normalise(weights);
    return { parts: parts.map(([part]) => part), weights };
  });
  return {
    unit,
    add(builder, groups) {
      const background =
        overall?.form === stable ? builder.formedUnits([overall])[0] : wideningBells(builder, ground, all);
      const fits = groups.map(fitTo);
      const terms = fits[0].parts.map((_, part) => builder.formedUnits(fits.map(({ parts }) => parts[part])));
      return fits.map(({ weights }, i) => builder.sum([background, ...terms.map((units) => units[i])], weights));
    },
  };
}

/** `isNamed` says that the request chose the family for this very column. */
export function columnFitter(column: number, family: LeafName, isNamed: boolean, materials: Materials): ColumnFitter {
  const { table, emissions } = materials;
  const own = table.columns[column];
  const cells = columnValues(table, column);
  if (own.type === "categorical") return categoryFitter(column, own.categories.length, cells, materials);
  // A column's only values may all have been held out.
  if (cells.every(Number.isNaN)) cells.fill(0);

  const all = observed(cells);
  const { spread } = emissions[column];
  const whole = isDiscrete(own);
  const profile = profileNumbers(own, all);
  const quartiles = (quantileOf(all, 0.75) - quantileOf(all, 0.25)) / NORMAL_QUARTILES;
  const unit = Math.max(quartiles || profile.std, whole ? LEAST_WHOLE_UNIT : spread.leastSpread);
  const ground = { columns: table.columns, column, centre: quantileOf(all, 0.5), unit, ...spread };
  const { values } = tallyOf(all);
  if (whole && values.length < FEW_VALUES && !isNamed) return mixedFitter(ground, cells, values, false);
  if (family === "auto") return mixedFitter(ground, cells, profile.spikes, !whole && isHeavyTailed(all));

  const orAll = (sorted: Float64Array) => (sorted.length > 0 ? sorted : all);
  if (family === "empirical") {
    const leafOf = perGroup(cells, (sorted) => empiricalLeaf(table.columns, column, [orAll(sorted)]));
    return { unit, add: (builder, groups) => groups.map((rows) => builder.leaf(leafOf(rows))) };
  }
  if ((family === "poisson" || family === "geometric") && all[0] < 0) {
    const message = `Column ${quote(own.name)} has values below 0, which ${family} leaves cannot hold. Give it normal leaves.`;
    throw new Fault("invalid-dataset", message);
  }
  const form = CURVES[family](ground);
  const fitTo = perGroup(cells, (sorted) => fitted(form, orAll(sorted)));
  return { unit, add: (builder, groups) => builder.formedUnits(groups.map(fitTo)) };
}
