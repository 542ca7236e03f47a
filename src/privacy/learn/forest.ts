import type { Circuit } from "../../circuit/circuit.js";
import { clamp } from "../../numeric/arrays.js";
import type { PrivateData } from "../learner.js";
import { measureEdges } from "./edges.js";
import { forestCircuit } from "./forest-circuit.js";
import {
  averaged,
  distributionsOf,
  type Gridded,
  histogramCells,
  type Measured,
  measureHistograms,
} from "./histograms.js";
import { consistentTables, type Edge, type PairTable, withMargins } from "./pair-tables.js";
import type { Parts } from "./parts.js";
import { type Cells, coarsen, enclosingCells, mostDistributions, type Profile } from "./profile.js";

/** Of what is left, if every edge is drawn. The histograms get the rest. */
const SHARES = { choice: 0.3, tables: 0.4 };
/**
 * Edges are drawn only if a draw can tell apart pairs that differ by this share of the rows. Poor edges harm a
 * classifier long before they harm the likelihood, so a target asks for more.
 */
const BLURRIEST_DRAW = { plain: 0.25, withTarget: 0.03 };
/** Fewer edges than this do not repay what they take from the histograms. */
const FEWEST_EDGES = 8;
/** The rows that a pair's cell and a column's group should hold, in deviations of the noise. */
const LEAST_ROWS = { cell: 5, group: 10 };
const MOST_GROUPS = 24;
/** Bounds the work on wide tables. */
const MOST_TABLE_CELLS = 2 ** 18;

function affordableEdges({ rows, size, target }: PrivateData, columns: number): number {
  const blur = (edges: number) => rows.leadAt((SHARES.choice * rows.left) / edges) * Math.log(columns ** 2 / 2);
  const most = size * (target === undefined ? BLURRIEST_DRAW.plain : BLURRIEST_DRAW.withTarget);
  let edges = columns - 1;
  while (edges > 0 && blur(edges) > most) edges--;
  return edges < Math.min(FEWEST_EDGES, columns - 1) ? 0 : edges;
}

/** Each column in so few groups that the cells of its pairs' tables stand above their noise. */
function groupsFor(columns: readonly Gridded[], size: number, noise: number, parts: number, edges: number): Cells[] {
  // Even without noise, a cell needs some rows. Parts are pooled where they agree, so each counts for less than one.
  const supported = size / (LEAST_ROWS.cell * Math.max(noise, 3) * Math.sqrt(parts));
  const room = mostDistributions(columns.map(({ profile }) => profile)) / parts;
  const side = Math.sqrt(Math.min(supported, MOST_TABLE_CELLS / edges / parts));
  const most = clamp(Math.floor(Math.min(side, room)), 2, MOST_GROUPS);
  return columns.map(({ cells }) => coarsen(cells, most, (LEAST_ROWS.group * noise) / size));
}

/** A function that gives a pair's expected counts over (part, a, b), if the two were independent in each part. */
function independence(measured: Measured, groups: readonly Cells[], distributions: readonly Float64Array[]) {
  const { sizes, histograms } = measured;
  const grouped = groups.map((_, column) => {
    const { profile, cells } = histograms[column];
    const groupOf = enclosingCells(cells, groups[column]);
    const shares = new Float64Array(sizes.length * groups[column].cells);
    distributions[column].forEach((share, i) => {
      shares[Math.floor(i / cells.cells) * groups[column].cells + groupOf[i % cells.cells]] += share * profile.observed;
    });
    return shares;
  });
  return ([a, b]: Edge): Float64Array => {
    const [height, width] = [groups[a].cells, groups[b].cells];
    return new Float64Array(sizes.length * height * width).map((_, i) => {
      const line = Math.floor(i / width);
      const part = Math.floor(line / height);
      return sizes[part] * grouped[a][line] * grouped[b][part * width + (i % width)];
    });
  };
}

/**
 * Spends all that is left on a forest over the columns, whose tables differ from part to part. A column's histogram has
 * fine cells; its edges use a few groups of those, so that their tables stand above the noise.
 */
export function learnForest(data: PrivateData, profiles: readonly Profile[], parts: Parts, edges?: number): Circuit {
  const { rows, size, target } = data;
  const { by } = parts;
  const features = profiles.filter(({ position }) => position !== target);
  const count = Math.max(0, Math.min(edges ?? affordableEdges(data, features.length), features.length - 1));
  const edgeShare = rows.left / Math.max(count, Math.min(FEWEST_EDGES, features.length - 1), 1);
  const shares = { choice: SHARES.choice * edgeShare, table: SHARES.tables * edgeShare };

  const share = rows.left - count * (shares.choice + shares.table);
  const columns = histogramCells(rows, features, size, share);
  let measured = measureHistograms(rows, by, columns, share, "histograms");

  const groups = count > 0 ? groupsFor(columns, size, rows.deviationAt(shares.table), by.cells, count) : [];
  let noisy: PairTable[] = [];
  if (count > 0) {
    const expected = independence(measured, groups, distributionsOf(measured));
    noisy = measureEdges(data, { by, groups, count, shares, expected });
  }
  if (noisy.length < count)
    measured = averaged(measured, measureHistograms(rows, by, columns, rows.left, "histograms"));

  measured = withMargins(measured, groups, noisy);
  const distributions = distributionsOf(measured);
  const tables = consistentTables(noisy, groups, independence(measured, groups, distributions));
  const forest = { ...measured, distributions, groups, edges: noisy.map(({ edge }) => edge), tables };
  return forestCircuit(data.columns, parts, forest);
}
