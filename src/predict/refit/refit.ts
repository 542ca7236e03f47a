import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import type { ModelRun } from "../../model/operation.js";
import { sum } from "../../numeric/arrays.js";
import { BoundForest } from "../forest/bound-forest.js";
import type { Forest } from "../forest/forest.js";
import type { ForestModel } from "../forest/kind.js";
import { storeForest } from "../forest/stored-forest.js";
import { headFor, type PredictorOptions, pair } from "../pairing.js";
import { labelledReader, noUsableRows, usableRows } from "../supervised/labelled-rows.js";
import type { Fitter, RefitPlan } from "./fitter.js";
import { SampledLossFitter } from "./sampled-loss.js";
import { MOST_JOINT_LEAVES, SquaredLossFitter } from "./squared-loss.js";

/** Many trees overfit if each takes a full step, so by default their steps add up to about this. */
const TOTAL_RATE = 4;
/** Trees share a change between them, so the same hold on their sum takes a penalty in proportion to their number. */
const L2_PER_TREE = 5;

/** The expected loss shrinks leaves towards the mean, as noise in a regressor does, so it is the second choice. */
function lossFor({ trees }: Forest, isSquared: boolean, options: Partial<RefitPlan>): RefitPlan["loss"] {
  const { loss, method, learningRate } = options;
  if (loss === "of-expectation") {
    if (!isSquared)
      throw new Fault("invalid-request", 'The loss "of-expectation" needs the identity link. Use "expected".');
    if ((method ?? "forest") !== "forest" || learningRate !== undefined) {
      const advice = 'Drop "method" and "learningRate", or use "expected".';
      throw new Fault("invalid-request", `The loss "of-expectation" fits all leaves together. ${advice}`);
    }
  }
  const leaves = sum(trees.map(({ nodes }) => (nodes.length + 1) / 2));
  const suits = isSquared && method === undefined && learningRate === undefined && leaves <= MOST_JOINT_LEAVES;
  return loss ?? (suits ? "of-expectation" : "expected");
}

function planFor(forest: Forest, isSquared: boolean, options: Partial<RefitPlan>): RefitPlan {
  const loss = lossFor(forest, isSquared, options);
  const rounds = forest.trees.length / forest.bases.length;
  if (loss === "of-expectation")
    return { loss, method: "forest", l2: options.l2 ?? L2_PER_TREE * rounds, learningRate: 1 };
  const method = options.method ?? (forest.averaged || rounds <= 1 ? "bagging" : "boosting");
  const { l2 = isSquared && method !== "forest" ? 0 : 1, learningRate = Math.min(1, TOTAL_RATE / rounds) } = options;
  return { loss, method, l2, learningRate };
}

/** A forest with the same splits, and leaf values that minimise a loss on rows with gaps. */
export function refit(model: CircuitModel, options: PredictorOptions & Partial<RefitPlan>, context: Context): ModelRun {
  const { predictor } = options;
  if (predictor.stored.kind !== "forest") {
    throw new Fault(
      "unsupported-operation",
      `Only trees have leaves to refit, and the predictor is a ${predictor.stored.kind}.`,
    );
  }
  const { forest } = predictor as ForestModel;
  const pairing = pair(model, options, context);
  const { read, checkLabels } = labelledReader(pairing, options, context);
  const { name, scale = 1 } = pairing.head.link;
  const exact = name === "identity" && scale === 1;
  const plan = planFor(forest, exact, options);
  const bound = new BoundForest(forest, pairing.bindings);
  const fitter: Fitter = exact
    ? new SquaredLossFitter(model.circuit, bound, plan, context)
    : new SampledLossFitter(pairing, bound, plan, context);
  let rows = 0;

  return {
    add(frame) {
      const reading = read(frame);
      const labelled = usableRows(reading, pairing.head.link, frame, context).map((place) => ({
        row: rowOf(reading.evidence, place),
        truth: reading.truths[place],
        index: frame.offset + place,
      }));
      rows += fitter.add(labelled);
    },
    finish() {
      checkLabels();
      if (rows === 0) throw noUsableRows();
      const values = fitter.solve();
      const trees = forest.trees.map(({ output, nodes }, tree) => ({
        output,
        nodes: nodes.map((node, id) => ("value" in node ? { value: values[bound.roots[tree] + id] } : node)),
      }));
      const refitted = { bases: forest.bases, trees, averaged: plan.method === "bagging" };
      const head = { ...headFor(options), calibration: undefined };
      return { model: storeForest(head, refitted, predictor.stored.leftOut), metrics: { rows, ...plan, exact } };
    },
  };
}
