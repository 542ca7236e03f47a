import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { sum } from "../../numeric/arrays.js";
import { type PredictorHead, restoreHead, storePredictor } from "../head.js";
import type { Linear } from "./linear.js";

interface LinearPredictor {
  readonly head: PredictorHead;
  readonly linear: Linear;
}

/** How many rows of coefficients a feature has. */
export function termCount(feature: Column): number {
  return feature.type === "categorical" ? feature.categories.length : 1;
}

export function storeLinear({ head, linear }: LinearPredictor, leftOut: readonly string[] = []): StoredModel {
  const arrays = {
    intercepts: Float64Array.from(linear.intercepts),
    coefficients: Float64Array.from(linear.coefficients.flat(2)),
  };
  return storePredictor("linear", head, arrays, {}, leftOut);
}

export function restoreLinear(stored: StoredModel): LinearPredictor {
  const head = restoreHead(stored);
  const outputs = head.outputs.length;
  const intercepts = arrayOf(stored, "intercepts", Float64Array, outputs);
  const flat = arrayOf(stored, "coefficients", Float64Array, outputs * sum(head.features.map(termCount)));
  if (!intercepts.every(Number.isFinite) || !flat.every(Number.isFinite)) {
    throw new Fault("invalid-model", "A linear model's intercepts and coefficients must be finite.");
  }
  if (head.link.name === "softmax" && outputs < 2) {
    throw new Fault("invalid-model", 'The link "softmax" needs an output for each class. For one, use "logistic".');
  }
  let at = 0;
  const nextRow = () => Array.from({ length: outputs }, () => flat[at++]);
  const coefficients = head.features.map((feature) => Array.from({ length: termCount(feature) }, nextRow));
  return { head, linear: { intercepts: [...intercepts], coefficients } };
}

/** The model whose raw scores go into the link as they are, with any calibration and the link's scale multiplied in. */
export function plainLinear({ head, linear }: LinearPredictor): Linear {
  const { scale = 1, shifts } = head.calibration ?? {};
  const linkScale = head.link.scale ?? 1;
  return {
    intercepts: linear.intercepts.map((intercept, output) => linkScale * (scale * intercept + (shifts?.[output] ?? 0))),
    coefficients: linear.coefficients.map((rows) => rows.map((row) => row.map((slope) => linkScale * scale * slope))),
  };
}
