import { type CircuitModel, circuitKind } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { warnOfRegions } from "../../data/evidence/evidence.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import type { UpdatableModel, UpdateOptions } from "../../model/capabilities/update.js";
import type { Model, ModelKind, StoredModel } from "../../model/model.js";
import type { ModelRun } from "../../model/operation.js";
import { readerFor, warnOfFailures } from "../../query/rows.js";
import { quoteAll } from "../../wording.js";
import { HeldRows } from "./held-rows.js";
import { blankState } from "./network.js";
import { Pass } from "./pass.js";
import { restoreState, STATE_PART } from "./stored-state.js";
import { discount } from "./tree.js";

/** The options of `update` that are about fitting a fixed structure in several passes. */
const REFUSED = [
  "priorRows",
  "optimiser",
  "epochs",
  "batchSize",
  "learningRate",
  "pseudocount",
  "earlyStopping",
  "scoreEvery",
  "sharpness",
] as const;

function checkOptions(options: UpdateOptions): void {
  const refused = REFUSED.filter((name) => options[name] !== undefined);
  if (refused.length === 0) return;
  throw new Fault(
    "invalid-request",
    `A model of online-spn carries on in one pass, with the options that it was trained with. Leave out ${quoteAll(refused)}, ` +
      "or train with the learner auto, whose updates take them.",
  );
}

function resume(stored: StoredModel, forget: number) {
  const state = restoreState(stored.parts[STATE_PART], stored.columns);
  const held = HeldRows.restore(stored, state.seed);
  held.thin(forget, state.position);
  if (forget === 1) {
    const { settings, seed, lows, highs } = state;
    return { state: blankState(lows.length, settings, seed, (i) => ({ low: lows[i], high: highs[i] })), held };
  }
  if (forget > 0) discount(state.root, 1 - forget);
  return { state, held };
}

function carryOn(model: Model, options: UpdateOptions, context: Context): ModelRun {
  checkOptions(options);
  const { forget = 0, timeLimitSeconds = 60 } = options;
  const { columns, leftOut } = model.stored;
  const read = readerFor(model, options);
  const deadline = performance.now() + 1000 * timeLimitSeconds;
  let begun: Pass | undefined;
  let [offered, failedRows] = [0, 0];
  // Not before the first rows, since vetting a job must stay cheap.
  const begin = () => {
    const { state, held } = resume(model.stored, forget);
    return new Pass(columns, state, held, () => performance.now() < deadline, context);
  };

  return {
    add(frame) {
      begun ??= begin();
      offered += frame.rows;
      if (!begun.isOpen) return;
      const { evidence, failures } = read(frame);
      warnOfFailures(failures, frame, context);
      warnOfRegions(evidence, context);
      for (let row = 0; row < frame.rows && begun.isOpen; row++) {
        if (failures[row]) failedRows++;
        else begun.add(rowOf(evidence, row).values);
      }
    },
    finish() {
      if (!begun?.rows)
        throw new Fault("invalid-request", "There is no row to learn from. Send at least one that can be read.");
      const { model, metrics } = begun.finish(leftOut, offered - failedRows);
      return { model, metrics: { ...metrics, newRows: begun.rows, failedRows, impossibleRows: 0, epochs: 1 } };
    },
  };
}

/** A circuit with the state of the learner that made it, from which `update` carries on. */
export const onlineSpnKind: ModelKind = {
  inspect(stored) {
    const facts = circuitKind.inspect(stored);
    resume(stored, 0);
    return { ...facts, capabilities: [...facts.capabilities, "update"] };
  },

  open(stored, facts): CircuitModel & UpdatableModel {
    const model = circuitKind.open(stored, facts) as CircuitModel;
    return { ...model, update: (options, context) => carryOn(model, options, context) };
  },
};
