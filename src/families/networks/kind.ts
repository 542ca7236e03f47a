import { Fault } from "../../errors.js";
import { updatableCircuitKind } from "../../learn/update/kind.js";
import type { CompilableModel } from "../../model/capabilities/compile.js";
import type { Graph, GraphModel } from "../../model/capabilities/graph.js";
import type { Model, ModelFacts, ModelKind, StoredModel } from "../../model/model.js";
import { storedBytes } from "../../model/stored-arrays.js";
import type { ReasoningModel } from "../../query/reasoner.js";
import { Approximator } from "./approximate/approximator.js";
import { type Network, parentsOf } from "./network.js";
import { asLearned, NETWORK, type NetworkModel, restoreNetwork } from "./stored-network.js";
import { compileNetwork } from "./to-model.js";

const NOT_COMPILED =
  "It is a network that is too wide to compile quickly. Try `compile`, whose result offers every operation of a circuit.";

const LEARNED =
  "Its tables rest on all its rows at once, and on why they have gaps. Train again on the old rows and the new, " +
  "with the learner bayesian-network and this model as its `network`.";

export function graphOf(network: Network): Graph {
  const { type, columns, factors } = network;
  const nodes = columns.map(({ name }) => ({ name, columns: [name] }));
  if (type === "bayesian") {
    const edges = parentsOf(network).flatMap((parents, to) => parents.map((from) => ({ from, to })));
    return { directed: true, nodes, edges };
  }
  const earlier = columns.map(() => new Set<number>());
  for (const { variables } of factors)
    for (const a of variables) for (const b of variables) if (a < b) earlier[b].add(a);
  return { directed: false, nodes, edges: earlier.flatMap((own, to) => [...own].map((from) => ({ from, to }))) };
}

/** `others` are the facts of the model that holds the network. */
function inspect(stored: StoredModel, part: StoredModel, others: ModelFacts): ModelFacts {
  const { type, factors } = restoreNetwork(part);
  const { logZ, logZExact } = part.meta;
  const inherited = others.capabilities.filter((capability) => capability !== "update" || !stored.meta.learned);
  return {
    capabilities: [...inherited, "network", "graph", "compile"],
    properties: {
      ...others.properties,
      network: type,
      ...(type === "markov" && typeof logZ === "number" && { logZ, logZExact: logZExact === true }),
    },
    size: { ...others.size, tables: factors.length, tableEntries: part.arrays.tables.length },
  };
}

function open(part: StoredModel, model: Model): NetworkModel & GraphModel & CompilableModel & ReasoningModel {
  const network = restoreNetwork(part);
  const { meta, leftOut } = model.stored;
  const logZ = part.meta.logZExact === true && typeof part.meta.logZ === "number" ? part.meta.logZ : undefined;
  return {
    ...model,
    network,
    reasoner: (context) => new Approximator(network, context, logZ),
    graph: () => graphOf(network),
    whyNot: (capability) => (capability === "update" && meta.learned ? LEARNED : model.whyNot?.(capability)),
    compile({ maxNodes: nodes, timeLimitSeconds: seconds }, { checkCancelled }) {
      const compiled = compileNetwork(network, { nodes, seconds, checkCancelled }, leftOut);
      return meta.learned ? { ...compiled, model: asLearned(compiled.model) } : compiled;
    },
  };
}

/** A network that is not compiled. */
export const networkKind: ModelKind = {
  inspect: (stored) => inspect(stored, stored, { capabilities: ["wide-network"], properties: {}, size: {} }),
  open: (stored) =>
    open(stored, {
      stored,
      bytes: () => storedBytes(stored),
      whyNot: (capability) => (["circuit", "fittable", "update"].includes(capability) ? NOT_COMPILED : undefined),
    }),
};

/** A circuit that keeps the network that it was compiled from. */
export const compiledNetworkKind: ModelKind = {
  inspect(stored) {
    const part = stored.parts[NETWORK];
    if (JSON.stringify(part.columns) !== JSON.stringify(stored.columns)) {
      throw new Fault("invalid-model", "The circuit and its network have different columns.");
    }
    return inspect(stored, part, updatableCircuitKind.inspect(stored));
  },

  open(stored, facts) {
    // The circuit is not shown the tables, so that `update` cannot pass them on to a version that they do not describe.
    const { [NETWORK]: part, ...parts } = stored.parts;
    const circuit = updatableCircuitKind.open({ ...stored, parts }, facts);
    return open(part, { ...circuit, stored, bytes: () => circuit.bytes() + storedBytes(part) });
  },
};
