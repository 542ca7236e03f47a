import type { Column } from "../../data/column.js";
import { EVERYTHING, type Interval } from "../../data/evidence/region.js";
import { clamp } from "../../numeric/arrays.js";
import { stdOf } from "../../numeric/normal/multinormal.js";
import { addNormalMoments } from "../../numeric/normal/normal-moments.js";
import { climb } from "../../numeric/optimise/search-line.js";
import { gaussianLeaf } from "../leaves/gaussian.js";
import type { Joint, Leaf } from "../leaves/leaf.js";
import type { JointGiven } from "./joint-given.js";

/**
 * A member's distribution given the joint's other columns. Values leave it Gaussian, and ranges skew it.
 * It is not for drawing from: `completeByDescent` draws a joint's columns together.
 */
export function conditionedLeaf(columns: readonly Column[], member: Leaf, given: JointGiven): Leaf {
  const axis = (member.joint as Joint).columns.indexOf(member.column);
  const { normal, logValue } = given;
  if (logValue === -Infinity) return member;
  if (normal)
    return gaussianLeaf(columns, member.column, [{ mean: normal.mean[axis], std: stdOf(normal, axis), ...EVERYTHING }]);

  const logPoint = (value: number) => given.with(axis, value).logValue - logValue;
  function fillMoments(interval: Interval, centre: number, moments: Float64Array): void {
    moments.fill(0);
    for (const { normal, share } of given.with(axis, interval).mixture())
      addNormalMoments(moments, normal.mean[axis] - centre, stdOf(normal, axis) ** 2, share);
  }
  return {
    ...member,
    logPoint: (_, value) => logPoint(value),
    logMass: (_, interval) => Math.min(0, given.with(axis, interval).logValue - logValue),
    moments: (_, interval, centre, moments) => fillMoments(interval, centre, moments),
    mode(_, { low, high }) {
      const start = given.with(axis, { low, high }).peak().point[axis];
      const top = logPoint(start);
      const height = (value: number) => (value < low || value > high ? 0 : Math.exp(logPoint(value) - top));
      return clamp(climb(height, start, stdOf(member.joint as Joint, axis) / 4, false), low, high);
    },
  };
}
