import { Fault } from "../../errors.js";
import type { CodingModel } from "../../model/capabilities/coder.js";
import type { ModelKind, StoredModel } from "../../model/model.js";
import { arrayOf, storedBytes } from "../../model/stored-arrays.js";
import { NullDistribution } from "../../numeric/null-distribution.js";
import { type Axis, isSound } from "./axes.js";
import { checkFlowColumns, checkSize, gridOf, isDesignFor, isImage } from "./design.js";
import { Flow, type FlowState } from "./flow.js";
import { coderOf } from "./queries.js";
import { Stack } from "./stack.js";

export interface FlowModel extends CodingModel {
  readonly flow: Flow;
  /** Of the surprise of rows that it was not fitted to. */
  readonly ordinary: NullDistribution;
}

const AXIS_FIELDS = ["low", "high", "step", "centre", "spread"] as const;

export function storeFlow(
  { columns, design, axes, parameters, statistics }: FlowState,
  { leftOut, rows, surprises }: { leftOut: readonly string[]; rows: number; surprises: Float64Array },
): StoredModel {
  const ofAxes = Object.fromEntries(
    AXIS_FIELDS.map((field) => [field, Float64Array.from(axes, (axis) => axis[field])]),
  );
  const arrays = { ...ofAxes, parameters, statistics, surprises };
  return { kind: "flow", columns, leftOut, meta: { design, rows }, arrays, parts: {} };
}

function restoreFlow(stored: StoredModel): FlowState & { surprises: Float64Array } {
  const { columns } = stored;
  const { design } = stored.meta;
  checkFlowColumns(columns, "invalid-model");
  const grid = gridOf(columns);
  if (!isDesignFor(grid, design)) throw new Fault("invalid-model", "The flow's design does not fit its columns.");
  const stack = new Stack(design, grid);
  checkSize(stack, 1, "invalid-model");

  const count = isImage(grid) ? 1 : columns.length;
  const [low, high, step, centre, spread] = AXIS_FIELDS.map((field) => arrayOf(stored, field, Float64Array, count));
  const axes = Array.from(
    low,
    (_, i): Axis => ({ low: low[i], high: high[i], step: step[i], centre: centre[i], spread: spread[i] }),
  );
  const isVariance = stack.layout.firstStatistics();
  const parameters = arrayOf(stored, "parameters", Float64Array, stack.layout.parameterCount);
  const statistics = arrayOf(stored, "statistics", Float64Array, isVariance.length);
  const surprises = arrayOf(stored, "surprises", Float64Array);
  const areFinite = [parameters, statistics, surprises].every((numbers) => numbers.every(Number.isFinite));
  if (!areFinite || !axes.every(isSound) || surprises.length < 2 || statistics.some((x, i) => isVariance[i] && x < 0)) {
    throw new Fault("invalid-model", "The flow's parameters, statistics or ranges are malformed.");
  }
  return { columns, design, axes, parameters, statistics, surprises };
}

export const flowKind: ModelKind = {
  inspect(stored) {
    const { design, columns, parameters } = restoreFlow(stored);
    const { couplings, scales } = new Stack(design, gridOf(columns));
    const size = { parameters: parameters.length, couplings: couplings.length, scales: scales.length };
    return { capabilities: ["flow"], properties: {}, size: { ...size, embeddingDim: columns.length } };
  },

  open(stored): FlowModel {
    const state = restoreFlow(stored);
    const flow = new Flow(state);
    return {
      stored,
      flow,
      ordinary: new NullDistribution(state.surprises),
      codeKinds: ["latent"],
      coder: (_kind, _options, context) => coderOf(flow, context),
      bytes: () => flow.tape.bytes() + storedBytes(stored) + 16 * flow.stack.size * flow.stack.couplings.length,
      whyNot: () =>
        "A flow scores, encodes and draws complete rows, and cannot sum a column out. " +
        `The learner "${flow.isImage ? "autoencoding-circuit" : "auto"}" gives a circuit, which can.`,
    };
  },
};
