// `marginal` and `evaluate`: the density of a row's outputs, given its inputs.
import type { Context } from "../../context.js";
import type { FrameReading } from "../../data/evidence/read-evidence.js";
import type { Frame } from "../../data/frame.js";
import { record } from "../../data/records.js";
import { Fault } from "../../errors.js";
import type { RowRun, SummaryRun } from "../../model/operation.js";
import { dot, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { RegressionScore } from "../../numeric/scores.js";
import { type EvaluateOptions, type Evaluation, summarise } from "../../query/evaluate.js";
import { probabilityFrom } from "../../query/marginal.js";
import { columnsNamed, type ReadingOptions, readerFor } from "../../query/rows.js";
import { quote } from "../../wording.js";
import { Engines } from "./engines/choose.js";
import { isAncestral, knownValues, listedBy } from "./engines/posterior.js";
import { answerEach, columnOf, perQuestion, type Question, widthOf } from "./engines/questions.js";
import { ADVICE } from "./kind.js";
import type { OutputModel } from "./model.js";
import { conditionalOf, drawOutputs, logDensityAt, type Prediction } from "./potentials.js";

const DRAWS_FOR_A_MEAN = 64;

/** One pass down the graph is exact, since a gap with nothing known beneath it integrates to 1. The rest needs an engine. */
function scorerFor(model: OutputModel, options: ReadingOptions, context: Context) {
  const stray = ["credible", "predictor"].find((option) => Reflect.get(options, option) !== undefined);
  if (stray) throw new Fault("unsupported-operation", `This model takes no \`${stray}\`. ${ADVICE}`);
  const engines = new Engines(model, {}, "marginals", 0, context);
  return (question: Question) => {
    const { findings, prediction } = question;
    if (!isAncestral(model.graph, findings)) {
      const engine = engines.general;
      return { log: engines.run(engine, question, findings)?.logEvidence ?? -Infinity, engine, exact: false };
    }
    const values = knownValues(model.graph, findings);
    const nodes = [...values.keys()].filter((node) => !Number.isNaN(values[node]));
    const logs = nodes.map((node) => logDensityAt(conditionalOf(prediction, node, values), values[node]));
    const byTarget = record(nodes.map((node, i) => [columnOf(model, node).name, logs[i]]));
    return { log: sum(logs), byTarget, exact: question.isComplete };
  };
}

export function marginal(model: OutputModel, options: ReadingOptions, context: Context): RowRun<object> {
  const score = scorerFor(model, options, context);
  return perQuestion(model, options, context, (question) => {
    const { log, ...more } = score(question);
    return { ...probabilityFrom(log, question.findings.some(listedBy)), ...more };
  });
}

/** Averages the node's conditional mean over draws of its parents. */
function meanOf(prediction: Prediction, node: number, random: Random): number {
  const draws = prediction.graph.parents[node].length > 0 ? DRAWS_FOR_A_MEAN : 1;
  let mean = 0;
  for (let draw = 0; draw < draws; draw++) {
    const { weights, centres } = conditionalOf(prediction, node, drawOutputs(prediction, random));
    mean += dot(weights, centres) / draws;
  }
  return mean;
}

export function evaluate(model: OutputModel, options: EvaluateOptions, context: Context): SummaryRun<Evaluation> {
  const scoreOf = scorerFor(model, options, context);
  const read = readerFor(model, options);
  const [target] = columnsNamed(model, options.target === undefined ? [] : [options.target]);
  const node = model.outputs.findIndex(({ column }) => column === target);
  if (target !== undefined && node < 0) {
    throw new Fault("unsupported-operation", `${quote(options.target)} is an input. ${ADVICE}`);
  }
  const errors = new RegressionScore();
  let [targetRows, exact] = [0, true];
  let logs = new Float64Array();
  function score(frame: Frame): FrameReading {
    const reading = read(frame);
    const results = answerEach(model, reading, context, (question, row) => {
      const truth = question.findings[node];
      if (typeof truth === "number") {
        errors.add(meanOf(question.prediction, node, new Random(context.seed, frame.offset + row)), truth);
        targetRows++;
      }
      const scored = scoreOf(question);
      exact &&= scored.exact;
      return scored;
    });
    logs = Float64Array.from(results, (result) => ("error" in result ? 0 : result.log));
    return { ...reading, failures: results.map((result) => ("error" in result ? result : undefined)) };
  }
  const summary = () => ({ ...(node >= 0 && { targetRows, ...errors.summary() }), exact });
  const run = summarise({ circuit: { logMarginals: () => logs }, logTotal: 0 }, context, { score, summary });
  return { ...run, width: widthOf(model) };
}
