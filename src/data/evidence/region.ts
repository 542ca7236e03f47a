/** Both ends count. An open end is stored as the nearest value inside it, and a missing end as an infinity. */
export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** Distinct values in rising order. */
export interface PointSet {
  readonly points: readonly number[];
}

/**
 * The values that a cell may take. On a categorical column it is always a set of points, and on
 * a discrete one an interval's finite ends are whole numbers. It may be empty.
 */
export type Region = Interval | PointSet;

export const EVERYTHING: Interval = { low: -Infinity, high: Infinity };

export function contains(region: Region, value: number): boolean {
  return "points" in region ? region.points.includes(value) : value >= region.low && value <= region.high;
}

export function intersect(a: Region, b: Region): Region {
  if ("points" in a) return { points: a.points.filter((point) => contains(b, point)) };
  if ("points" in b) return intersect(b, a);
  return { low: Math.max(a.low, b.low), high: Math.min(a.high, b.high) };
}

export function isEmpty(region: Region): boolean {
  return "points" in region ? region.points.length === 0 : region.low > region.high;
}

/** May say no when an interval of whole numbers happens to lie within a set of points. */
export function isWithin(inner: Region, outer: Region): boolean {
  if ("points" in inner) return inner.points.every((point) => contains(outer, point));
  return !("points" in outer) && inner.low >= outer.low && inner.high <= outer.high;
}
