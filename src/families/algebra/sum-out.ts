import { type Circuit, edgeCount, unitCount } from "../../circuit/circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import { isRough, withLogTotal } from "../../circuit/normalisation.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { columnIndex } from "../../data/column-names.js";
import { Fault } from "../../errors.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { fromCircuit } from "../../logic/psdd/from-circuit.js";
import { sumOut as sumOutOfPsdd } from "../../logic/psdd/sum-out.js";
import { toCircuit } from "../../logic/psdd/to-circuit.js";
import type { CompileOptions } from "../../model/capabilities/compile.js";
import type { Learned } from "../../model/learner.js";
import type { ModelRun } from "../../model/operation.js";
import { allowanceOf, TO_REBUILD } from "./allowance.js";
import { dropColumns } from "./drop-columns.js";

export interface SumOutOptions extends CompileOptions {
  readonly columns: readonly string[];
  readonly rebuild?: boolean;
}

function isPsdd(model: CircuitModel): boolean {
  return model.deterministic && !model.circuit.source.leaves.some(isRough) && !model.whyNot?.("multipliable");
}

function rebuilt(
  circuit: Circuit,
  kept: readonly number[],
  options: SumOutOptions,
  context: Context,
): Circuit | undefined {
  const advice =
    "The columns' leaves were dropped instead, so mpe may not be exact. " +
    'Raise "maxNodes" or "timeLimitSeconds" to try for longer.';
  const budget = new Budget("a deterministic circuit", advice, allowanceOf(options, context, TO_REBUILD));
  try {
    const whole = fromCircuit(circuit, budget);
    const { psdds, node } = sumOutOfPsdd(whole.psdds, whole.root.node, kept);
    return toCircuit(
      psdds,
      node,
      kept.map((column) => circuit.columns[column]),
    );
  } catch (error) {
    if (!isOverrun(error)) throw error;
    context.warn(error.message);
    return undefined;
  }
}

export function sumOut(model: CircuitModel, options: SumOutOptions, context: Context): ModelRun {
  const { source } = model.circuit;
  const gone = new Set(options.columns.map((name) => columnIndex(source.columns, name, model.stored.leftOut)));
  const kept = [...source.columns.keys()].filter((column) => !gone.has(column));
  if (kept.length === 0)
    throw new Fault("invalid-request", '"columns" lists every column of the model. Leave at least one.');

  function finish(): Learned {
    const psdd = options.rebuild !== false && isPsdd(model) ? rebuilt(source, kept, options, context) : undefined;
    const circuit = psdd ?? dropColumns(source, kept);
    const leftOut = [...model.stored.leftOut, ...new Set(options.columns)];
    return {
      model: withLogTotal(storeCircuit(circuit, leftOut), model.logTotal),
      metrics: {
        method: psdd ? "rebuilt" : "dropped-leaves",
        edgesBefore: edgeCount(source),
        edges: edgeCount(circuit),
        nodes: unitCount(circuit),
      },
    };
  }
  return { add() {}, finish };
}
