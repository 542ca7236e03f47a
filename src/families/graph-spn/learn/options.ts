import type { TrainingPlan } from "../../../data/training-plan.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import type { FitOptions } from "../../../model/fit-options.js";
import { quote, quoteAll } from "../../../wording.js";
import type { Traversal } from "../canonical.js";
import type { Invariance } from "../design.js";

export interface GraphSpnOptions extends Omit<FitOptions, "sharpness"> {
  readonly invariance?: Invariance;
  readonly maxGraphNodes?: number;
  readonly traversal?: Traversal;
  readonly orders?: number;
  readonly k?: number;
  readonly states?: number;
  readonly depth?: number;
  readonly repetitions?: number;
  readonly sums?: number;
  readonly leaves?: number;
}

const MODE_OF = { traversal: "sort", orders: "rand", k: "kary" } as const;

const EINSUM_OPTIONS = ["depth", "repetitions", "sums", "leaves"] as const;

/** Whether the circuit is a hidden chain, and not the paper's Einsum network. */
export function wantsChain(invariance: Invariance, options: GraphSpnOptions): boolean {
  return options.states !== undefined || (invariance === "sort" && !EINSUM_OPTIONS.some((option) => option in options));
}

function refuse(message: string): never {
  throw new Fault("invalid-request", message);
}

export function checkOptions(options: GraphSpnOptions): void {
  const { invariance = "sort", maxGraphNodes, k } = options;
  for (const [option, mode] of Object.entries(MODE_OF)) {
    if (option in options && invariance !== mode) refuse(`"${option}" needs "invariance": "${mode}".`);
  }
  const rival = options.states && EINSUM_OPTIONS.find((option) => option in options);
  if (rival) refuse(`"states" asks for a hidden chain, and "${rival}" for an Einsum network. Leave one of them out.`);
  const { graphNodes } = limitsInForce;
  if (maxGraphNodes && maxGraphNodes > graphNodes)
    refuse(`"maxGraphNodes" can be at most ${graphNodes} (the limit graphNodes).`);
  if (k && maxGraphNodes && k > maxGraphNodes) refuse(`"k" can be at most "maxGraphNodes", which is ${maxGraphNodes}.`);
}

/** The column that was declared to hold graphs, or else all that might. Only their cells can tell. */
export function planGraphs({ columns, textColumns, target }: TrainingPlan): TrainingPlan {
  if (target !== undefined) refuse('The learner graph-spn models the graphs alone. Leave out "target".');
  const declared = columns.filter(({ column }) => column.type === "graph");
  if (declared.length > 1) {
    refuse(`Only one column can be a graph. Choose among ${quoteAll(declared.map(({ column }) => column.name))}.`);
  }
  if (declared.length === 1) return { columns: declared, textColumns: [] };
  const labels = columns.filter(({ column }) => column.type === "categorical").map(({ column }) => column.name);
  const names = [...textColumns, ...labels];
  if (names.length === 0) {
    const first = columns.length > 0 ? `, as ${quote(columns[0].column.name)} cannot` : "";
    refuse(`No column can hold graphs${first}. Each cell should be {"nodes": [...], "edges": [...]}, or SMILES.`);
  }
  return { columns: names.map((name) => ({ column: { name, type: "graph" }, declared: false })), textColumns: [] };
}
