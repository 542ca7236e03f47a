import type { CompilableModel } from "../../../model/capabilities/compile.js";
import type { Model, ModelKind, StoredModel } from "../../../model/model.js";
import { storedBytes } from "../../../model/stored-arrays.js";
import { Tape } from "../../../neural/tape.js";
import { sum } from "../../../numeric/arrays.js";
import { quoteAll } from "../../../wording.js";
import { focsKind } from "../kind.js";
import { parentsOf } from "../stored-table.js";
import { compileNetwork } from "./compile.js";
import { type StepNetwork, stepTableOf, valuesOf } from "./step-network.js";
import { restoreNetwork } from "./stored-network.js";

export interface StepModel extends Model {
  network(): StepNetwork;
}

const CAPABILITIES = ["steps", "compile"];

function opened(model: Model): StepModel & CompilableModel {
  const { stored } = model;
  let built: { network: StepNetwork; tape: Tape; weights: number } | undefined;
  function network(): StepNetwork {
    if (built) return built.network;
    const { priors, tables } = restoreNetwork(stored);
    const tape = new Tape();
    const own = { columns: stored.columns, priors, tables: tables.map((table) => stepTableOf(table, tape)) };
    built = {
      network: own,
      tape,
      weights: stored.arrays.priors.length * sum(own.tables.map(({ units }) => units.length)),
    };
    return own;
  }
  return {
    ...model,
    network,
    bytes: () => model.bytes() + (built ? built.tape.bytes() + 8 * built.weights : 0),
    compile: ({ maxNodes: nodes, timeLimitSeconds: seconds }, { checkCancelled }) =>
      compileNetwork(network(), stored.leftOut, { nodes, seconds, checkCancelled }),
    whyNot: (capability) =>
      capability === "circuit" ? "Try `compile`, whose result offers every query of a circuit." : undefined,
  };
}

function whyNoSteps(stored: StoredModel): string {
  const endless = parentsOf(stored).filter((parent) => valuesOf(parent).length === 0);
  const columns = ` and make ${quoteAll(endless.map(({ name }) => name))} categorical in "columns", or exclude them`;
  return (
    "It gives only its target's distribution. To compile a `focs` model or ask for its `mpe`, train it with the options " +
    `{"method": "contexts", "activation": "step"}${endless.length > 0 ? columns : ""}.`
  );
}

/** A model of one target. With priors, it is a distribution over its parents too. */
export const tableKind: ModelKind = {
  inspect(stored) {
    const facts = focsKind.inspect(stored);
    if (!stored.arrays.priors) return facts;
    restoreNetwork(stored);
    return { ...facts, capabilities: [...facts.capabilities, ...CAPABILITIES] };
  },
  open(stored, facts) {
    const model = focsKind.open(stored, facts);
    if (stored.arrays.priors) return opened(model);
    return { ...model, whyNot: (wanted) => (["circuit", "compile"].includes(wanted) ? whyNoSteps(stored) : undefined) };
  },
};

/** A model of several targets. */
export const networkKind: ModelKind = {
  inspect(stored) {
    const { priors, tables } = restoreNetwork(stored);
    return {
      capabilities: CAPABILITIES,
      properties: { activation: "step", targets: stored.columns.slice(priors.length).map(({ name }) => name) },
      size: {
        parents: priors.length,
        contexts: sum(tables.map(({ probabilities }) => probabilities.length)),
        parameters: sum(tables.map(({ network }) => network.parameters.length)),
      },
    };
  },
  open: (stored) => opened({ stored, bytes: () => storedBytes(stored) }),
};
