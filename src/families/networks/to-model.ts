import { edgeCount, unitCount } from "../../circuit/circuit.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { Fault } from "../../errors.js";
import { type Allowance, Budget, isOverrun } from "../../logic/budget.js";
import { compileGraph } from "../../logic/psdd/compile-graph.js";
import type { Learned } from "../../model/learner.js";
import type { StoredModel } from "../../model/model.js";
import { type Estimate, logTotalOf } from "./log-total.js";
import type { Network } from "./network.js";
import { checkNetwork, NETWORK, storeNetwork } from "./stored-network.js";

/** What is spent without being asked. Nodes decide on any usual machine, so that the outcome repeats. */
const MODEST = { nodes: 3_000_000, seconds: 30 };
const ADVICE = "Raise that limit, or put your questions to the model as it is.";

interface Circumstances extends Partial<Pick<Context, "checkCancelled" | "warn">> {
  readonly leftOut?: readonly string[];
  /** A tighter limit on the attempt to compile. */
  readonly seconds?: number;
}

function storeWithTotal(network: Network, { log, exact }: Estimate, leftOut?: readonly string[]): StoredModel {
  const stored = storeNetwork(network, leftOut);
  return network.type === "markov" ? { ...stored, meta: { ...stored.meta, logZ: log, logZExact: exact } } : stored;
}

/** The network's distribution as a circuit, which keeps the tables as a part. */
export function compileNetwork(network: Network, allowance: Allowance, leftOut?: readonly string[]): Learned {
  const started = performance.now();
  const { circuit, logZ } = compileGraph(network, network.columns, new Budget("the network", ADVICE, allowance));
  const parts = { [NETWORK]: storeWithTotal(network, { log: logZ, exact: true }) };
  return {
    model: { ...storeCircuit(circuit, leftOut), parts },
    metrics: { nodes: unitCount(circuit), edges: edgeCount(circuit), seconds: (performance.now() - started) / 1000 },
  };
}

/** What the registry keeps of a network: a circuit if a modest budget allows, and else the tables alone. */
export function modelOfNetwork(network: Network, circumstances: Circumstances = {}): StoredModel {
  const { leftOut, seconds = Infinity, checkCancelled, warn } = circumstances;
  checkNetwork(network);
  try {
    const allowance = { nodes: MODEST.nodes, seconds: Math.min(seconds, MODEST.seconds), checkCancelled };
    return compileNetwork(network, allowance, leftOut).model;
  } catch (error) {
    if (!isOverrun(error)) throw error;
  }
  const total = logTotalOf(network, checkCancelled);
  if (total.log === -Infinity) throw new Fault("invalid-model", "The network's tables leave no row possible.");
  warn?.("The network is too wide to compile quickly, so it answers approximately. `compile` tries harder.");
  return storeWithTotal(network, total, leftOut);
}
