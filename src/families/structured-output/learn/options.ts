// What a request's options come to, as far as the columns alone can say.

import type { Column } from "../../../data/column.js";
import { columnIndex, firstRepeat } from "../../../data/column-names.js";
import { withElements } from "../../../data/tensors/tensor-requests.js";
import type { TrainingPlan } from "../../../data/training-plan.js";
import { Fault } from "../../../errors.js";
import { topologicalOrder } from "../../../logic/topological-order.js";
import { checkParameters } from "../../../neural/capacity.js";
import { sum } from "../../../numeric/arrays.js";
import { widthOf } from "../../../predict/supervised/network-inputs.js";
import { quote } from "../../../wording.js";
import { InferenceNetwork } from "../inference-network.js";
import { layoutOf, type Structure } from "../layout.js";
import type { MixtureDesign } from "../mixture-head.js";
import type { Statistic } from "../model.js";
import { inputColumns } from "../network.js";
import { canBeOutput, MOST_OUTPUTS } from "../stored.js";

export interface OutputOptions extends Partial<MixtureDesign> {
  readonly targets?: readonly string[];
  readonly method?: "network" | "gaussian" | "kernel-estimate";
  readonly graph?: "learn" | "chain" | "independent" | "joint";
  readonly parents?: Readonly<Record<string, readonly string[]>>;
  readonly sharedPotentials?: readonly (readonly string[])[];
  readonly hiddenLayers?: readonly number[];
  readonly inference?: readonly Statistic[];
  readonly messageUnits?: number;
  readonly epochs?: number;
  readonly batchSize?: number;
  readonly learningRate?: number;
}

const DEFAULTS = {
  method: "network",
  kernel: "gaussian",
  kernels: 20,
  weights: "softmax",
  bandwidths: "diagonal",
  hiddenLayers: [64, 64],
  messageUnits: 32,
  batchSize: 128,
  learningRate: 0.003,
} as const;

/** The baselines are networks with no hidden layer, whose weights have a closed form. */
const PRESETS = {
  network: {},
  gaussian: { graph: "joint", hiddenLayers: [], kernels: 1, bandwidths: "cholesky" },
  "kernel-estimate": { graph: "joint", hiddenLayers: [], kernels: 1000 },
} as const;

const refusal = (message: string) => new Fault("invalid-request", message);

export function settingsOf(options: OutputOptions) {
  const { method = "network" } = options;
  const allowed = ["targets", "method", ...(method === "kernel-estimate" ? ["kernels"] : [])];
  const stray = method === "network" ? undefined : Object.keys(options).find((option) => !allowed.includes(option));
  if (stray) throw refusal(`The method ${quote(method)} takes no ${quote(stray)}. Leave it out.`);
  if (options.graph && options.parents) throw refusal('Give "graph" or "parents", but not both.');
  const merged = { graph: "learn" as const, ...DEFAULTS, ...PRESETS[method], ...options };
  const isJoint = merged.graph === "joint";
  if (isJoint && (options.inference?.length || options.sharedPotentials)) {
    throw refusal('The graph "joint" is one mixture, so it takes neither "inference" nor "sharedPotentials".');
  }
  if (options.sharedPotentials && merged.graph === "learn" && !options.parents) {
    throw refusal('"sharedPotentials" needs a graph that is known beforehand. Give "parents", or "graph": "chain".');
  }
  const { kernel, kernels, weights, bandwidths, inference = isJoint ? [] : (["marginals"] as const) } = merged;
  const design: MixtureDesign = { kernel, kernels, weights, bandwidths };
  return { ...merged, design, inference: inference as readonly Statistic[] };
}

export type Settings = ReturnType<typeof settingsOf>;

