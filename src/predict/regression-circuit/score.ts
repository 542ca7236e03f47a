import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { type EvidenceRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import type { Binding } from "../binding.js";
import { boxScore } from "../boxes/box-score.js";
import { type Box, BoxSpace, type Condition } from "../boxes/box-space.js";
import { addTerm, type BoxFunction, type BoxSum, decides } from "../boxes/box-sum.js";
import type { Score, ScoreMoments } from "../score.js";
import { BoundFeature } from "./bound-feature.js";
import { expand, statesIn } from "./expansion.js";
import { isExhaustive, mostAdded, type RegressionCircuit, scoreStates } from "./gates.js";
import { type PairGraph, pairUp } from "./pair-graph.js";
import { PairedMoments } from "./paired-moments.js";

const MOST_BOXES = 20_000;

type Expectations = Pick<Score, "moments" | "meansAfter">;

/** The moments under a circuit on the same vtree. */
function byPairs(
  predictor: RegressionCircuit,
  circuit: CompiledCircuit,
  features: readonly BoundFeature[],
  graph: PairGraph,
): Expectations {
  const exhaustive = isExhaustive(predictor);

  function settledBy(row: EvidenceRow, order: number): ScoreMoments | undefined {
    const states = features.map((feature) => feature.statesGiven(row));
    if (states.some(({ length }) => length !== 1)) return undefined;
    const means = new Float64Array(predictor.biases.length);
    scoreStates(predictor, states.flat(), means);
    return { means, central: Array.from(means, () => new Float64Array(order + 1).fill(1, 0, 1)), isSettled: true };
  }

  return {
    moments(rows, order, context) {
      const logs = circuit.logMarginals(stackRows(circuit.columns, rows));
      const paired = new PairedMoments(graph, predictor, order);
      return rows.map((row, i) => {
        context.checkCancelled();
        if (logs[i] === -Infinity) return undefined;
        return settledBy(row, order) ?? paired.given(row, exhaustive ? undefined : logs[i]);
      });
    },
  };
}

function tooManyBoxes(): Fault {
  return new Fault(
    "unsupported-operation",
    "Expectations of this predictor need a model that follows its vtree: each product of the model must split the " +
      "features as the vtree does, each feature must have a column of its own, and the two must not be very large. " +
      `Under any other model the predictor must expand into at most ${MOST_BOXES} boxes, and it does not. ` +
      "Use a PSDD that was learned on the same vtree, or train a predictor with the regression-circuit or logistic-circuit learner.",
  );
}

/** The predictor as a sum of boxes over the circuit's columns. */
export function boxesOf(predictor: RegressionCircuit, features: readonly BoundFeature[]): BoxFunction {
  const overStates = expand(predictor);
  if (!overStates) throw tooManyBoxes();
  const space = new BoxSpace();
  const terms = [];
  for (const [{ conditions }, values] of overStates) {
    let boxes = [space.whole];
    for (const condition of conditions) {
      const feature = features[condition.column];
      const parts = feature.regionsOf(statesIn(condition)).map((region) => space.condition(feature.column, region));
      boxes = boxes.flatMap((box) => parts.flatMap((part) => space.narrow(box, part) ?? []));
      if (terms.length + boxes.length > MOST_BOXES) throw tooManyBoxes();
    }
    // Only the conditions are kept, since the space may forget its boxes.
    for (const box of boxes) terms.push({ conditions: box.conditions, values });
  }
  return sumOf(space, predictor.biases.length, terms);
}

function sumOf(
  space: BoxSpace,
  outputs: number,
  terms: readonly { conditions: readonly Condition[]; values: Float64Array }[],
): BoxFunction {
  return {
    space,
    outputs,
    given(row) {
      const sum: BoxSum = new Map();
      for (const { conditions, values } of terms) {
        let box: Box | null = space.whole;
        for (let i = 0; box && i < conditions.length; i++) {
          const holds = decides(row, conditions[i]);
          if (holds !== true) box = holds === false ? null : space.narrow(box, conditions[i]);
        }
        for (let output = 0; box && output < outputs; output++) addTerm(sum, box, outputs, output, values[output]);
      }
      return sum;
    },
  };
}

export function regressionCircuitScore(
  predictor: RegressionCircuit,
  circuit: CompiledCircuit,
  bindings: readonly (Binding | undefined)[],
): Score {
  const features = predictor.partitions.map((partition, i) => new BoundFeature(partition, bindings[i] as Binding));
  const graph = circuit.hasJoints ? undefined : pairUp(circuit.source, predictor.gates, features);
  const floor = isExhaustive(predictor) ? -Infinity : 0;
  return {
    ...(graph ? byPairs(predictor, circuit, features, graph) : boxScore(circuit, boxesOf(predictor, features))),
    columns: [...new Set(features.map(({ column }) => column))],
    evaluate(values, scores) {
      const states = features.map((feature) => feature.stateAt(values[feature.column]));
      scoreStates(predictor, states, scores);
    },
    upperBound(row, weights) {
      const states = features.map((feature) => feature.statesGiven(row));
      const added = mostAdded(predictor, (feature, state) => states[feature].includes(state), weights);
      return predictor.biases.reduce((total, bias, output) => total + weights[output] * bias, Math.max(added, floor));
    },
    cuts: (column) =>
      predictor.partitions.flatMap(({ marks }, i) =>
        bindings[i]?.isDirect && features[i].column === column ? marks : [],
      ),
  };
}
