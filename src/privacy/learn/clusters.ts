// Lloyd's algorithm on noisy histograms (Su, Cao, Li, Bertino and Jin, 2016). A round costs one histogram for each
// column however many clusters there are, since they are disjoint. `kMeans` cannot serve, since it reads the rows.
import { normalise, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import type { Axis, NearestAxis } from "../axis.js";
import type { Rows } from "../curator/rows.js";
import { distributionsOf, type Gridded, lineOf, measureHistograms } from "./histograms.js";
import { coarsen, finestCells, type Profile } from "./profile.js";

/** A cluster as it was last measured: its noisy size, and each column's distribution over its cells. */
export interface Centre {
  readonly size: number;
  readonly distributions: readonly Float64Array[];
}

/** Small, so that twins divide their parent's rows and take none from other centres. */
const NUDGE = 0.01;
const MOST_CELLS = 8;

/** Minus each cell's squared distance from a centre. A number spans 1 between its bounds, and categories are 1 apart. */
function closeness({ profile, cells }: Gridded, distribution: Float64Array): Float64Array {
  if (profile.column.type === "categorical") {
    const length = sum(distribution.map((p) => p * p));
    return distribution.map((p) => p - (1 + length) / 2);
  }
  const { pieces, shares } = profile;
  const [least, range] = [pieces[0].low, pieces[pieces.length - 1].high - pieces[0].low || 1];
  const places = new Float64Array(cells.cells);
  cells.cellOfBin.forEach((cell, piece) => {
    const middle = (pieces[piece].low + pieces[piece].high) / 2;
    places[cell] += (((middle - least) / range) * shares[piece]) / cells.shares[cell];
  });
  const mean = sum(places.map((place, cell) => place * distribution[cell]));
  return places.map((place) => -((place - mean) ** 2));
}

/** A few cells of the column, each well above noise that is this share of the rows. */
export function clusteringCells(profile: Profile, noise: number): Gridded {
  return { profile, cells: coarsen(finestCells(profile), MOST_CELLS, 4 * noise) };
}

/** Two centres on either side of one. One leans towards the usual values and one away, with a random slant. */
export function splitCentre({ size, distributions }: Centre, random: Random): Centre[] {
  const slants = distributions.map((shares) => shares.map((p) => random.normal() + 0.5 * Math.log(p + 0.01)));
  return [NUDGE, -NUDGE].map((nudge) => ({
    size: size / 2,
    distributions: distributions.map((shares, column) => {
      const moved = shares.map((p, cell) => p * Math.exp(nudge * slants[column][cell]));
      normalise(moved);
      return moved;
    }),
  }));
}

export function nearestCentre(columns: readonly Gridded[], centres: readonly Centre[]): NearestAxis {
  const terms = columns.map((column, i) => {
    // Clusters that hinge on a column would sort its gaps too, and so distort it. One with many gaps has little say.
    const say = column.profile.observed ** 8;
    const lines = centres.map(({ distributions }) => closeness(column, distributions[i]).map((score) => say * score));
    const scores = new Float64Array(column.cells.cells * centres.length);
    return {
      axis: column.cells,
      scores: scores.map((_, at) => lines[at % centres.length][Math.floor(at / centres.length)]),
    };
  });
  return { cells: centres.length, offsets: new Float64Array(centres.length), terms };
}

/** One round: the centre of the rows in each cell of `by`. */
export function measureCentres(rows: Rows, by: Axis, columns: readonly Gridded[], share: number): Centre[] {
  const measured = measureHistograms(rows, by, columns, share, "clusters");
  const tables = distributionsOf(measured);
  return Array.from(measured.sizes, (size, part) => ({
    size,
    distributions: tables.map((table, i) => lineOf(table, columns[i].cells.cells, part)),
  }));
}
