// A family answers for points and intervals. These extend it to any region, sets of points included.
import type { Region } from "../../data/evidence/region.js";
import { argMax } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { addPowers } from "../../numeric/moments.js";
import type { Random } from "../../numeric/random.js";
import type { Leaf } from "./leaf.js";

function logPoints(leaf: Leaf, unit: number, points: readonly number[]): Float64Array {
  const logs = new Float64Array(points.length);
  for (let i = 0; i < points.length; i++) logs[i] = leaf.logPoint(unit, points[i]);
  return logs;
}

function sharesOf(leaf: Leaf, unit: number, points: readonly number[]): Float64Array {
  const shares = logPoints(leaf, unit, points);
  toShares(shares);
  return shares;
}

export function logMassIn(leaf: Leaf, unit: number, region: Region): number {
  return "points" in region ? toShares(logPoints(leaf, unit, region.points)) : leaf.logMass(unit, region);
}

/** The log of the highest probability or density in the region. */
export function logPeakIn(leaf: Leaf, unit: number, region: Region): number {
  if (logMassIn(leaf, unit, region) === -Infinity) return -Infinity;
  const mode = modeIn(leaf, unit, region);
  return leaf.hasNoDensity ? leaf.logMass(unit, { low: mode, high: mode }) : leaf.logPoint(unit, mode);
}

// The region of each of these three must have some mass.

export function modeIn(leaf: Leaf, unit: number, region: Region): number {
  return "points" in region ? region.points[argMax(logPoints(leaf, unit, region.points))] : leaf.mode(unit, region);
}

export function sampleIn(leaf: Leaf, unit: number, region: Region, random: Random): number {
  if (!("points" in region)) return leaf.sample(unit, region, random);
  return region.points[random.pick(sharesOf(leaf, unit, region.points))];
}

export function momentsIn(leaf: Leaf, unit: number, region: Region, centre: number, moments: Float64Array): void {
  if ("points" in region) {
    const shares = sharesOf(leaf, unit, region.points);
    moments.fill(0);
    for (let i = 0; i < shares.length; i++) addPowers(moments, region.points[i] - centre, shares[i]);
  } else {
    leaf.moments(unit, region, centre, moments);
  }
}

/** Each is NaN where it does not exist. */
export function meanAndVarianceIn(leaf: Leaf, unit: number, region: Region): [number, number] {
  const mode = modeIn(leaf, unit, region);
  const moments = new Float64Array(3);
  momentsIn(leaf, unit, region, mode, moments);
  return [mode + moments[1], Math.max(0, moments[2] - moments[1] ** 2)];
}
