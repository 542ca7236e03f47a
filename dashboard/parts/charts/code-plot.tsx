import { dot, frame, type PlotOptions } from "@observablehq/plot";
import { useMemo, useState } from "preact/hooks";
import { counted, formatPercent } from "../format.js";
import { Picker } from "../pickers.js";
import { Chart } from "./chart.js";
import { principalComponents } from "./principal-components.js";

/** A result of `encode`. */
interface Coded {
  readonly code: readonly (number | null)[];
  readonly keep?: Readonly<Record<string, unknown>>;
}

const isCoded = (result: object): result is Coded => "code" in result && Array.isArray(result.code);

/** As many as the palette has colours. */
const MOST_GROUPS = 10;

/** Numbers of many values stay numbers, for a ramp. Of other values, the rarest share a colour. */
function shadesOf(values: readonly unknown[]): (string | number | null)[] {
  const counts = new Map<unknown, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const isMany = counts.size > MOST_GROUPS;
  if (isMany && values.every((value) => value === null || typeof value === "number")) return [...values];
  const common = [...counts].sort((a, b) => b[1] - a[1]).slice(0, isMany ? MOST_GROUPS - 1 : MOST_GROUPS);
  return values.map((value) => (common.some(([one]) => one === value) ? String(value ?? "(gap)") : "(other)"));
}

/** Codes as a scatter plot, coloured by a column of their `keep`. Nothing, for results of any other kind. */
export function CodePlot({ results, colourBy }: { results: readonly object[]; colourBy?: string }) {
  const coded = useMemo(() => results.filter(isCoded), [results]);
  const axes = useMemo(() => (coded.length > 1 ? principalComponents(coded.map(({ code }) => code)) : []), [coded]);
  const names = Object.keys(coded[0]?.keep ?? {}).filter(
    (name) => !coded.some(({ keep }) => Array.isArray(keep?.[name])),
  );
  const [colour, setColour] = useState(colourBy ?? names.at(-1));
  if (axes.length === 0) return null;

  const shades = colour === undefined ? undefined : shadesOf(coded.map(({ keep }) => keep?.[colour] ?? null));
  const [x, y] = axes.map(({ share }, at) => ({
    label: `Component ${at + 1} (${formatPercent(share)} of the variance)`,
    inset: 10,
    ticks: 0,
  }));
  const options: PlotOptions = {
    height: 480,
    marginTop: 30,
    marginBottom: 30,
    marginLeft: 10,
    x,
    y,
    color: shades && {
      legend: true,
      label: colour,
      unknown: "grey",
      ...(shades.some(Number.isFinite) ? { scheme: "viridis" } : { type: "categorical" }),
    },
    marks: [
      frame({ stroke: "var(--line)" }),
      dot(coded, { x: axes[0].scores, y: axes[1].scores, fill: shades ?? "var(--accent)", fillOpacity: 0.75 }),
    ],
  };
  const what = `${counted(coded.length, "code")} of ${counted(coded[0].code.length, "number")}`;
  return (
    <>
      <div class="row spread">
        {names.length > 0 && (
          <Picker label="Colour by" none="Nothing" options={names} value={colour} onChange={setColour} />
        )}
        <p class="muted small">{what}, along their first two principal components.</p>
      </div>
      <Chart label={`A scatter plot of ${what}`} options={options} />
    </>
  );
}
