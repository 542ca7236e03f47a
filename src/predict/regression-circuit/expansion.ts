// A regression circuit as a sum of boxes, which any circuit can take the expectation of.
import type { PointSet } from "../../data/evidence/region.js";
import { Fault } from "../../errors.js";
import { type Box, BoxSpace, type Condition } from "../boxes/box-space.js";
import type { BoxSum } from "../boxes/box-sum.js";
import { countModels, type Gate, type RegressionCircuit, stateCount, statesFrom } from "./gates.js";

/** Boxes that may be written down on the way to the sum. */
const MOST_STEPS = 2e6;

type Literal = Extract<Gate, { type: "literal" }>;

/** What is known of one gate. Here a box's "columns" are features, and its regions are sets of states. */
interface Expanded {
  /** The least box around the rows that satisfy the gate. */
  readonly hull: Box;
  /** Those rows exactly, as disjoint boxes. */
  readonly support: readonly Box[];
  /** What the gate adds to the score of those rows. It may be anything elsewhere, which keeps its boxes few and wide. */
  readonly terms: BoxSum;
}

export function statesIn({ region }: Condition): readonly number[] {
  return (region as PointSet).points;
}

const conditionOn = (box: Box, feature: number) => box.conditions.find(({ column }) => column === feature);

const OUT_OF_STEPS = new Fault("limit-exceeded", "The circuit is too large to turn into boxes.");

class Expansion {
  private readonly space = new BoxSpace();
  private readonly done: Expanded[] = [];
  private steps = 0;

  constructor(private readonly circuit: RegressionCircuit) {}

  run(): BoxSum {
    const counts = countModels(this.circuit);
    for (const [id, gate] of this.circuit.gates.entries()) {
      const hull = this.hullOf(gate);
      const { all, satisfying } = counts[id];
      const support = this.volumeOf(hull, all) === satisfying ? [hull] : this.supportOf(gate as Exclude<Gate, Literal>);
      const terms = this.termsOf(gate, hull);
      this.add(terms, this.space.whole, gate.weights);
      this.done.push({ hull, support, terms });
    }
    const root = this.done[this.done.length - 1];
    const total: BoxSum = new Map();
    for (const box of root.support) this.addWithin(total, box, root.terms);
    this.add(total, this.space.whole, this.circuit.biases);
    return total;
  }

  private spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MOST_STEPS) throw OUT_OF_STEPS;
  }

  /** Sums share their arrays of values, so none is changed in place. */
  private add(sum: BoxSum, box: Box, values: ArrayLike<number>, sign = 1): void {
    this.spend(1);
    const total = sum.get(box)?.slice() ?? new Float64Array(values.length);
    for (let output = 0; output < total.length; output++) total[output] += sign * values[output];
    if (total.some((value) => value !== 0)) sum.set(box, total);
    else sum.delete(box);
  }

  private addWithin(sum: BoxSum, within: Box, terms: BoxSum, sign = 1): void {
    for (const [box, values] of terms) {
      this.spend(within.conditions.length);
      const both = this.space.meet(box, within);
      if (both) this.add(sum, both, values, sign);
    }
  }

  private copy(terms: BoxSum): BoxSum {
    this.spend(terms.size);
    return new Map(terms);
  }

  /** `box`, with a feature held to some states. They are never disjoint from it. */
  private narrow(box: Box, feature: number, points: readonly number[]): Box {
    if (points.length === stateCount(this.circuit.partitions[feature])) return box;
    this.spend(box.conditions.length);
    return this.space.narrow(box, this.space.condition(feature, { points })) as Box;
  }

  /** Boxes over different features always meet. */
  private join(a: Box, b: Box): Box {
    this.spend(1 + b.conditions.length * (a.conditions.length + b.conditions.length));
    return this.space.meet(a, b) as Box;
  }

  private hullOf(gate: Gate): Box {
    if (gate.type === "literal") return this.narrow(this.space.whole, gate.feature, gate.states);
    const hulls = gate.children.map((child) => this.done[child].hull);
    if (gate.type === "and") return this.join(hulls[0], hulls[1]);
    return hulls[0].conditions.reduce((hull, { column }) => {
      const conditions = hulls.flatMap((box) => conditionOn(box, column) ?? []);
      if (conditions.length < hulls.length) return hull;
      const states = [...new Set(conditions.flatMap(statesIn))].sort((a, b) => a - b);
      return this.narrow(hull, column, states);
    }, this.space.whole);
  }

  private volumeOf({ conditions }: Box, all: bigint): bigint {
    return conditions.reduce(
      (volume, condition) =>
        (volume / BigInt(stateCount(this.circuit.partitions[condition.column]))) * BigInt(statesIn(condition).length),
      all,
    );
  }

  private supportOf({ type, children }: Exclude<Gate, Literal>): Box[] {
    const supports = children.map((child) => this.done[child].support);
    if (type === "and") return supports[0].flatMap((a) => supports[1].map((b) => this.join(a, b)));
    for (const { length } of supports) this.spend(length);
    return supports.flat();
  }

  private termsOf(gate: Gate, hull: Box): BoxSum {
    if (gate.type === "literal") return new Map();
    const children = gate.children.map((child) => this.circuit.gates[child]);
    if (gate.type === "or" && children.every((child) => child.type === "literal")) {
      if (this.circuit.partitions[children[0].feature].isOrdered) return this.staircase(children);
    }
    const [first, ...others] = gate.children.map((child) => this.done[child]);
    const terms = this.copy(first.terms);
    for (const other of others) {
      if (gate.type === "and") {
        this.addWithin(terms, this.space.whole, other.terms);
        continue;
      }
      // Only what differs from the first child is written down, so that whatever the children share cancels.
      const difference = this.copy(other.terms);
      this.addWithin(difference, this.space.whole, first.terms, -1);
      for (const box of other.support) this.addWithin(terms, this.loosen(box, hull), difference);
    }
    return terms;
  }

  /** A choice among a number's states, as a step at each threshold. Two that differ in few steps then nearly cancel. */
  private staircase(literals: readonly Literal[]): BoxSum {
    const { feature } = literals[0];
    const levels = literals.flatMap(({ states, weights }) => states.map((state) => ({ state, weights })));
    levels.sort((a, b) => a.state - b.state);
    const terms: BoxSum = new Map();
    for (const [i, { state, weights }] of levels.entries()) {
      const from = statesFrom(i === 0 ? 0 : state, this.circuit.partitions[feature]);
      const box = this.narrow(this.space.whole, feature, from);
      this.add(terms, box, weights);
      if (i > 0) this.add(terms, box, levels[i - 1].weights, -1);
    }
    return terms;
  }

  /** A wider box that has the same rows within `hull`. */
  private loosen(box: Box, hull: Box): Box {
    return box.conditions.reduce((loose, condition) => {
      const outer = conditionOn(hull, condition.column);
      if (outer === condition) return loose;
      const partition = this.circuit.partitions[condition.column];
      const states = statesIn(condition);
      const end = (states.at(-1) as number) + 1;
      const isOpenAbove = partition.isOrdered && outer && statesIn(outer).every((state) => state < end);
      return this.narrow(loose, condition.column, isOpenAbove ? [...states, ...statesFrom(end, partition)] : states);
    }, this.space.whole);
  }
}

/** The scores as a sum of boxes over the features' states, or nothing if that takes too much work. */
export function expand(circuit: RegressionCircuit): BoxSum | undefined {
  try {
    return new Expansion(circuit).run();
  } catch (error) {
    if (error === OUT_OF_STEPS) return undefined;
    throw error;
  }
}
