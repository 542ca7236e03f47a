import { rectY, ruleY } from "@observablehq/plot";
import { Chart } from "../../parts/charts/chart.js";

export interface Bins {
  readonly edges: readonly (number | string)[];
  readonly probabilities: readonly number[];
}

/** The server's bins span the whole column, of which one row's answer may take a sliver. */
export const FINE_BINS = 400;
const MOST_BARS = 40;
const TAIL = 0.002;

/** The bins between the two tails, joined into a few bars. */
function barsOf({ edges, probabilities }: Bins) {
  const at = edges.map((edge) => (typeof edge === "string" ? new Date(edge) : edge));
  const before = [0];
  for (const [i, p] of probabilities.entries()) before.push(before[i] + p);
  const mass = before[probabilities.length];
  const first = before.findLastIndex((sum) => sum <= TAIL * mass);
  const last = before.findIndex((sum) => sum >= (1 - TAIL) * mass);
  const step = Math.ceil((last - first) / MOST_BARS);
  const bars = [];
  for (let from = first; from < last; from += step) {
    const to = Math.min(from + step, probabilities.length);
    bars.push({ from: at[from], to: at[to], height: (before[to] - before[from]) / (+at[to] - +at[from]) });
  }
  return bars;
}

export function Histogram(bins: Bins) {
  const bars = rectY(barsOf(bins), { x1: "from", x2: "to", y: "height", fill: "var(--bar)", insetLeft: 1 });
  const options = { height: 150, marginLeft: 16, x: { label: null, ticks: 6 }, y: { axis: null } };
  return <Chart label="How likely each value is" options={{ ...options, marks: [bars, ruleY([0])] }} />;
}
