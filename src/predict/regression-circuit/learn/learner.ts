import { Fault } from "../../../errors.js";
import { warnCutShort } from "../../../learn/pace.js";
import type { Learner } from "../../../model/learner.js";
import { isClassifier } from "../../link.js";
import { type Examples, supervisedMetrics, supervisedTask } from "../../supervised/supervised.js";
import { checkSort, type TargetSort } from "../../supervised/target.js";
import { expand } from "../expansion.js";
import type { RegressionCircuit } from "../gates.js";
import { storeGates } from "../stored-gates.js";
import { gatesOf } from "./draft.js";
import { Fitting } from "./fitting.js";
import { FIT_STEPS, grow, linearStage, type Stage } from "./growth.js";
import { partitionsFor, sampleOf } from "./literals.js";

interface GrowthOptions {
  splits?: number;
  thresholds?: number;
  l2?: number;
}

const DEFAULT_SPLITS = 64;
const DEFAULT_THRESHOLDS = 32;
/** Splits are given up to keep within this, so that expectations stay quick under any circuit. */
const MOST_BOXES = 3000;
/** The share of the time limit that growth leaves for the last fit. */
const LAST_FIT_SHARE = 0.25;

/** Numbers are fitted about their mean, in a unit near their spread, so that a penalty means the same on any table. */
function unitsOf(targets: Float64Array): { centre: number; scale: number } {
  const centre = targets.reduce((mean, target) => mean + target / targets.length, 0);
  const spread = targets.reduce((mean, target) => mean + Math.abs(target - centre) / targets.length, 0);
  return { centre, scale: spread > 0 ? 2 ** Math.round(Math.log2(spread)) : 1 };
}

function learnerOf(sort: TargetSort): Learner<GrowthOptions> {
  return (data, { splits = DEFAULT_SPLITS, thresholds = DEFAULT_THRESHOLDS, l2 }, limit, context) => {
    const task = supervisedTask(data, context);
    checkSort(task.head.target, isClassifier(task.head.link) ? "classes" : "numbers", sort);
    const everyPartition = partitionsFor(task.all, thresholds);
    const varying = [...everyPartition.keys()].filter((column) => everyPartition[column].marks.length > 0);
    if (varying.length === 0) {
      throw new Fault("invalid-dataset", "No column varies among the rows that have a target. Add rows or columns.");
    }
    const partitions = varying.map((column) => everyPartition[column]);
    const head = { ...task.head, features: varying.map((column) => task.head.features[column]) };
    const outputs = head.outputs.length;
    const { centre, scale } = isClassifier(head.link) ? { centre: 0, scale: 1 } : unitsOf(task.all.targets);

    function fittingOn(examples: Examples): Fitting {
      const targets = examples.targets.map((target) => (target - centre) / scale);
      return new Fitting(sampleOf({ ...examples, targets }, varying, partitions), head.link.name, outputs);
    }
    const whileAbove = (share: number) => () => {
      context.checkCancelled();
      if (limit.secondsLeft() > share * limit.seconds) return true;
      warnCutShort(context);
      return false;
    };
    const circuitAt = ({ draft, terms, parameters }: Stage): RegressionCircuit => ({
      partitions,
      gates: gatesOf(draft, terms, parameters, outputs, scale),
      biases: head.outputs.map(() => centre),
    });

    const [training, validation] = [task.training, task.validation].map(fittingOn);
    const groundwork = { partitions, training, validation, context, hasTime: whileAbove(LAST_FIT_SHARE) };
    context.progress(0, "Fitting a linear model on the literals");
    const records = grow(groundwork, linearStage(groundwork, l2), splits);
    const isSmallEnough = (stage: Stage) => (expand(circuitAt(stage))?.size ?? Infinity) <= MOST_BOXES;
    const stage = records.findLast(isSmallEnough) ?? records[0];

    validation.loss(stage.terms, stage.parameters);
    const validated = supervisedMetrics(head, task.validation, (row, scores) => {
      for (let output = 0; output < outputs; output++)
        scores[output] = centre + scale * validation.scores[row * outputs + output];
    });
    context.progress(0.9, "Fitting the parameters to all the rows");
    const parameters = fittingOn(task.all).fit(stage.terms, stage.parameters, stage.l2, FIT_STEPS, whileAbove(0));
    const unused = task.head.features.filter((_, column) => everyPartition[column].marks.length === 0);
    return {
      model: storeGates(head, circuitAt({ ...stage, parameters }), [
        ...data.leftOut,
        ...unused.map(({ name }) => name),
      ]),
      metrics: { rows: task.all.rows, splits: stage.splits, l2: stage.l2, validation: validated },
    };
  };
}

export const regressionCircuit = learnerOf("numbers");
export const logisticCircuit = learnerOf("classes");
