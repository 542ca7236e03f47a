import { topologicalOrder } from "../../logic/topological-order.js";
import type { Random } from "../../numeric/random.js";
import { entryFor, type Network, parentsOf } from "./network.js";

/** A function that draws one row of a Bayesian network, parents first, into `values` from `offset` on. */
export function forwardSampler(network: Network): (random: Random, values: Float64Array, offset?: number) => void {
  const { arities, factors, columns } = network;
  const parents = parentsOf(network);
  const order = topologicalOrder(parents, columns);
  return (random, values, offset = 0) => {
    for (const variable of order) {
      const table = factors[variable].values;
      const start = entryFor(arities, parents[variable], values, offset) * arities[variable];
      values[offset + variable] = random.pick(table, start, start + arities[variable]);
    }
  };
}
