import { clamp, sum } from "../../numeric/arrays.js";
import type { PrivateData, PrivateLearner } from "../learner.js";
import { type Centre, clusteringCells, measureCentres, nearestCentre, splitCentre } from "./clusters.js";
import { learnForest } from "./forest.js";
import { shareOfColumn } from "./histograms.js";
import { byClass, type Parts } from "./parts.js";
import { mostDistributions, type Profile } from "./profile.js";
import { survey } from "./survey.js";

const CLUSTERING_SHARE = 0.22;
const MOST_CLUSTERS = 64;
/** Below this noise, it is the rows themselves that limit how many clusters pay. */
const LEAST_NOISE = 30;

/** How many values a column takes, in effect. */
function breadthOf({ shares }: Profile): number {
  return Math.min(16, Math.exp(-sum(shares.map((share) => share * Math.log(share)))));
}

/** More with less noise. Columns with many values have large tables, which cannot be divided so often. */
function clusterCount({ rows, size }: PrivateData, profiles: readonly Profile[]): number {
  const noise = Math.max(rows.deviationAt(shareOfColumn(rows.left / 25, profiles.length)), LEAST_NOISE);
  const breadth = Math.max(1, sum(profiles.map(breadthOf)) / profiles.length / 2);
  const most = clamp(mostDistributions(profiles) >> 1, 1, MOST_CLUSTERS);
  return Math.round(clamp((1.3 * Math.sqrt(size / noise)) / breadth ** 2, 1, most));
}

/** k-means that grows as it goes: each round first divides its largest clusters. */
function byCluster(data: PrivateData, profiles: readonly Profile[], count: number): Parts {
  const { rows, size, random } = data;
  const rounds = Math.ceil(Math.log2(count)) + 1;
  const share = (CLUSTERING_SHARE * rows.left) / rounds;
  const noise = rows.deviationAt(shareOfColumn(share, profiles.length));
  const columns = profiles.map((profile) => clusteringCells(profile, noise / size));
  let centres: Centre[] = [{ size, distributions: columns.map(({ cells }) => cells.shares) }];
  for (let round = 0; round < rounds; round++) {
    data.checkCancelled();
    const kept = centres
      .sort((a, b) => b.size - a.size)
      .filter((centre, rank) => rank === 0 || centre.size > noise / 2);
    const divided = kept.flatMap((centre, rank) =>
      rank < count - kept.length && centre.size > size / count ? splitCentre(centre, random) : centre,
    );
    centres = measureCentres(rows, nearestCentre(columns, divided), columns, share);
  }
  return { by: nearestCentre(columns, centres) };
}

/** A forest in each class of the target, or else in each of some private clusters. */
export const auto: PrivateLearner<object> = (data) => {
  const profiles = survey(data);
  const clusters = data.target === undefined ? clusterCount(data, profiles) : 1;
  return learnForest(data, profiles, clusters > 1 ? byCluster(data, profiles, clusters) : byClass(data, profiles));
};
