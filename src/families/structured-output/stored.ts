import type { Column } from "../../data/column.js";
import { isRecord } from "../../data/records.js";
import { Fault } from "../../errors.js";
import type { JsonObject, StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { restoreMlp, storeMlp } from "../../neural/mlp.js";
import { endsOf } from "../../neural/network.js";
import { sum } from "../../numeric/arrays.js";
import { widthOf } from "../../predict/supervised/network-inputs.js";
import { InferenceNetwork } from "./inference-network.js";
import { kernelShapes } from "./kernel-shapes.js";
import { layoutOf, type ScaledOutput, type Structure } from "./layout.js";
import { BANDWIDTH_RULES, type MixtureDesign, WEIGHT_RULES } from "./mixture-head.js";
import type { Statistic } from "./model.js";
import { inputColumns, type OutputNetwork } from "./network.js";

export const STATISTICS: readonly Statistic[] = ["marginals", "max-marginals"];
/** Messages are passed by recursion, as deep as the graph is long. */
export const MOST_OUTPUTS = 1024;
/** Far beyond what training gives. */
const LARGEST_WEIGHT = 1e12;

export function canBeOutput({ type }: Column): boolean {
  return type === "integer" || type === "real" || type === "date";
}

export function storeOutputNetwork(network: OutputNetwork, leftOut: readonly string[], meta: JsonObject): StoredModel {
  const { columns, layout, inputs, mlp, messageUnits, inference } = network;
  const { design, structure, outputs } = layout;
  return {
    kind: "structured-output",
    columns,
    leftOut,
    meta: { ...meta, ...design, ...structure, outputs: outputs.map((output) => ({ ...output })), messageUnits },
    arrays: { means: inputs.means, units: inputs.units, ...inference },
    parts: { network: storeMlp(mlp) },
  };
}

function demand(holds: unknown, complaint: string): asserts holds {
  if (!holds) throw new Fault("invalid-model", `The model's ${complaint}.`);
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && Number(value) > 0;
const isPositive = (value: unknown) => typeof value === "number" && value > 0 && value < Infinity;
const isTame = (numbers: Float64Array) => numbers.every((number) => Math.abs(number) < LARGEST_WEIGHT);

/** Whether these are distinct whole numbers from 0 up to `end`. */
function arePositions(list: unknown, end: number): list is number[] {
  if (!Array.isArray(list) || new Set(list).size < list.length) return false;
  return list.every((position) => Number.isInteger(position) && position >= 0 && position < end);
}

function restoreDesign({ kernel, kernels, weights, bandwidths }: JsonObject): MixtureDesign {
  const isAmong = (names: readonly unknown[], name: unknown) => names.includes(name);
  const hasRules = isAmong(WEIGHT_RULES, weights) && isAmong(BANDWIDTH_RULES, bandwidths);
  demand(hasRules && isAmong(Object.keys(kernelShapes), kernel) && isCount(kernels), "kernels are malformed");
  return { kernel, kernels, weights, bandwidths } as MixtureDesign;
}

function restoreOutputs({ meta: { outputs }, columns }: StoredModel): ScaledOutput[] {
  demand(Array.isArray(outputs) && outputs.length > 0 && outputs.length <= MOST_OUTPUTS, "outputs are malformed");
  const isScaled = (one: unknown) =>
    isRecord(one) && Number.isFinite(one.mean) && isPositive(one.std) && isPositive(one.floor);
  demand(outputs.every(isScaled), "outputs each need a mean, a spread and a least bandwidth");
  const positions = outputs.map(({ column }) => column);
  const areNumbers = arePositions(positions, columns.length) && positions.every((at) => canBeOutput(columns[at]));
  demand(areNumbers, "outputs must be distinct columns of numbers");
  return outputs;
}

function restoreStructure({ parents, shared }: JsonObject, count: number): Structure {
  if (parents === "joint") return { parents, shared: [] };
  const areLists = (lists: unknown): lists is number[][] =>
    Array.isArray(lists) && lists.every((list) => arePositions(list, count));
  demand(areLists(parents) && parents.length === count, "graph must list each output's parents");
  demand(areLists(shared) && arePositions(shared.flat(), count), "groups of shared potentials are malformed");
  const areAlike = shared.every((group) => group.every((node) => parents[node].length === parents[group[0]].length));
  demand(areAlike, "outputs that share a potential must have equally many parents");
  return { parents, shared };
}

export function restoreOutputNetwork(stored: StoredModel): OutputNetwork {
  const { columns, meta, arrays } = stored;
  const outputs = restoreOutputs(stored);
  const layout = layoutOf(restoreDesign(meta), restoreStructure(meta, outputs.length), outputs);
  const parents = inputColumns(columns, outputs).map((column) => columns[column]);
  const count = sum(parents.map(widthOf));
  const [means, units] = ["means", "units"].map((name) => arrayOf(stored, name, Float64Array, count));
  demand(means.every(Number.isFinite) && units.every(isPositive), "inputs have scales that are out of range");
  const mlp = restoreMlp(stored.parts.network);
  const ends = endsOf(mlp);
  demand(ends.inputs === count && ends.outputs === layout.width, "network does not lead from inputs to potentials");

  const { messageUnits } = meta;
  const trained = STATISTICS.filter((statistic) => statistic in arrays);
  demand(isCount(messageUnits), "messages have no width");
  demand(trained.length === 0 || layout.structure.parents !== "joint", "one joint mixture passes no messages");
  const size = trained.length > 0 ? new InferenceNetwork(layout, messageUnits).size : 0;
  const inference = Object.fromEntries(trained.map((name) => [name, arrayOf(stored, name, Float64Array, size)]));
  demand([mlp.parameters, ...Object.values(inference)].every(isTame), "weights are out of range");
  return { columns, layout, inputs: { parents, means, units }, mlp, messageUnits, inference };
}
