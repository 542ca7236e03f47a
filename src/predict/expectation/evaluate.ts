import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import type { SummaryRun } from "../../model/operation.js";
import { normalise } from "../../numeric/arrays.js";
import { ClassificationScore, RegressionScore } from "../../numeric/scores.js";
import { type Evaluation, evaluateCircuit, summarise } from "../../query/evaluate.js";
import { isClassifier } from "../link.js";
import { type PredictorOptions, pair } from "../pairing.js";
import { labelledReader } from "../supervised/labelled-rows.js";
import { type EstimateOptions, predictor } from "./expected-prediction.js";

/** With a predictor, the target is scored by that predictor's expected predictions, and else by the circuit's own. */
export function evaluate(
  model: CircuitModel,
  options: Partial<PredictorOptions> & EstimateOptions,
  context: Context,
): SummaryRun<Evaluation> {
  if (!options.predictor) return evaluateCircuit(model, options, context);
  const paired = { ...options, predictor: options.predictor };
  const pairing = pair(model, paired, context);
  const { read, checkLabels } = labelledReader(pairing, paired, context);
  const predict = predictor(pairing, options, context);
  const { link, outputs } = pairing.head;
  const classes = isClassifier(link) ? new ClassificationScore(Math.max(outputs.length, 2)) : undefined;
  const numbers = classes ? undefined : new RegressionScore();
  let targetRows = 0;

  return summarise(model, context, {
    score(frame) {
      const reading = read(frame);
      predict(reading.evidence, reading.failures).forEach((result, row) => {
        const truth = reading.truths[row];
        if ("error" in result && result.error.code === "unsupported-operation") {
          context.warn(`Some rows were not predicted. ${result.error.message}`);
        }
        if ("error" in result || Number.isNaN(truth)) return;
        const [first] = result.prediction;
        const probabilities = Float64Array.from(outputs.length === 1 ? [1 - first, first] : result.prediction);
        if (classes) normalise(probabilities);
        targetRows++;
        classes?.add(probabilities, truth);
        numbers?.add(first, truth);
      });
      return reading;
    },
    summary() {
      checkLabels();
      return { targetRows, ...classes?.summary(), ...numbers?.summary() };
    },
  });
}
