import { toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import { ColumnLeaves } from "../column-leaves.js";
import type { CompiledCircuit } from "../compiled/compiled-circuit.js";
import type { RowPass } from "../compiled/row-pass.js";
import type { Joint, Leaf } from "../leaves/leaf.js";
import { conditionedLeaf } from "./conditioned-leaf.js";
import { type FlooredRow, JointGiven } from "./joint-given.js";
import { jointsOf, type PlacedJoint } from "./joints.js";

/** One of a column's components that is a member of a joint. */
interface Membership {
  readonly placed: PlacedJoint;
  readonly component: number;
  /** The place of the joint's first member among the components of its own column. */
  readonly firstComponent: number;
}

const known = new WeakMap<ColumnLeaves, readonly Membership[]>();

function membershipsOf(circuit: CompiledCircuit, column: number): readonly Membership[] {
  const leaves = circuit.leavesOf(column);
  if (!known.has(leaves)) {
    const places = new Map<Leaf, number>();
    const componentOf = (leaf: Leaf) => {
      if (!places.has(leaf)) for (const [i, own] of circuit.leavesOf(leaf.column).leafOf.entries()) places.set(own, i);
      return places.get(leaf) as number;
    };
    const memberships = jointsOf(circuit.source).flatMap((placed) => {
      const member = placed.members.find((leaf) => leaf.column === column);
      return member ? { placed, component: componentOf(member), firstComponent: componentOf(placed.members[0]) } : [];
    });
    known.set(leaves, memberships);
  }
  return known.get(leaves) as readonly Membership[];
}

/** A pass over a circuit with joint Gaussians, where leaving a column out changes the leaves of the others too. */
export class JointPass implements RowPass {
  readonly row: number;
  readonly logValue: number;
  private readonly without: JointGiven[][] = [];
  private readonly conditioned: ColumnLeaves[] = [];

  constructor(
    private readonly circuit: CompiledCircuit,
    private readonly inner: RowPass,
    private readonly cells: FlooredRow,
  ) {
    this.row = inner.row;
    this.logValue = inner.logValue;
  }

  /** By membership. */
  private givenOthers(column: number): JointGiven[] {
    this.without[column] ??= membershipsOf(this.circuit, column).map(({ placed }) =>
      JointGiven.of(placed.joint, this.cells, column),
    );
    return this.without[column];
  }

  given(joint: Joint): JointGiven {
    return JointGiven.of(joint, this.cells);
  }

  leavesOf(column: number): ColumnLeaves {
    const own = this.circuit.leavesOf(column);
    const memberships = membershipsOf(this.circuit, column);
    if (memberships.length === 0) return own;
    if (!this.conditioned[column]) {
      const givenFor = new Map(
        this.givenOthers(column).map((given, i) => [own.leafOf[memberships[i].component], given]),
      );
      const leaves = own.leaves.map((leaf) => {
        const given = givenFor.get(leaf);
        return given ? conditionedLeaf(this.circuit.columns, leaf, given) : leaf;
      });
      this.conditioned[column] = new ColumnLeaves(own.column, leaves, own.units);
    }
    return this.conditioned[column];
  }

  /** A member's weight is its joint's derivative, times the joint's value without this column. */
  leaveOut(column: number, weights: Float64Array, logFactors?: Float64Array): number {
    const { circuit, inner, cells } = this;
    const memberships = membershipsOf(circuit, column);
    if (memberships.length === 0) return inner.leaveOut(column, weights, logFactors);

    const factorsOn = new Map([[column, logFactors?.slice() ?? new Float64Array(weights.length)]]);
    for (const { component } of memberships) (factorsOn.get(column) as Float64Array)[component] = -Infinity;
    this.givenOthers(column).forEach(({ logValue }, i) => {
      const { placed, component, firstComponent } = memberships[i];
      const [first] = placed.joint.columns;
      const factors = factorsOn.get(first) ?? new Float64Array(circuit.leavesOf(first).count).fill(-Infinity);
      factors[firstComponent] = logValue - placed.logOfRest(cells, "sum") + (logFactors?.[component] ?? 0);
      factorsOn.set(first, factors);
    });

    const logsOn = new Map<number, Float64Array>();
    for (const [first, factors] of factorsOn) {
      const shares = new Float64Array(factors.length);
      const log = inner.leaveOut(first, shares, factors);
      logsOn.set(
        first,
        shares.map((share) => Math.log(share) + log),
      );
    }
    weights.set(logsOn.get(column) as Float64Array);
    for (const { placed, component, firstComponent } of memberships)
      weights[component] = (logsOn.get(placed.joint.columns[0]) as Float64Array)[firstComponent];
    return toShares(weights);
  }

  logWithout(column: number): number {
    return this.leaveOut(column, new Float64Array(this.circuit.leavesOf(column).count));
  }

  leaveOutCategory(column: number, probabilities: number[]): number {
    return this.inner.leaveOutCategory(column, probabilities);
  }

  descend(random?: Random): Int32Array {
    return this.inner.descend(random);
  }
}
