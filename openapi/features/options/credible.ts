import { Type } from "typebox";
import { Value } from "./values.js";

export const CredibleOption = {
  credible: Type.Optional(
    Type.Number({
      exclusiveMinimum: 0,
      exclusiveMaximum: 1,
      description: "Adds credible intervals at this level, such as 0.9. For a model learned by `bayesian-spn`.",
    }),
  ),
};

export const ProbabilityInterval = {
  interval: Type.Optional(
    Type.Object(
      { low: Type.Number(), high: Type.Number() },
      { description: "With `credible`: where the probability lies, across the posterior samples." },
    ),
  ),
};

export const MeanInterval = {
  meanInterval: Type.Optional(
    Type.Object(
      { low: Value, high: Value },
      { description: "With `credible`: where the mean lies, across the posterior samples." },
    ),
  ),
};

export async function loadCredible() {
  return (await import("../../../src/query/credible.js")).withCredibleIntervals;
}
