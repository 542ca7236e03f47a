// The Predict page for a model with many outputs: the distribution of each, given the inputs and any known outputs.
import { areaY, lineY, ruleX, ruleY } from "@observablehq/plot";
import { useMemo } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { Chart } from "../../parts/charts/chart.js";
import { useColumnWindow } from "../../parts/column-window.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { formatPercent, formatValue } from "../../parts/format.js";
import { onlyResult } from "../../parts/jobs/only-result.js";
import { useLoad } from "../../parts/load.js";
import { Picker } from "../../parts/pickers.js";
import { Loaded, Warnings } from "../../parts/states.js";
import { withElements } from "../../parts/tensors.js";
import { setParameters, useAddress } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { type Column, fromAddress, rowOf, type Typed, toAddress } from "./row.js";
import { RowForm } from "./row-form.js";

type Value = number | string;

interface Description {
  readonly mode: Value;
  readonly quantiles?: readonly { readonly value: Value }[];
  readonly modes?: readonly { readonly value: Value; readonly probability: number }[];
  readonly histogram?: { readonly edges: readonly Value[]; readonly probabilities: readonly number[] };
}

const ENGINES = ["grid", "particles", "variational", "rin"] as const;
const INPUTS_PART = { title: "Inputs", hint: "Give each a value. One that is left empty stands at its mean." };
const OUTPUTS_PART = {
  title: "Known outputs",
  hint: "Optional. A value or a range here narrows the other outputs down.",
};
const MOST_BINS = 120;
const DAY = 86_400_000;

const position = (value: Value) => (typeof value === "string" ? new Date(value) : value);

/** Edges between two quantiles, a little wider, and whole where the column's values are. */
function edgesBetween({ type, time }: Column, [from, to]: readonly Value[]): Value[] {
  const [low, high] = [+position(from), +position(to)];
  const unit = type === "integer" || time ? 1 : type === "date" ? DAY : 0;
  const margin = (high - low) / 20 || Math.abs(low) / 1e6 || 1;
  const span = high - low + 2 * margin;
  const step = unit ? unit * Math.ceil(span / MOST_BINS / unit) : span / MOST_BINS;
  const first = unit ? unit * Math.floor((low - margin) / unit) : low - margin;
  const edges = Array.from({ length: Math.ceil(span / step) + 3 }, (_, i) => first + i * step);
  return type === "date" ? edges.map((edge) => new Date(edge).toISOString().slice(0, time ? undefined : 10)) : edges;
}

export function Outputs({ model: whole }: { model: Model }) {
  const { parameters } = useAddress();
  const [inputs, outputs] = useMemo(() => {
    const targets = new Set(whole.properties.targets as string[]);
    const { columns } = withElements(whole);
    return [false, true].map((wanted) => columns.filter(({ name }) => targets.has(name) === wanted));
  }, [whole]);
  const typed = fromAddress(parameters.row);
  const onChange = (next: Typed) => setParameters({ row: toAddress(next) });
  const engine = ENGINES.find((name) => name === parameters.engine);
  const { shown, controls } = useColumnWindow(outputs);
  const open = shown.filter(({ name }) => !typed.has(name));

  const { model } = whole;
  const question = { rows: [rowOf([...inputs, ...outputs], typed)], targets: open.map(({ name }) => name), engine };
  const asked = { model, body: { ...question, quantiles: [0.05, 0.95] } };
  // One row's answer may take a sliver of its column, or lie beyond it, so a first request finds where to look.
  const answer = useLoad(
    async (signal) => {
      if (open.length === 0) return null;
      const ask = (more: object) => api().call("conditional", { model, body: { ...asked.body, ...more } }, { signal });
      const extents = new Map(Object.entries(onlyResult(await ask({ quantiles: [0.002, 0.998] })).targets ?? {}));
      const ends = (name: string) => extents.get(name)?.quantiles?.map(({ value }) => value) ?? [];
      const reply = await ask({
        bins: Object.fromEntries(open.map((one) => [one.name, edgesBetween(one, ends(one.name))])),
      });
      return { ...onlyResult(reply), warnings: reply.warnings };
    },
    [asked],
  );

  return (
    <div class="predict">
      <div class="stack">
        <RowForm model={whole} columns={inputs} typed={typed} onChange={onChange} part={INPUTS_PART} />
        <RowForm model={whole} columns={outputs} typed={typed} onChange={onChange} part={OUTPUTS_PART} />
      </div>
      <div class="stack">
        <div class="card row spread">
          <Picker
            label="Engine"
            none="The best that fits"
            options={ENGINES}
            value={engine}
            onChange={(engine) => setParameters({ engine })}
          />
          {answer.value && <span class="muted small">Approximate, by {answer.value.engine}</span>}
          <CopyAsCurl request={api().describe("conditional", asked)} />
        </div>
        {controls}
        <Loaded load={answer}>
          {(found) =>
            found ? (
              <>
                <Warnings warnings={found.warnings} />
                <div class="outputs">
                  {Object.entries(found.targets ?? {}).map(([name, description]) => (
                    <OutputCard key={name} name={name} description={description} />
                  ))}
                </div>
              </>
            ) : (
              <p class="notice">Every output here is known. Clear one to see it predicted.</p>
            )
          }
        </Loaded>
      </div>
    </div>
  );
}

function OutputCard({ name, description }: { name: string; description: Description }) {
  const {
    mode,
    quantiles = [],
    modes = [],
    histogram: { edges, probabilities } = { edges: [], probabilities: [] },
  } = description;
  const isWhole = edges.every(Number.isInteger);
  const curve = probabilities.map((height, i) => {
    const [from, to] = [position(edges[i]), position(edges[i + 1])];
    // A bin of whole numbers holds its lower edge, and not its upper.
    const middle = (+from + +to - Number(isWhole)) / 2;
    return { at: from instanceof Date ? new Date(middle) : middle, height };
  });
  const peaks = modes.filter(({ probability }) => probability >= 0.05);
  const marks = [
    areaY(curve, { x: "at", y: "height", fill: "var(--bar)", fillOpacity: 0.6 }),
    lineY(curve, { x: "at", y: "height", stroke: "var(--accent)" }),
    ruleX(
      peaks.map(({ value }) => position(value)),
      { stroke: "var(--outline)", strokeDasharray: "3 3" },
    ),
    ruleY([0]),
  ];
  const options = {
    height: 140,
    marginTop: 10,
    marginLeft: 16,
    x: { label: null, ticks: 5 },
    y: { axis: null },
    marks,
  };
  return (
    <section class="card" aria-label={name}>
      <div class="row spread">
        <h2>{name}</h2>
        <span class="muted small">90% from {quantiles.map(({ value }) => formatValue(value)).join(" to ")}</span>
      </div>
      <Chart label={`How likely each value of ${name} is`} options={options} />
      <p class="peaks small">
        {peaks.length > 1
          ? `Near ${peaks.map(({ value, probability }) => `${formatValue(value)} (${formatPercent(probability)})`).join(" or ")}`
          : `Likeliest at ${formatValue(mode)}`}
      </p>
    </section>
  );
}
