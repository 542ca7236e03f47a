// Circuits that follow a vtree: PSDDs, and the regression and logistic circuits that pair with them.

import { Type } from "typebox";
import { defineLearner, type FormatDefinition, type KindDefinition } from "../define.js";
import { shared } from "./options/shared-options.js";

export const psdd: FormatDefinition = {
  name: "psdd",
  summary: "A probabilistic sentential decision diagram: a .psdd file with its .vtree",
  mediaType: "text/plain",
  extension: "psdd",
  load: async () => (await import("../../src/circuit/formats/psdd/psdd.js")).psddFormat,
};

export const vtree: FormatDefinition = {
  name: "vtree",
  summary: "The .vtree that goes with a circuit's export as psdd",
  mediaType: "text/plain",
  extension: "vtree",
  load: async () => (await import("../../src/circuit/formats/psdd/psdd.js")).vtreeFormat,
};

export const regressionCircuitKind: KindDefinition = {
  name: "regression-circuit",
  load: async () => (await import("../../src/predict/regression-circuit/kind.js")).regressionCircuitKind,
};

export const regressionCircuitFile: FormatDefinition = {
  name: "regression-circuit",
  summary: "A predictor of numbers: a .circuit file with its .vtree",
  mediaType: "text/plain",
  extension: "circuit",
  load: async () => (await import("../../src/predict/regression-circuit/circuit-file.js")).regressionCircuitFormat,
};

export const logisticCircuitFile: FormatDefinition = {
  name: "logistic-circuit",
  summary: "A predictor of classes: a .circuit file with its .vtree",
  mediaType: "text/plain",
  extension: "circuit",
  load: async () => (await import("../../src/predict/regression-circuit/circuit-file.js")).logisticCircuitFormat,
};

const GrowthOptions = Type.Object({
  splits: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 500,
      description: "At most this many steps of growth; 64 by default. With 0, columns do not interact.",
    }),
  ),
  thresholds: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 128,
      description: "At most this many tests on each number column; 32 by default.",
    }),
  ),
  l2: shared.l2("By default, chosen on validation rows.", { minimum: 1e-6 }),
});

export const regressionCircuit = defineLearner({
  name: "regression-circuit",
  summary: "A predictor of a number: steps in each column, and interactions grown by splitting wires.",
  needsTarget: true,
  options: GrowthOptions,
  check: async (_options, plan) =>
    (await import("../../src/predict/supervised/target.js")).checkPlannedTarget(plan, "numbers"),
  load: async () => (await import("../../src/predict/regression-circuit/learn/learner.js")).regressionCircuit,
});

export const logisticCircuit = defineLearner({
  name: "logistic-circuit",
  summary: "A predictor of two or more classes, grown as `regression-circuit` is.",
  needsTarget: true,
  options: GrowthOptions,
  check: async (_options, plan) =>
    (await import("../../src/predict/supervised/target.js")).checkPlannedTarget(plan, "classes"),
  load: async () => (await import("../../src/predict/regression-circuit/learn/learner.js")).logisticCircuit,
});
