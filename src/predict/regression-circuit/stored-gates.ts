import { CircuitBuilder } from "../../circuit/builder.js";
import { firstOverlap } from "../../circuit/determinism.js";
import { categoricalLeaf } from "../../circuit/leaves/categorical.js";
import { checkScopes, isStructuredDecomposable } from "../../circuit/scopes.js";
import { checkCircuitSize } from "../../circuit/stored-circuit.js";
import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { concatenate, sum } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import { type PredictorHead, storePredictor } from "../head.js";
import { type Gate, type Partition, type RegressionCircuit, stateCount } from "./gates.js";

/** A gate is stored with its feature if it is a literal, and otherwise with one of these. */
const AND = -1;
const OR = -2;

/** No sum of weights that stay below this can overflow. */
export const LARGEST_WEIGHT = 1e300;

export function storeGates(
  head: PredictorHead,
  { partitions, gates, biases }: RegressionCircuit,
  leftOut: readonly string[] = [],
): StoredModel {
  const members = gates.map((gate) => (gate.type === "literal" ? gate.states : gate.children));
  const arrays = {
    markCounts: Int32Array.from(partitions, ({ marks }) => marks.length),
    marks: concatenate(partitions.map(({ marks }) => marks)),
    gates: Int32Array.from(gates, (gate) => (gate.type === "literal" ? gate.feature : gate.type === "and" ? AND : OR)),
    memberCounts: Int32Array.from(members, ({ length }) => length),
    members: Int32Array.from(members.flat()),
    weights: concatenate([biases, ...gates.map(({ weights }) => weights)]),
  };
  return storePredictor("regression-circuit", head, arrays, {}, leftOut);
}

function broken(complaint: string): Fault {
  return new Fault("invalid-model", `The regression circuit is broken: ${complaint}.`);
}

/** Cuts `all` into runs of the given lengths. */
function runsOf(all: Float64Array | Int32Array, lengths: Int32Array): number[][] {
  if (lengths.some((length) => length < 0) || sum(lengths) !== all.length) throw broken("its lists do not add up");
  let end = 0;
  return Array.from(lengths, (length) => {
    end += length;
    return Array.from(all.subarray(end - length, end));
  });
}

const isRising = (values: readonly number[]) => values.every((value, i) => i === 0 || value > values[i - 1]);

function restorePartition(feature: Column, marks: number[]): Partition {
  const isValue = (mark: number) =>
    feature.type === "categorical" ? mark in feature.categories : Number.isFinite(mark);
  if (!isRising(marks) || !marks.every(isValue)) {
    throw broken(`the tests on ${quote(feature.name)} must be values of it, in rising order`);
  }
  return { isOrdered: feature.type !== "categorical", marks };
}

/** Checks every index and weight. `checkLogic` does the rest. */
export function restoreGates(stored: StoredModel, outputs: number): RegressionCircuit {
  const { columns } = stored;
  const marks = runsOf(
    arrayOf(stored, "marks", Float64Array),
    arrayOf(stored, "markCounts", Int32Array, columns.length),
  );
  const partitions = columns.map((feature, i) => restorePartition(feature, marks[i]));
  const codes = arrayOf(stored, "gates", Int32Array);
  const allMembers = arrayOf(stored, "members", Int32Array);
  checkCircuitSize(codes.length, allMembers.length);
  const members = runsOf(allMembers, arrayOf(stored, "memberCounts", Int32Array, codes.length));
  const allWeights = arrayOf(stored, "weights", Float64Array, (codes.length + 1) * outputs);
  if (codes.length === 0) throw broken("it has no gates");
  if (!allWeights.every((weight) => Math.abs(weight) < LARGEST_WEIGHT)) throw broken("its weights must be finite");
  const [biases, ...weights] = runsOf(allWeights, new Int32Array(codes.length + 1).fill(outputs));

  const gates = Array.from(codes, (code, id): Gate => {
    const list = members[id];
    const areBelow = (end: number) => list.length > 0 && list.every((member) => member >= 0 && member < end);
    if ((code === OR || (code === AND && list.length === 2)) && areBelow(id)) {
      return { type: code === AND ? "and" : "or", children: list, weights: weights[id] };
    }
    if (code in partitions && areBelow(stateCount(partitions[code])) && isRising(list)) {
      return { type: "literal", feature: code, states: list, weights: weights[id] };
    }
    throw broken(`gate ${id} must test states of a feature, or join earlier gates`);
  });
  return { partitions, gates, biases };
}

/**
 * Throws unless the gates are smooth, deterministic and on one vtree. Those are properties of a circuit's support,
 * so they are checked on a probabilistic circuit of the same shape. `overlap` makes the fault for an OR gate.
 */
export function checkLogic(
  features: readonly Column[],
  gates: readonly Gate[],
  overlap = (gate: number) => broken(`the children of gate ${gate} cannot be shown to exclude each other`),
): void {
  const builder = new CircuitBuilder(features);
  const evenly = ({ length }: readonly number[]) => new Float64Array(length).fill(1 / length);
  const unitsOf = (children: readonly number[]) => children.map((first) => ({ first, width: 1 }));
  for (const gate of gates) {
    if (gate.type === "literal") builder.leaf(categoricalLeaf(gate.feature, gate.states, evenly(gate.states)));
    else if (gate.type === "and") builder.product(unitsOf(gate.children));
    else builder.sum(unitsOf(gate.children), evenly(gate.children));
  }
  const shape = builder.build();
  const scopes = checkScopes(shape);
  if (!isStructuredDecomposable(shape, scopes)) throw broken("its gates follow no single vtree");
  const gate = firstOverlap(shape, scopes);
  if (gate !== undefined) throw overlap(gate);
}
