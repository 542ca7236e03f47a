import { gridY, lineY } from "@observablehq/plot";
import { Chart } from "./chart.js";

interface Point {
  readonly epoch: number;
  readonly train?: number | null;
  readonly validation?: number | null;
}

const SERIES = [
  { field: "train", words: "rows it learned from", stroke: "var(--accent)" },
  { field: "validation", words: "rows held back", stroke: "var(--chosen)" },
] as const;

const USUAL_LABELS = { x: "Passes over the rows", y: "Fit (log-likelihood; higher is better)" };

type Metrics = Readonly<Record<string, unknown>>;

/** The metrics that are for reading, and not for drawing. */
export const withoutCurve = ({ curve: _, curveLabels: __, ...rest }: Metrics = {}) => rest;

/** The `curve` in a version's `metrics`, with its `curveLabels`. A learner that reports none gets nothing. */
export function LearningCurve({ metrics }: { metrics?: Metrics }) {
  const curve = metrics?.curve as readonly Point[] | undefined;
  const labels = { ...USUAL_LABELS, ...(metrics?.curveLabels as object | undefined) };
  if (!Array.isArray(curve) || curve.length < 2) return null;
  const drawn = SERIES.filter(({ field }) => curve.some((point) => typeof point[field] === "number"));
  const options = {
    height: 220,
    marginLeft: 48,
    marginTop: 28,
    marginBottom: 40,
    x: { label: labels.x, labelAnchor: "center", labelArrow: "none", ticks: 6 },
    y: { label: labels.y, labelArrow: "none", ticks: 5, tickSize: 0, nice: true },
  } as const;
  const lines = drawn.map(({ field, stroke }) => lineY(curve, { x: "epoch", y: field, stroke, strokeWidth: 2 }));
  return (
    <figure>
      <Chart label="Learning curve" options={{ ...options, marks: [gridY({ ticks: 5 }), ...lines] }} />
      <figcaption class="legend">
        {drawn.map(({ words, stroke }) => (
          <span key={words}>
            <i class="line" style={{ color: stroke }} /> {words}
          </span>
        ))}
      </figcaption>
    </figure>
  );
}
