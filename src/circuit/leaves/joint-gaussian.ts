// A Gaussian over several columns is a product of one leaf for each, its members. So scopes, descents and each column's
// list of leaves are as in any circuit. On its own a member is its column's marginal; passes see the whole joint.
import { type Column, isDiscrete } from "../../data/column.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { LANES, Op } from "../../kernels/layout.js";
import { concatenate } from "../../numeric/arrays.js";
import { leastStdOf, type Multinormal, stdOf } from "../../numeric/normal/multinormal.js";
import type { CircuitBuilder, Units } from "../builder.js";
import { gaussianLeaf } from "./gaussian.js";
import type { Joint, Leaf, LeafFamily } from "./leaf.js";

/** Doubting cells, and seeking a peak, take time that doubles with each column. */
export const MOST_JOINT_COLUMNS = 8;
/** No column may be told by the others to within a smaller share of its deviation, or rounding would decide. */
const LEAST_OWN_SHARE = 1e-5;

/** Parameters: the number of columns, their positions, the mean and the covariance. Every member holds them all. */
function jointIn(parameters: Float64Array): Joint {
  const [size] = parameters;
  return {
    columns: Array.from(parameters.subarray(1, 1 + size)),
    mean: parameters.subarray(1 + size, 1 + 2 * size),
    covariance: parameters.subarray(1 + 2 * size),
  };
}

export function marginalOf(columns: readonly Column[], joint: Joint, column: number): Leaf {
  const axis = joint.columns.indexOf(column);
  return gaussianLeaf(columns, column, [{ mean: joint.mean[axis], std: stdOf(joint, axis), ...EVERYTHING }]);
}

function memberOf(columns: readonly Column[], column: number, parameters: Float64Array): Leaf {
  const joint = jointIn(parameters);
  const own = marginalOf(columns, joint, column);
  const member: Leaf = {
    family: jointGaussianFamily.name,
    column,
    width: 1,
    parameters,
    sharedLength: 0,
    joint,
    logCeiling: -Math.log(Math.sqrt(2 * Math.PI) * leastStdOf(joint, joint.columns.indexOf(column))),
    logPoint: own.logPoint.bind(own),
    logMass: own.logMass.bind(own),
    moments: own.moments.bind(own),
    mode: own.mode.bind(own),
    sample: own.sample.bind(own),
    characteristic: own.characteristic?.bind(own),
    kernelForm: () => ({ op: Op.copy, data: new Float64Array(LANES) }),
    isFixed: true,
    statisticsLength: 0,
    addStatistics() {},
    refit: () => member,
  };
  return member;
}

function flawInNormal(normal: Multinormal): string | undefined {
  const size = normal.mean.length;
  for (let i = 0; i < size; i++) {
    if (!(Math.abs(normal.mean[i]) < 1e150)) return "its means must be numbers within ±1e150";
    if (!(stdOf(normal, i) > 1e-140 && stdOf(normal, i) < 1e140)) return "its variances must be positive and finite";
    for (let j = 0; j < i; j++) {
      const asymmetry = Math.abs(normal.covariance[i * size + j] - normal.covariance[j * size + i]);
      if (!(asymmetry <= 1e-12 * stdOf(normal, i) * stdOf(normal, j))) return "its covariance must be symmetric";
    }
  }
  for (let i = 0; i < size; i++) {
    if (!(leastStdOf(normal, i) >= LEAST_OWN_SHARE * stdOf(normal, i)))
      return "its covariance must be positive definite, and not nearly singular";
  }
  return undefined;
}

export const jointGaussianFamily: LeafFamily = {
  name: "joint-gaussian",
  flawIn(column, width, parameters) {
    const [size] = parameters;
    if (isDiscrete(column)) return "a joint gaussian needs real columns";
    if (!(size >= 2 && size <= MOST_JOINT_COLUMNS)) return `a joint gaussian has 2 to ${MOST_JOINT_COLUMNS} columns`;
    if (width !== 1 || !Number.isInteger(size) || parameters.length !== (size + 1) ** 2) {
      return "it needs a mean for each column, and a covariance for each pair";
    }
    const joint = jointIn(parameters);
    return new Set(joint.columns).size < size ? "it names a column twice" : flawInNormal(joint);
  },
  create: (columns, column, _width, parameters) => memberOf(columns, column, parameters),
};

export function flawInJoint(columns: readonly Column[], joint: Joint): string | undefined {
  const parameters = parametersOf(joint);
  return joint.columns.map((column) => jointGaussianFamily.flawIn(columns[column], 1, parameters)).find(Boolean);
}

function parametersOf({ columns, mean, covariance }: Joint): Float64Array {
  return concatenate([[columns.length], columns, mean, covariance]);
}

/** The members of a joint, in the order of its columns. */
export function membersOf(columns: readonly Column[], joint: Joint): Leaf[] {
  const parameters = parametersOf(joint);
  return joint.columns.map((column) => memberOf(columns, column, parameters));
}

/** Adds a joint's members and their product. */
export function jointGaussian(builder: CircuitBuilder, joint: Joint): Units {
  return builder.product(membersOf(builder.columns, joint).map((member) => builder.leaf(member)));
}
