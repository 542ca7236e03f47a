import { contains } from "../../../data/evidence/region.js";
import { argMax, sum } from "../../../numeric/arrays.js";
import { childrenOf } from "../../../numeric/graphs/directed.js";
import { climb } from "../../../numeric/optimise/search-line.js";
import { conditionalOf, logDensityAt, type Prediction } from "../potentials.js";
import { type Check, type Findings, intervalOf, listedBy } from "./posterior.js";

const MOST_SWEEPS = 20;
const LEAST_GAIN = 1e-4;

/** Climbs the joint density one output at a time, in place, so that a best guess is not tied to an engine's points. */
export function polish(prediction: Prediction, findings: Findings, outputs: Float64Array, check: Check): Float64Array {
  const children = childrenOf(prediction.graph.parents);
  const open = prediction.graph.order.filter((node) => !listedBy(findings[node]));
  for (let sweep = 0, gain = Infinity; sweep < MOST_SWEEPS && gain > LEAST_GAIN; sweep++) {
    gain = 0;
    for (const node of open) {
      const own = conditionalOf(prediction, node, outputs);
      const logAt = (value: number) => {
        check();
        outputs[node] = value;
        const below = children[node].map((child) =>
          logDensityAt(conditionalOf(prediction, child, outputs), outputs[child]),
        );
        return logDensityAt(own, value) + sum(below);
      };
      const [start, interval] = [outputs[node], intervalOf(findings[node])];
      const logStart = logAt(start);
      const height = (value: number) => (contains(interval, value) ? Math.exp(logAt(value) - logStart) : 0);
      gain += logAt(climb(height, start, own.bandwidths[argMax(own.weights)] / 2, false)) - logStart;
    }
  }
  return outputs;
}
