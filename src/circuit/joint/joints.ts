import { cellOf, type EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import { densityOf } from "../../numeric/normal/multinormal.js";
import { type Circuit, inputLayersOf, Layer, leafIndexOf } from "../circuit.js";
import type { Semiring } from "../compiled/row-pass.js";
import type { Joint, Leaf } from "../leaves/leaf.js";
import { type FlooredRow, JointGiven } from "./joint-given.js";

/** Whether the cell gives a leaf a density, which the kernel scales, and not a probability. */
function isPointLike({ values, regions }: EvidenceRow, column: number, semiring: Semiring): boolean {
  return semiring === "max" || !Number.isNaN(values[column]) || "points" in (regions?.[column] ?? {});
}

/**
 * A joint Gaussian in its circuit. In a pass, every member but the first counts as its own ceiling, and the first
 * makes up the joint's value. So none is above its ceiling, and the first one's derivative is the joint's.
 */
export class PlacedJoint {
  readonly joint: Joint;
  private readonly logDensity: (point: ArrayLike<number>) => number;
  private readonly point: Float64Array;

  /** `places` are the members' places in the circuit's `leaves`. */
  constructor(
    readonly members: readonly Leaf[],
    readonly places: readonly number[],
  ) {
    this.joint = members[0].joint as Joint;
    this.logDensity = densityOf(this.joint);
    this.point = new Float64Array(members.length);
  }

  private logValue(row: FlooredRow, semiring: Semiring): number {
    const { joint, point } = this;
    let isWhole = true;
    for (let axis = 0; axis < point.length; axis++) {
      point[axis] = row.values[joint.columns[axis]];
      if (Number.isNaN(point[axis]) || row.floors?.[joint.columns[axis]]) isWhole = false;
    }
    if (isWhole) return this.logDensity(point);
    const given = JointGiven.of(joint, row);
    return semiring === "sum" ? given.logValue : given.peak().log;
  }

  /** What all members but the first count as together. */
  logOfRest(row: FlooredRow, semiring: Semiring): number {
    let log = 0;
    for (let axis = 1; axis < this.members.length; axis++) log += this.logOfMember(axis, row, semiring);
    return log;
  }

  logOfMember(axis: number, row: FlooredRow, semiring: Semiring): number {
    if (axis === 0) return this.logValue(row, semiring) - this.logOfRest(row, semiring);
    const { column, logCeiling = 0 } = this.members[axis];
    return isPointLike(row, column, semiring) ? logCeiling : 0;
  }
}

const known = new WeakMap<Circuit, readonly PlacedJoint[]>();

/** A circuit's joints. Throws unless each member is read only by the product of its joint's members, in their order. */
export function jointsOf(circuit: Circuit): readonly PlacedJoint[] {
  if (!known.has(circuit)) known.set(circuit, circuit.leaves.some(({ joint }) => joint) ? findJoints(circuit) : []);
  return known.get(circuit) as readonly PlacedJoint[];
}

function findJoints(circuit: Circuit): PlacedJoint[] {
  const { kinds, leaves } = circuit;
  const placeOf = (layer: number) => (kinds[layer] === Layer.leaf ? leafIndexOf(circuit, layer) : -1);
  const unclaimed = new Set([...leaves.keys()].filter((place) => leaves[place].joint));
  const broken = () =>
    new Fault("invalid-model", "The members of a joint gaussian must make one product, and be in no other node.");
  const joints: PlacedJoint[] = [];
  for (let layer = 0; layer < circuit.layers; layer++) {
    const places = kinds[layer] === Layer.leaf ? [] : inputLayersOf(circuit, layer).map(placeOf);
    const first = places.map((place) => leaves[place]).find((leaf) => leaf?.joint);
    if (!first?.joint) continue;
    const { columns } = first.joint;
    const isMember = (place: number, axis: number) =>
      unclaimed.delete(place) &&
      leaves[place].column === columns[axis] &&
      leaves[place].parameters.every((parameter, i) => parameter === first.parameters[i]);
    if (kinds[layer] !== Layer.product || places.length !== columns.length || !places.every(isMember)) throw broken();
    joints.push(
      new PlacedJoint(
        places.map((place) => leaves[place]),
        places,
      ),
    );
  }
  if (unclaimed.size > 0) throw broken();
  return joints;
}

/** Whether two of these columns are in one joint. */
export function sharesJoint(circuit: Circuit, columns: readonly number[]): boolean {
  return jointsOf(circuit).some(({ joint }) => joint.columns.filter((column) => columns.includes(column)).length > 1);
}

/** Whether a question on `asked` columns, given the row, has to integrate some joint over two columns at once. */
export function needsQuadrature(circuit: Circuit, row: EvidenceRow, asked: readonly number[] = []): boolean {
  if (!row.regions) return false;
  const isRange = (column: number) => {
    const cell = cellOf(row, column);
    return typeof cell === "object" && "low" in cell;
  };
  return jointsOf(circuit).some(({ joint: { columns } }) => {
    const ranges = columns.filter(isRange).length;
    return ranges > 1 || (ranges === 1 && columns.some((column) => !isRange(column) && asked.includes(column)));
  });
}