/** The outputs' positions among the columns, in the order of their nodes. */
export function outputColumns(columns: readonly Column[], names: readonly string[], leftOut?: readonly string[]) {
  if (names.length === 0) throw refusal('Name the outputs in the option "targets", or one output in "target".');
  if (names.length > MOST_OUTPUTS) throw refusal(`There are ${names.length} outputs. Name at most ${MOST_OUTPUTS}.`);
  const repeat = firstRepeat(names);
  if (repeat !== undefined) throw refusal(`"targets" names ${quote(repeat)} twice.`);
  const positions = names.map((name) => columnIndex(columns, name, leftOut));
  const unfit = positions.map((position) => columns[position]).find((column) => !canBeOutput(column));
  if (unfit) {
    throw refusal(`The output ${quote(unfit.name)} is not a number. For categories, train the learner "auto".`);
  }
  if (positions.length === columns.length) {
    throw refusal('Every column is an output, which leaves no input. For a joint density, train the learner "auto".');
  }
  return positions;
}

/** `learnTree` gives each node's parent, or -1, and is called only if the graph is to be learned. */
export function structureOf(settings: Settings, outputs: readonly Column[], learnTree: () => Int32Array): Structure {
  const nodeOf = (name: string) => {
    const node = outputs.findIndex((output) => output.name === name);
    if (node < 0) throw refusal(`${quote(name)} is not one of the outputs, so it has no place in their graph.`);
    return node;
  };
  if (settings.graph === "joint") return { parents: "joint", shared: [] };
  let parents = outputs.map((): number[] => []);
  if (settings.parents) {
    for (const [child, own] of Object.entries(settings.parents)) parents[nodeOf(child)] = [...new Set(own)].map(nodeOf);
    topologicalOrder(parents, outputs, "invalid-request");
  } else if (settings.graph !== "independent") {
    const tree = settings.graph === "chain" ? chainOf(outputs.length) : learnTree();
    parents = Array.from(tree, (parent) => (parent < 0 ? [] : [parent]));
  }
  const shared = (settings.sharedPotentials ?? []).map((group) => group.map(nodeOf));
  const repeat = firstRepeat(settings.sharedPotentials?.flat() ?? []);
  if (repeat !== undefined) throw refusal(`"sharedPotentials" names ${quote(repeat)} twice.`);
  for (const group of shared) {
    const odd = group.find((node) => parents[node].length !== parents[group[0]].length);
    if (odd === undefined) continue;
    const pair = `${quote(outputs[group[0]].name)} and ${quote(outputs[odd].name)}`;
    throw refusal(`${pair} have different numbers of parents, so they cannot share a potential.`);
  }
  if (settings.inference.includes("max-marginals") && parents.some((own) => own.length > 1)) {
    throw refusal('"max-marginals" are learned from a grid, which needs each output to have at most one parent.');
  }
  return { parents, shared };
}

function chainOf(count: number): Int32Array {
  return new Int32Array(count).map((_, node) => node - 1);
}

export function checkOutputOptions(options: OutputOptions, plan: TrainingPlan): void {
  const columns = plan.columns.map(({ column }) => column);
  const settings = settingsOf(options);
  const names = withElements(options.targets ?? (plan.target === undefined ? [] : [plan.target]), columns);
  const positions = outputColumns(columns, names);
  const outputs = positions.map((column) => ({ column, mean: 0, std: 1, floor: 1 }));
  // Any tree has about as many parameters as a chain.
  const own = positions.map((column) => columns[column]);
  const structure = structureOf(settings, own, () => chainOf(own.length));
  const layout = layoutOf(settings.design, structure, outputs);
  const inputs = sum(inputColumns(columns, outputs).map((column) => widthOf(columns[column])));
  const widths = [inputs, ...settings.hiddenLayers, layout.width];
  const passing = sum(settings.inference.map(() => new InferenceNetwork(layout, settings.messageUnits).size));
  const parameters = passing + sum(widths.slice(1).map((width, layer) => (widths[layer] + 1) * width));
  checkParameters("The networks", parameters, 'Lower "kernels" or "hiddenLayers".');
}
