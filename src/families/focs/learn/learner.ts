import type { Context } from "../../../context.js";
import type { Column } from "../../../data/column.js";
import type { TrainingPlan } from "../../../data/training-plan.js";
import { Fault } from "../../../errors.js";
import { hasTime, paceOf, warnCutShort } from "../../../learn/pace.js";
import type { Learned, TimeLimit, TrainingData } from "../../../model/learner.js";
import type { JsonObject, StoredModel } from "../../../model/model.js";
import { checkPartSize } from "../../../neural/capacity.js";
import { Tape } from "../../../neural/tape.js";
import { sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { logit } from "../../../numeric/special/logistic.js";
import { widthOf } from "../../../predict/supervised/network-inputs.js";
import { type Examples, supervisedMetrics, supervisedTask } from "../../../predict/supervised/supervised.js";
import { quote } from "../../../wording.js";
import { methodOf } from "../kind.js";
import { storeScorer, storeTable } from "../stored-table.js";
import { storeTree } from "../tree.js";
import { type LearnedTable, learnTable, type TableSettings, USUAL_SETTINGS } from "./learn-table.js";
import { learnTree } from "./learn-tree.js";
import { learnScorer } from "./network.js";

export interface FocsOptions extends Partial<TableSettings> {
  readonly method?: "contexts" | "mlp" | "tree";
}

const IDLE_OPTIONS = {
  contexts: [],
  mlp: ["maxContexts"],
  tree: ["hiddenLayers", "activation", "restarts", "epochs"],
} as const;

function notTwoClasses({ name }: Column): Fault {
  return new Fault(
    "invalid-request",
    `The target ${quote(name)} must have two categories, or be whole numbers that are 0 and 1, since contexts are cut ` +
      'along one score. Train a model for each class against the rest, or use the learner "boosted-trees".',
  );
}

export function checkFocs(options: FocsOptions, { columns, target }: TrainingPlan): void {
  const { method = "contexts" } = options;
  const idle = IDLE_OPTIONS[method].find((option) => options[option] !== undefined);
  if (idle) throw new Fault("invalid-request", `The method "${method}" has no use for "${idle}". Leave it out.`);
  const child = columns.find(({ column }) => column.name === target)?.column;
  if (!child) return;
  const mayDo =
    child.type === "categorical"
      ? child.categories.length <= 2
      : child.type === "integer" && (child.min ?? 0) >= 0 && (child.max ?? 1) <= 1;
  if (!mayDo) throw notTwoClasses(child);
}

function checkSize(parents: readonly Column[], { hiddenLayers: [hiddenUnits] }: TableSettings): void {
  const inputs = sum(parents.map(widthOf));
  const advice = 'Lower "hiddenLayers", or exclude columns with many categories.';
  checkPartSize(`A network of ${inputs} inputs by ${hiddenUnits} units`, inputs * hiddenUnits, advice);
}

function contextsOf({ table: { thresholds, probabilities }, tallies }: LearnedTable): JsonObject[] {
  return tallies.map(({ rows }, i) => ({
    from: thresholds[i - 1],
    to: thresholds[i],
    probability: probabilities[i],
    rows,
  }));
}

export function learnFocs(data: TrainingData, options: FocsOptions, limit: TimeLimit, context: Context): Learned {
  const task = supervisedTask(data, context);
  const { head } = task;
  const [target] = data.table.columns.filter(({ name }) => name === head.target);
  if (task.all.targets.every((value) => value === task.all.targets[0]) && target.type === "integer") {
    throw new Fault(
      "invalid-request",
      `The target ${quote(target.name)} has one value, so there is nothing to tell apart.`,
    );
  }
  if (head.link.name !== "logistic") throw notTwoClasses(target);
  const child: Column = target.type === "integer" ? { ...target, min: 0, max: 1 } : target;
  const settings = { ...USUAL_SETTINGS, ...options };
  const random = new Random(context.seed, 1);
  const pace = paceOf(limit, context, (fraction, curve) => context.progress(0.05 + 0.9 * fraction, "Fitting", curve));

  /** `judged` has seen none of the validation rows. */
  function learn(): { model: StoredModel; judged?: StoredModel; contexts?: JsonObject[] } {
    if (options.method === "tree") {
      const tree = learnTree(task, settings.maxContexts, () => pace.carryOn(0), context);
      return { model: storeTree(tree, head.features, child, data.leftOut) };
    }
    checkSize(head.features, settings);
    if (options.method === "mlp") {
      return { model: storeScorer(learnScorer(task, settings, random, pace), child, data.leftOut) };
    }
    const learned = learnTable(task, settings, random, pace);
    const model = storeTable(learned.table, child, data.leftOut);
    return { model, judged: storeTable(learned.judged, child), contexts: contextsOf(learned) };
  }

  function metricsOf(model: StoredModel, examples: Examples): JsonObject {
    context.checkCancelled();
    const { probabilities } = methodOf(model).predict(examples, new Tape());
    return supervisedMetrics(head, examples, (row, scores) => {
      scores[0] = logit(probabilities[row]);
    });
  }

  const { model, judged = model, contexts } = learn();
  if (!hasTime(limit)) warnCutShort(context);
  return {
    model,
    metrics: {
      rows: task.all.rows,
      positive: head.outputs[0],
      contexts,
      train: metricsOf(model, task.training),
      validation: task.validation.rows > 0 ? metricsOf(judged, task.validation) : undefined,
    },
  };
}
