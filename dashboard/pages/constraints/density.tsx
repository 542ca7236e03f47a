import { areaY, barY, gridY, lineY, ruleY, tickY } from "@observablehq/plot";
import type { Reply } from "../../../client/index.js";
import { Chart } from "../../parts/charts/chart.js";
import { formatPercent, formatValue } from "../../parts/format.js";

type Description = NonNullable<
  Extract<Reply<"conditional">["results"][number], { targets?: object }>["targets"]
>[string];
type Piece = NonNullable<Description["pieces"]>[number];

/** Shared out among a curve's pieces, by their widths. */
const POINTS = 160;

const FRAME = { height: 180, marginLeft: 48, marginTop: 12 };
const OUTLINE = { stroke: "var(--outline)", strokeWidth: 1.5 };

/** By de Casteljau's algorithm. */
function densityAt({ coefficients, logStart, logEnd }: Piece, t: number): number {
  const values = [...coefficients];
  for (let last = values.length - 1; last > 0; last--) {
    for (let k = 0; k < last; k++) values[k] += t * (values[k + 1] - values[k]);
  }
  return values[0] * Math.exp(logStart * (1 - t) + logEnd * t);
}

/** It drops to 0 wherever the support has a gap. */
function curveOf(pieces: readonly Piece[] = []): { x: number; y: number }[] {
  const width = pieces.reduce((sum, { low, high }) => sum + high - low, 0);
  return pieces.flatMap((piece, i) => {
    const { low, high } = piece;
    const steps = Math.ceil((POINTS * (high - low)) / width) || 1;
    const points = Array.from({ length: steps + 1 }, (_, step) => ({
      x: low + ((high - low) * step) / steps,
      y: densityAt(piece, step / steps),
    }));
    if (pieces[i - 1]?.high !== low) points.unshift({ x: low, y: 0 });
    if (pieces[i + 1]?.low !== high) points.push({ x: high, y: 0 });
    return points;
  });
}

function ofReal(prior: Description, given?: Description) {
  const channels = { x: "x", y: "y" };
  const marks = [
    gridY({ ticks: 4 }),
    areaY(curveOf((given ?? prior).pieces), { ...channels, fill: "var(--bar)" }),
    given && lineY(curveOf(prior.pieces), { ...channels, ...OUTLINE }),
    ruleY([0]),
  ];
  return { ...FRAME, x: { label: null, ticks: 4 }, y: { label: null, ticks: 4, tickSize: 0 }, marks };
}

function ofBoolean(prior: Description, given?: Description) {
  const channels = { x: "value", y: "probability" };
  const marks = [
    gridY({ ticks: 4 }),
    barY((given ?? prior).distribution, { ...channels, fill: "var(--bar)" }),
    given && tickY(prior.distribution, { ...channels, ...OUTLINE }),
    ruleY([0]),
  ];
  const y = { label: null, ticks: 4, tickSize: 0, domain: [0, 1], tickFormat: "%" };
  return { ...FRAME, x: { label: null, padding: 0.4 }, y, marks };
}

export function DensityCard({ name, prior, given }: { name: string; prior?: Description; given?: Description }) {
  if (!prior) return null;
  const { distribution, mean = 0, std = 0 } = given ?? prior;
  return (
    <section class="card stack" aria-label={name}>
      <div class="row spread">
        <h2>{name}</h2>
        <span class="muted">
          {distribution
            ? `${formatPercent(distribution[1].probability)} true`
            : `mean ${formatValue(mean)}, deviation ${formatValue(std)}`}
        </span>
      </div>
      <Chart label={`The distribution of ${name}`} options={(distribution ? ofBoolean : ofReal)(prior, given)} />
    </section>
  );
}
