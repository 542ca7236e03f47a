import { withoutFitting } from "../../circuit/capabilities.js";
import { circuitKind } from "../../circuit/kind.js";
import { Fault } from "../../errors.js";
import { restoreClusters, STRUCTURED_NETWORK } from "../../logic/clusters/stored-clusters.js";
import type { StructuredNetwork } from "../../logic/clusters/structured-network.js";
import { domainOf } from "../../logic/rules/domain.js";
import type { CompilableModel } from "../../model/capabilities/compile.js";
import type { Graph, GraphModel } from "../../model/capabilities/graph.js";
import type { Model, ModelFacts, ModelKind, StoredModel } from "../../model/model.js";
import { storedBytes } from "../../model/stored-arrays.js";
import type { ReasoningModel } from "../../query/reasoner.js";
import { compileClusters } from "./compile.js";
import { ClusterReasoner, type KeptJointree } from "./reasoner.js";

/** Roughly what the managers of an open network take for each byte that is stored. */
const OPEN_BYTES_A_BYTE = 12;

function graphOf({ clusters }: StructuredNetwork, { columns }: StoredModel): Graph {
  return {
    directed: true,
    nodes: clusters.map(({ name, variables }) => ({ name, columns: variables.map((own) => columns[own].name) })),
    edges: clusters.flatMap(({ parents }, to) => parents.map((from) => ({ from, to }))),
  };
}

/** `others` are the facts of the model that holds the network. */
function inspect(part: StoredModel, others: ModelFacts): ModelFacts {
  const { parameters, ...size } = restoreClusters(part).size();
  return {
    capabilities: [...others.capabilities, "clusters", "graph", "compile"],
    properties: { ...others.properties, network: "structured" },
    size: { ...others.size, ...size, freeParameters: parameters },
  };
}

function open(part: StoredModel, model: Model): ReasoningModel & GraphModel & CompilableModel {
  let restored: StructuredNetwork | undefined;
  // Most requests to a compiled model need only its circuit.
  const network = () => {
    restored ??= restoreClusters(part);
    return restored;
  };
  const offsets = part.columns.map((column) => domainOf(column).offset ?? 0);
  const kept: KeptJointree = {};
  return {
    ...model,
    bytes: () =>
      model.bytes() + (restored ? OPEN_BYTES_A_BYTE * storedBytes(part) : 0) + (kept.planned?.tree?.bytes() ?? 0),
    reasoner: (context) => new ClusterReasoner(network(), offsets, kept, context),
    graph: () => graphOf(network(), part),
    compile: ({ maxNodes: nodes, timeLimitSeconds: seconds }, { checkCancelled }) =>
      compileClusters(network(), part, { nodes, seconds, checkCancelled }),
  };
}

/** A structured network that is not compiled. */
export const clustersKind: ModelKind = {
  inspect: (stored) => inspect(stored, { capabilities: [], properties: {}, size: {} }),
  open: (stored) =>
    open(stored, {
      stored,
      bytes: () => storedBytes(stored),
      whyNot: (capability) =>
        capability === "circuit"
          ? "It is a structured network that is not compiled. Try `compile`, whose result offers every query of a circuit."
          : undefined,
    }),
};

const KEPT_IN_STEP = "Its circuit must stay that of its clusters' tables. Train it again on all the rows.";

/** A circuit that keeps the network that it was compiled from. Fitting it further would set the two apart. */
export const compiledClustersKind: ModelKind = {
  inspect(stored) {
    const part = stored.parts[STRUCTURED_NETWORK];
    if (JSON.stringify(part.columns) !== JSON.stringify(stored.columns)) {
      throw new Fault("invalid-model", "The circuit and its structured network have different columns.");
    }
    const facts = circuitKind.inspect(stored);
    return inspect(part, { ...facts, capabilities: withoutFitting(facts.capabilities) });
  },
  open(stored, facts) {
    const model = circuitKind.open(stored, facts);
    return open(stored.parts[STRUCTURED_NETWORK], {
      ...model,
      whyNot: (capability) => (["fittable", "update"].includes(capability) ? KEPT_IN_STEP : model.whyNot?.(capability)),
    });
  },
};
