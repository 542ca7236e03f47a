import type { CategoricalColumn } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { Factor } from "../../logic/factor.js";
import { topologicalOrder } from "../../logic/topological-order.js";
import type { Model, StoredModel } from "../../model/model.js";
import { partOf } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { concatenate, sum } from "../../numeric/arrays.js";
import { flawInDistribution } from "../../numeric/distributions.js";
import { quote, quoteAll } from "../../wording.js";
import { type Network, networkOf, parentsOf, statesAt, tableSize } from "./network.js";

/** The capability `network`, which both a compiled network and one that is too wide have. */
export interface NetworkModel extends Model {
  readonly network: Network;
}

/** The kind of a network that is not compiled, and the part in which a compiled one keeps its tables. */
export const NETWORK = "network";
/** Only variables of one state could make a table so wide, and work on it grows with the square. */
const MOST_IN_A_TABLE = 64;

export function storeNetwork({ type, columns, factors }: Network, leftOut: readonly string[] = []): StoredModel {
  const arrays = {
    scopeLengths: Int32Array.from(factors, ({ variables }) => variables.length),
    scopes: Int32Array.from(factors.flatMap(({ variables }) => variables)),
    tables: concatenate(factors.map(({ values }) => values)),
  };
  return { kind: NETWORK, columns, leftOut, meta: { type }, arrays, parts: {} };
}

/** Marks a model whose tables were estimated from rows, which a circuit's `update` would not carry on rightly. */
export function asLearned(stored: StoredModel): StoredModel {
  return { ...stored, meta: { ...stored.meta, learned: true } };
}

/** The stored network that a model is, or was compiled from. */
export function networkPartOf(stored: StoredModel): StoredModel | undefined {
  return partOf(stored, NETWORK);
}

function broken(flaw: string): Fault {
  return new Fault("invalid-model", `The network is broken: ${flaw}.`);
}

/** Checks everything on the way. */
export function restoreNetwork(stored: StoredModel): Network {
  const { type } = stored.meta;
  if (type !== "bayesian" && type !== "markov") throw broken('its type must be "bayesian" or "markov"');
  const odd = stored.columns.find((column) => column.type !== "categorical");
  if (odd) throw broken(`its column ${quote(odd.name)} is not categorical`);
  const columns = stored.columns as readonly CategoricalColumn[];
  const arities = columns.map(({ categories }) => categories.length);

  const lengths = arrayOf(stored, "scopeLengths", Int32Array);
  const scopes = arrayOf(stored, "scopes", Int32Array, sum(lengths));
  if (lengths.some((length) => length < 0) || scopes.some((variable) => variable < 0 || variable >= columns.length)) {
    throw broken("a table is over a variable that it lacks");
  }
  const tables = arrayOf(stored, "tables", Float64Array);
  let [scopeEnd, tableEnd] = [0, 0];
  const factors = Array.from(lengths, (length): Factor => {
    const variables = Array.from(scopes.subarray(scopeEnd, scopeEnd + length));
    const size = tableSize(arities, variables);
    scopeEnd += length;
    tableEnd += size;
    return { variables, values: tables.subarray(tableEnd - size, tableEnd) };
  });
  if (tableEnd !== tables.length) throw broken("its tables are not as long as their variables demand");
  return checkNetwork(networkOf(type, columns, factors));
}

/** Throws an `invalid-model` fault that names the variable. Each table is taken to have the right length. */
export function checkNetwork(network: Network): Network {
  const { type, columns, arities, factors } = network;
  if (columns.length === 0) throw broken("it has no variables");
  for (const { variables, values } of factors) {
    const flawed = (flaw: string) =>
      broken(`the table over ${quoteAll(variables.map((variable) => columns[variable].name))} ${flaw}`);
    if (variables.length > MOST_IN_A_TABLE) throw flawed(`has more than ${MOST_IN_A_TABLE} variables`);
    if (new Set(variables).size < variables.length) throw flawed("names a variable twice");
    if (!values.every((value) => value >= 0 && value < Infinity)) throw flawed("must be finite and not negative");
    if (!values.some((value) => value > 0)) throw flawed("is 0 everywhere");
  }
  if (type === "markov") return network;

  if (factors.length !== columns.length || factors.some(({ variables }, i) => variables.at(-1) !== i)) {
    throw broken("each variable must have one table of its own");
  }
  topologicalOrder(parentsOf(network), columns);
  for (const [variable, { values }] of factors.entries()) {
    for (let start = 0; start < values.length; start += arities[variable]) {
      const flaw = flawInDistribution(values.subarray(start, start + arities[variable]));
      if (flaw) throw broken(`${describeDistribution(network, variable, start)} ${flaw}`);
    }
  }
  return network;
}

/** Names the distribution that starts at `entry` of a variable's table. */
export function describeDistribution({ columns, arities, factors }: Network, variable: number, entry: number): string {
  const { variables } = factors[variable];
  const states = statesAt(arities, variables, entry);
  const given = variables
    .slice(0, -1)
    .map((parent, i) => `${quote(columns[parent].name)} = ${quote(columns[parent].categories[states[i]])}`);
  return `the probabilities of ${quote(columns[variable].name)}${given.length > 0 ? ` given ${given.join(", ")}` : ""}`;
}
