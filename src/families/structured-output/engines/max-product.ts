import { addTo, argMax } from "../../../numeric/arrays.js";
import { conditionOn, type Prediction } from "../potentials.js";
import { logDensityOf, transitionsTo } from "./messages.js";
import { type Check, evaluateAt, type Maxima } from "./posterior.js";

/** Max-product on a forest, where each node keeps to its own `values`. The profiles' heights are joint log-densities. */
export function maxProduct({ graph, potentials }: Prediction, values: readonly Float64Array[], check: Check): Maxima {
  const inside = values.map(({ length }) => new Float64Array(length));
  /** By node, and then by its parent's value: the message, and the node's value that attains it. */
  const [sent, choices]: [Float64Array[], Int32Array[]] = [[], []];
  for (const node of graph.order.toReversed()) {
    const [parent] = graph.parents[node];
    if (parent === undefined) continue;
    const rowAt = transitionsTo(potentials[node], values[node]);
    choices[node] = new Int32Array(values[parent].length);
    sent[node] = values[parent].map((value, s) => {
      check();
      const row = addTo(rowAt(value), inside[node]);
      choices[node][s] = argMax(row);
      return row[choices[node][s]];
    });
    addTo(inside[parent], sent[node]);
  }

  const heights: Float64Array[] = [];
  const chosen = new Int32Array(values.length);
  const roots = graph.order.filter((node) => graph.parents[node].length === 0);
  for (const root of roots) {
    const logDensity = logDensityOf(conditionOn(potentials[root], []));
    heights[root] = addTo(evaluateAt(logDensity, values[root], check), inside[root]);
    chosen[root] = argMax(heights[root]);
  }
  const rest = graph.order.filter((node) => graph.parents[node].length > 0);
  for (const node of rest) chosen[node] = choices[node][chosen[graph.parents[node][0]]];
  // Each tree's profiles have the other trees at their best.
  const top = roots.reduce((total, root) => total + heights[root][chosen[root]], 0);
  for (const root of roots) heights[root] = heights[root].map((log, _, all) => log + top - all[chosen[root]]);

  function profiles() {
    for (const node of rest) {
      const [parent] = graph.parents[node];
      const rowAt = transitionsTo(potentials[node], values[node]);
      const outside = new Float64Array(values[node].length).fill(-Infinity);
      for (const [s, value] of values[parent].entries()) {
        check();
        const [row, above] = [rowAt(value), heights[parent][s] - sent[node][s]];
        for (let t = 0; t < row.length; t++) if (above + row[t] > outside[t]) outside[t] = above + row[t];
      }
      heights[node] = addTo(outside, inside[node]);
    }
    return values.map((own, node) => ({ values: own, logHeights: heights[node] }));
  }
  return { best: Float64Array.from(values, (own, node) => own[chosen[node]]), profiles };
}
