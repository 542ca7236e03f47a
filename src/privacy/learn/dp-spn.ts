// LearnDPSPN (Heilmann, Cerrato and Althaus, 2024). Unlike the printed algorithm, the children of a product divide
// their budget, and every weight and decision rests on noisy counts.
import { CircuitBuilder, type Units } from "../../circuit/builder.js";
import { clamp, normalise } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { allRows } from "../axis.js";
import type { Rows } from "../curator/rows.js";
import type { PrivateData, PrivateLearner } from "../learner.js";
import { type Centre, clusteringCells, measureCentres, nearestCentre, splitCentre } from "./clusters.js";
import { type Emitter, emitterFor } from "./emitter.js";
import { distributionsOf, histogramCells, measureHistograms, shareOfColumn } from "./histograms.js";
import { byClass, onlyCell } from "./parts.js";
import { mostDistributions, overPieces, type Profile, reweighed } from "./profile.js";
import { survey } from "./survey.js";

interface DpSpnOptions {
  /** The paper's t, η, α and γ. */
  readonly depth?: number;
  readonly minRows?: number;
  readonly splitFailure?: number;
  readonly iterations?: number;
}

const MOST_STEPS = 7;
/** A path's leaves get the share of this many steps. */
const LEAF_STEPS = 2;

/** Some rows and columns that are yet to be modelled. */
interface Slice {
  readonly rows: Rows;
  /** The columns as these rows are known to have them. */
  readonly profiles: readonly Profile[];
  readonly size: number;
  readonly share: number;
  readonly depth: number;
}

interface Growth extends Required<Omit<DpSpnOptions, "depth">> {
  readonly data: PrivateData;
  readonly builder: CircuitBuilder;
  readonly emitters: readonly Emitter[];
}

function leaves({ builder, emitters }: Growth, { rows, profiles, size, share }: Slice): Units {
  const columns = histogramCells(rows, profiles, size, share);
  const distributions = distributionsOf(measureHistograms(rows, allRows, columns, share, "leaves"));
  const units = columns.map(({ profile, cells }, i) =>
    emitters[profile.position]([overPieces(profile, cells, distributions[i])]),
  );
  return units.length > 1 ? builder.product(units) : units[0];
}

function weighted(builder: CircuitBuilder, children: readonly Units[], sizes: readonly number[]): Units {
  const weights = Float64Array.from(sizes);
  normalise(weights);
  return builder.sum(children, weights);
}

/** Two random sets of columns, whose sizes follow Beta(4, 5): the fourth lowest of eight uniform draws. */
function randomHalves(profiles: readonly Profile[], random: Random): Profile[][] {
  const fraction = new Float64Array(8).map(() => random.next()).sort()[3];
  const cut = clamp(Math.round(fraction * profiles.length), 1, profiles.length - 1);
  const shuffled = random.shuffled(profiles);
  return [shuffled.slice(0, cut), shuffled.slice(cut)];
}

function maybeProduct(growth: Growth, slice: Slice): Units {
  const { profiles, share, depth } = slice;
  const { random } = growth.data;
  if (profiles.length === 1 || depth === 1 || random.next() < growth.splitFailure) return grow(growth, slice);
  const halves = randomHalves(profiles, random);
  return growth.builder.product(
    halves.map((half) => grow(growth, { ...slice, profiles: half, share: (share * half.length) / profiles.length })),
  );
}

/** The slice's two clusters, or the slice itself if one is lost in the noise. Either way it has cost a step. */
function twoMeans({ data, iterations }: Growth, slice: Slice): Slice[] {
  const { rows, profiles, size, depth } = slice;
  const step = slice.share / (depth - 1 + LEAF_STEPS);
  const noise = rows.deviationAt(shareOfColumn(step / iterations, profiles.length));
  const columns = profiles.map((profile) => clusteringCells(profile, noise / size));
  let centres: Centre[] = splitCentre({ size, distributions: columns.map(({ cells }) => cells.shares) }, data.random);
  let by = nearestCentre(columns, centres);
  for (let iteration = 1; ; iteration++) {
    centres = measureCentres(rows, by, columns, step / iterations);
    // The last round's cells are the clusters, so that its counts are their sizes.
    if (iteration === iterations) break;
    by = nearestCentre(columns, centres);
  }
  const rest = { ...slice, share: slice.share - step, depth: depth - 1 };
  if (centres.some((centre) => centre.size <= Math.max(1, noise))) return [rest];
  return rows.split(by).map((part, i) => ({
    ...rest,
    rows: part,
    size: centres[i].size,
    profiles: columns.map(({ profile, cells }, column) => reweighed(profile, cells, centres[i].distributions[column])),
  }));
}

/** Algorithm 1. */
function grow(growth: Growth, slice: Slice): Units {
  growth.data.checkCancelled();
  if (slice.depth === 1 || slice.size < growth.minRows) return leaves(growth, slice);
  const clusters = twoMeans(growth, slice);
  if (clusters.length === 1) return grow(growth, clusters[0]);
  const children = clusters.map((cluster) => maybeProduct(growth, cluster));
  return weighted(
    growth.builder,
    children,
    clusters.map(({ size }) => size),
  );
}

/** Algorithm 2 with a target, and else Algorithm 1 alone. */
export const dpSpn: PrivateLearner<DpSpnOptions> = (data, options) => {
  const { rows, size, target } = data;
  const all = survey(data);
  const profiles = all.filter(({ position }) => position !== target);
  const builder = new CircuitBuilder(data.columns);
  const emitters = all.map((profile) => emitterFor(builder, profile));
  const noise = rows.deviationAt(shareOfColumn(rows.left / MOST_STEPS, all.length));
  const { minRows = 12 * Math.max(noise, 10), splitFailure = 0.9, iterations = 2 } = options;
  const { depth: wanted = clamp(1 + Math.ceil(Math.log2(size / minRows)), 1, MOST_STEPS) } = options;
  const growth = { data, builder, emitters, minRows, splitFailure, iterations };

  const { by, classes } = byClass(data, all);
  // Each step but the last doubles the leaves, and the classes count as one step.
  const doublings = Math.max(0, Math.floor(Math.log2(mostDistributions(all) / by.cells)));
  const depth = Math.min(wanted, doublings + (classes ? 2 : 1));
  if (!classes) {
    weighted(builder, [grow(growth, { rows, profiles, size, share: rows.left, depth })], [1]);
    return builder.build();
  }
  const counts = rows.count([by], rows.left / (2 * profiles.length + 1), "class counts");
  const sizes = Array.from(counts.values, (count) => Math.max(count, 1));
  const children = rows.split(by).map((part, i) => {
    const label = emitters[classes.profile.position]([
      overPieces(classes.profile, classes.cells, onlyCell(classes.cells, i)),
    ]);
    if (profiles.length === 0) return label;
    const slice = { rows: part, profiles, size: sizes[i], share: part.left, depth: Math.max(1, depth - 1) };
    return builder.product([label, grow(growth, slice)]);
  });
  weighted(builder, children, sizes);
  return builder.build();
};
