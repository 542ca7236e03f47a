// A request for every operation that fits each specimen.
import { rowsOf } from "../tables.js";
import { predicted, specimens } from "./specimens.js";
import { tables } from "./tables.js";

const drawn = { seed: 1 };

/**
 * The usual request of each operation. `whole` rows are like those of training, and `gappy` ones lack the `target`.
 * `predictor` predicts that, and `self` is the model that is asked.
 */
export const requests = {
  marginal: ({ whole }) => ({ rows: whole }),
  conditional: ({ gappy, target }) => ({ rows: gappy, targets: [target] }),
  mpe: ({ gappy }) => ({ rows: gappy }),
  impute: ({ gappy }) => ({ rows: gappy }),
  sample: () => ({ count: 2, ...drawn }),
  "mutual-information": ({ target }) => ({ target }),
  evaluate: ({ whole }) => ({ rows: whole }),
  "expected-prediction": ({ gappy, predictor }) => ({ rows: gappy, predictor, ...drawn }),
  "sufficient-explanation": ({ gappy, predictor }) => ({ rows: gappy, predictor, k: 1, samples: 20, ...drawn }),
  "value-of-information": ({ target }) => ({ rows: [{ [target]: null }], target }),
  refit: ({ many, predictor }) => ({ rows: many, predictor, ...drawn }),
  calibrate: ({ many, predictor, target }) => ({ rows: many, predictor, target, ...drawn }),
  "outlier-score": ({ whole }) => ({ rows: whole }),
  "outlier-explanation": ({ whole }) => ({ rows: whole, k: 1, ...drawn }),
  "suspicious-cells": ({ whole }) => ({ rows: whole, falseAlarmRate: 0.5 }),
  drift: ({ many }) => ({ rows: many, ...drawn }),
  fidelity: ({ many }) => ({ rows: many, count: 100, ...drawn }),
  distance: ({ self }) => ({ other: self, samples: 10, ...drawn }),
  sharpness: ({ whole }) => ({ rows: whole, ...drawn }),
  encode: ({ whole }) => ({ rows: whole, ...drawn }),
  decode: ({ codes }) => ({ rows: codes }),
  reconstruct: ({ whole }) => ({ rows: whole, ...drawn }),
  "reconstruction-report": ({ whole }) => ({ rows: whole }),
  inspect: () => ({ limit: 2 }),
  augment: () => ({}),
  "missing-sweep": ({ whole }) => ({ rows: whole, rates: [0.5], ...drawn }),
  structure: () => ({ limit: 2 }),
  graph: () => ({}),
  "support-features": ({ gappy, target }) => ({ rows: gappy, target }),
  compress: ({ many }) => ({ rows: many, share: 0.8, keepSupport: false, ...drawn }),
  compile: () => ({ ...drawn }),
  update: ({ many }) => ({ rows: many, ...drawn }),
  "characteristic-function": ({ number }) => ({ frequencies: [{ [number]: 0.5 }] }),
  moments: ({ number }) => ({ powers: [{ [number]: 1 }] }),
  "model-count": () => ({}),
  multiply: ({ self }) => ({ other: self }),
  "sum-out": ({ target }) => ({ columns: [target] }),
  cardinality: ({ number }) => ({ rows: [{ [number]: null }], group: { [number]: { gte: 1 } } }),
  map: () => ({}),
  generate: () => ({ count: 2, ...drawn }),
  novelty: ({ whole }) => ({ rows: whole }),
  distil: () => ({ units: 2, epochs: 1, ...drawn }),
  blend: ({ many }) => ({ rows: many.slice(0, 4), points: 2 }),
  vary: ({ whole }) => ({ rows: whole, count: 1, ...drawn }),
  predict: ({ whole }) => ({ rows: whole }),
  analyse: () => ({}),
  "sample-quality": () => ({ count: 5, ...drawn }),
};

export async function requestFor(server, name, operation, specimen = specimens[name]) {
  const { table, asks = {}, asked = (own) => own } = specimen;
  const { row, target = "none", number = "none" } = tables[table];
  const many = rowsOf(20, row, 2).map(asked);
  const whole = many.slice(0, 2);
  const gappy = whole.map((own) => ({ ...own, [target]: null }));
  // A model that is refused must be so for its own sake, so the request always names a predictor that exists.
  const predictor = `${predicted.includes(table) ? table : "plants"}-forest`;
  const materials = { many, whole, gappy, target, number, predictor, self: `${name}@1` };
  if (operation === "decode") {
    const { body } = await server.post(
      `/v1/models/${name}@1/encode`,
      await requestFor(server, name, "encode", specimen),
    );
    materials.codes = body.results?.map(({ code }) => ({ code })) ?? [{ code: [0] }];
  }
  return { ...requests[operation](materials), ...asks[operation]?.(materials) };
}
