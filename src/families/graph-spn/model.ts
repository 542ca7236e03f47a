// A model of graphs has one column. Its circuit, over the cells of the encoding, is a part.
import type { Circuit } from "../../circuit/circuit.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { type CircuitModel, circuitKind } from "../../circuit/kind.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { GraphColumn } from "../../data/column.js";
import { firstRepeat } from "../../data/column-names.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { Model, ModelKind, StoredModel } from "../../model/model.js";
import { arrayOf, storedBytes } from "../../model/stored-arrays.js";
import { flawInDistribution } from "../../numeric/distributions.js";
import { NullDistribution } from "../../numeric/null-distribution.js";
import { TRAVERSALS } from "./canonical.js";
import { type Design, INVARIANCES, MOST_LABELS, MOST_RANDOM_ORDERS } from "./design.js";
import { type CodedGraph, slotColumns } from "./encoding.js";
import { NO_EDGE } from "./graph.js";
import type { Notation } from "./notation.js";
import { Viewer } from "./views.js";
import { weigh } from "./weigh.js";

/** The capability `labelled-graphs`. */
export interface GraphSpn extends Model {
  readonly column: GraphColumn;
  readonly design: Design;
  readonly circuit: CompiledCircuit;
  /** What the circuit gives to encodings of graphs. Every probability is divided by it. */
  readonly logTotal: number;
  /** The surprise of ordinary graphs. */
  readonly ordinary: NullDistribution;
  readonly notation?: Notation;
}

/** As a fragment, it stands for every graph. */
export const NO_GRAPH: CodedGraph = { size: 0, cells: new Int16Array(0) };

const ELSEWHERE =
  "It is a model of graphs, which answers marginal, conditional, mpe, impute, sample, evaluate and outlier-score. " +
  "For a table of the graphs' properties, the learner auto makes models that offer the rest.";

/** The rest of the circuit's mass lies on virtual nodes that have edges, or that come before real ones. */
export function logTotalOf(circuit: CompiledCircuit, design: Design): number {
  const everything = new Viewer({ ...design, invariance: "none", maxGraphNodes: design.slots }).read(NO_GRAPH, true);
  return "error" in everything ? Number.NaN : weigh(circuit, [everything], () => {})[0].logMass;
}

export function storeGraphSpn(
  { circuit, design, surprises }: { circuit: Circuit; design: Design; surprises: Float64Array },
  { name, leftOut }: { name: string; leftOut: readonly string[] },
  parts: StoredModel["parts"] = {},
): StoredModel {
  return {
    kind: "graph-spn",
    columns: [{ name, type: "graph" }],
    leftOut,
    meta: { ...design },
    arrays: { surprises },
    parts: { ...parts, circuit: storeCircuit(circuit) },
  };
}

function demand(holds: unknown, need: string): void {
  if (!holds) throw new Fault("invalid-model", `The model of graphs is broken: it needs ${need}.`);
}

function checkDesign({ meta }: StoredModel): Design {
  const design = meta as Design;
  const { invariance, traversal, maxGraphNodes, slots, sizeShares, orders, nodeLabels, edgeLabels } = design;
  const isCount = (count: number, most: number) => Number.isInteger(count) && count >= 1 && count <= most;
  const areLabels = (labels: readonly string[]) =>
    Array.isArray(labels) &&
    labels.length <= MOST_LABELS &&
    labels.every((label) => typeof label === "string" && label !== "") &&
    firstRepeat(labels) === undefined;
  demand(INVARIANCES.includes(invariance) && TRAVERSALS.includes(traversal), "a known invariance and traversal");
  demand(
    isCount(maxGraphNodes, limitsInForce.graphNodes),
    `1 to ${limitsInForce.graphNodes} nodes (the limit graphNodes)`,
  );
  demand(
    invariance === "kary" ? isCount(slots, maxGraphNodes) : slots === maxGraphNodes,
    "a slot for each node that it sees",
  );
  demand(isCount(orders, MOST_RANDOM_ORDERS), `1 to ${MOST_RANDOM_ORDERS} orders`);
  demand(areLabels(nodeLabels) && nodeLabels.length > 0, "distinct labels for nodes");
  demand(areLabels(edgeLabels) && !edgeLabels.includes(NO_EDGE), "distinct labels for edges");
  const hasShares = Array.isArray(sizeShares) && sizeShares.length === maxGraphNodes - slots + 1;
  demand(
    hasShares && sizeShares.every(Number.isFinite) && !flawInDistribution(Float64Array.from(sizeShares)),
    "a share for each size",
  );
  return design;
}

/** The kind for models that read and write graphs in this notation, or as `{nodes, edges}` alone. */
export function graphSpnKind(notation?: Notation): ModelKind {
  const openCircuit = ({ parts }: StoredModel) =>
    (circuitKind.open(parts.circuit, { capabilities: [], properties: {}, size: {} }) as CircuitModel).circuit;
  return {
    inspect(stored) {
      const { columns, parts } = stored;
      demand(columns.length === 1 && columns[0].type === "graph", "one column, of graphs");
      const design = checkDesign(stored);
      const { invariance, maxGraphNodes, slots, orders, traversal, nodeLabels, edgeLabels } = design;
      const isOverCells = JSON.stringify(parts.circuit?.columns) === JSON.stringify(slotColumns(design, slots));
      demand(isOverCells, "a circuit over the cells of its encoding");
      const { properties, size } = circuitKind.inspect(parts.circuit);
      demand(
        properties.normalised && logTotalOf(openCircuit(stored), design) > -Infinity,
        "a distribution over graphs",
      );
      const surprises = arrayOf(stored, "surprises", Float64Array);
      demand(surprises.length > 0 && surprises.every(Number.isFinite), "the scores of some ordinary graphs");
      const settings = { sort: { traversal }, rand: { orders }, kary: { k: slots }, exact: {}, none: {} }[invariance];
      return {
        capabilities: ["labelled-graphs"],
        properties: { invariance, ...settings, maxGraphNodes, nodeLabels, edgeLabels, notation: notation?.name },
        size,
      };
    },

    open(stored): GraphSpn {
      const circuit = openCircuit(stored);
      const design = stored.meta as Design;
      return {
        stored,
        column: stored.columns[0] as GraphColumn,
        design,
        circuit,
        notation,
        logTotal: logTotalOf(circuit, design),
        ordinary: new NullDistribution(arrayOf(stored, "surprises", Float64Array)),
        whyNot: () => ELSEWHERE,
        bytes: () => storedBytes(stored) + circuit.bytes(),
      };
    },
  };
}
