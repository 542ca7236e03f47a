// A column is cut into states. A component says how likely each is, and where the values of a fitted piece lie.
import type { GaussianUnit } from "../../circuit/leaves/gaussian.js";
import { isDiscrete } from "../../data/column.js";
import { columnValues } from "../../data/table.js";
import { tensorsOf } from "../../data/tensors/tensor.js";
import { profileNumbers } from "../../learn/emissions/number-profile.js";
import type { Materials } from "../../learn/one-circuit.js";
import type { ColumnRoles } from "../../model/learner.js";
import { argMax, countBelow, indices, quantileOf, sum } from "../../numeric/arrays.js";
import { deviationAbout } from "../../numeric/spread.js";

/** A range of numbers, with the Gaussian of all its rows. No component may be narrower there than `leastStd`. */
export interface Piece extends GaussianUnit {
  /** 0 for a piece that has too few rows to fit, in which every component has that one Gaussian. */
  readonly leastStd: number;
}

/** The parts of a column are its single values, in rising order, and then its pieces, which do not overlap. */
export interface Domain {
  readonly values: Float64Array;
  readonly spikeWidth: number;
  readonly pieces: readonly Piece[];
  /** The part with the most rows. */
  readonly commonest: number;
}

const MOST_LEVELS = 256;
const LEAST_ROWS_A_PIECE = 20;
const SPIKE_SHARPNESS = 20;

export const stateCount = ({ values, pieces }: Domain): number => values.length + pieces.length;

/** States are the parts, but with the commonest and the first changing places. So this maps either to the other. */
export function swapped({ commonest }: Domain, index: number): number {
  return index === commonest ? 0 : index === 0 ? commonest : index;
}

export function pieceOf(domain: Domain, state: number): Piece | undefined {
  return domain.pieces[swapped(domain, state) - domain.values.length];
}

/** -1 for a gap, and for a value that no part holds. */
export function stateOf(domain: Domain, cell: number): number {
  const { values, pieces } = domain;
  if (Number.isNaN(cell)) return -1;
  const listed = cell >= 0 && cell < values.length && values[cell | 0] === cell ? cell | 0 : countBelow(values, cell);
  if (values[listed] === cell) return swapped(domain, listed);
  const piece = pieces.findIndex(({ low, high }) => cell >= low && cell <= high);
  return piece < 0 ? -1 : swapped(domain, values.length + piece);
}

function listOf(low: number, count: number): Domain {
  return { values: Float64Array.from(indices(count), (i) => low + i), spikeWidth: 1, pieces: [], commonest: 0 };
}

/** Spikes, up to `cuts` pieces with equal shares of the other rows, and tails that make every value possible. */
function numberDomain(materials: Materials, position: number, roles: ColumnRoles, cuts: number): Domain {
  const column = materials.table.columns[position];
  const seen = columnValues(materials.table, position).filter((cell) => !Number.isNaN(cell));
  const profile = profileNumbers(
    column,
    seen.length > 0 ? seen.sort() : Float64Array.of(0),
    roles.bounds.get(position),
  );
  const { usual, bounds, std } = profile;
  const leastStd = materials.emissions[position].spread.leastSpread;
  const step = isDiscrete(column) ? 1 : 0;
  const margin = step ? Math.ceil(2 * std) : Math.max(2 * std, 100 * leastStd);
  const [low, high] = [Math.max(bounds.low, usual.low - margin), Math.min(bounds.high, usual.high + margin)];
  const rest = profile.rest.filter((value) => value >= low && value <= high);

  const count = Math.min(cuts, Math.floor(rest.length / LEAST_ROWS_A_PIECE));
  const inner = Array.from({ length: Math.max(count - 1, 0) }, (_, i) => {
    const at = countBelow(rest, quantileOf(rest, (i + 1) / count));
    return step ? rest[at] : (rest[at - 1] + rest[at]) / 2;
  }).filter((cut) => cut > low);
  const starts = [low, ...new Set(inner), high + step];
  const body = starts.slice(1).map((next, i): Piece => {
    const range = { low: starts[i], high: next - step };
    const own = rest.filter((value) => value >= range.low && value <= range.high);
    if (own.length === 0) return { ...range, mean: (low + high) / 2, std: Math.max(high - low, leastStd), leastStd: 0 };
    const mean = own[0] + sum(own.map((value) => value - own[0])) / own.length;
    const spread = deviationAbout(own, mean);
    return { ...range, mean, std: Math.max(spread, leastStd), leastStd: range.low < range.high ? leastStd : 0 };
  });

  const wide = 5 * Math.max(std, leastStd, profile.seen.high - profile.seen.low);
  const tails = [
    { low: bounds.low, high: low - step, mean: low },
    { low: high + step, high: bounds.high, mean: high },
    { low: -Infinity, high: bounds.low - step, mean: bounds.low },
    { low: bounds.high + step, high: Infinity, mean: bounds.high },
  ].filter((tail) => tail.low < tail.high + step);
  const pieces = [...body, ...tails.map((tail) => ({ ...tail, std: wide, leastStd: 0 }))];
  return {
    values: Float64Array.from(profile.spikes),
    spikeWidth: step || leastStd / SPIKE_SHARPNESS,
    pieces,
    commonest: 0,
  };
}

/** The rows in each state. */
export function countStates(domain: Domain, cells: Float64Array): Float64Array {
  const counts = new Float64Array(stateCount(domain));
  for (let row = 0; row < cells.length; row++) {
    const state = stateOf(domain, cells[row]);
    if (state >= 0) counts[state]++;
  }
  return counts;
}

/** The elements of a tensor of few whole numbers, such as pixels, list every value of the whole's range. */
export function chooseDomains(materials: Materials, roles: ColumnRoles, cuts: number): Domain[] {
  const { table, context } = materials;
  const levels = new Map<number, Domain>();
  for (const { element, min = -Infinity, max = Infinity, positions } of tensorsOf(table.columns)) {
    if (element !== "integer" || max - min >= MOST_LEVELS) continue;
    for (const position of positions) levels.set(position, listOf(min, max - min + 1));
  }
  return table.columns.map((column, position) => {
    context.checkCancelled();
    const domain =
      column.type === "categorical"
        ? listOf(0, column.categories.length)
        : (levels.get(position) ?? numberDomain(materials, position, roles, cuts));
    return { ...domain, commonest: argMax(countStates(domain, columnValues(table, position))) };
  });
}
