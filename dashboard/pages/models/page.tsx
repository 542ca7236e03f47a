import "./models.css";
import type { Model } from "../../../client/index.js";
import { LearningCurve, withoutCurve } from "../../parts/charts/learning-curve.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { DownloadButton } from "../../parts/download-button.js";
import { counted } from "../../parts/format.js";
import { useLoad } from "../../parts/load.js";
import { Moment } from "../../parts/moment.js";
import { isPredictor, ModelPage } from "../../parts/pickers.js";
import { Loaded } from "../../parts/states.js";
import { Facts, Headings, Sheet } from "../../parts/tables.js";
import { linkTo } from "../../shell/address.js";
import { api, gather } from "../../shell/api.js";
import { Aliases } from "./aliases.js";
import { Graph } from "./graph.js";
import { Lineage, originOf } from "./lineage.js";
import { Structure } from "./structure.js";

export function ModelsPage() {
  return (
    <ModelPage title="Models" lead="Each version, where it came from, and how it is built.">
      {(model) => <Overview key={model.model} model={model} />}
    </ModelPage>
  );
}

function Overview({ model }: { model: Model }) {
  const { name } = model;
  const versions = useLoad((signal) => gather(api().list("listVersions", { name }, { signal })), [name]);
  return (
    <>
      <div class="grid">
        <section class="card stack" aria-label="Versions">
          <div class="row spread">
            <h2>Versions of {name}</h2>
            <CopyAsCurl request={api().describe("listVersions", { name })} />
          </div>
          <Loaded load={versions}>{(all) => <Versions versions={all} shown={model} />}</Loaded>
        </section>
        {versions.value && <Aliases model={model} versions={versions.value} onChange={versions.reload} />}
      </div>
      {model.operations.includes("graph") && <Graph model={model.model} />}
      {(model.operations.includes("structure") || isPredictor(model)) && <Structure model={model} />}
      <div class="grid">
        <Lineage model={model} />
        <About model={model} />
      </div>
    </>
  );
}

function Versions({ versions, shown }: { versions: readonly Model[]; shown: Model }) {
  return (
    <Sheet label="List of versions">
      <Headings names={["Version", "Origin", "Made"]} />
      <tbody class="versions">
        {versions.toReversed().map((version) => (
          <tr key={version.model}>
            <th scope="row">
              <a href={linkTo("models", { model: version.model })} aria-current={version.model === shown.model}>
                {version.model}
              </a>
              {version.aliases.map((alias) => (
                <span key={alias} class="badge">
                  {alias}
                </span>
              ))}
            </th>
            <td>{originOf(version)}</td>
            <td>
              <Moment at={version.createdAt} />
            </td>
          </tr>
        ))}
      </tbody>
    </Sheet>
  );
}

function About({ model: version }: { model: Model }) {
  const { model, kind, columns, size, properties, metrics, privacy, operations, tags } = version;
  // A learned circuit's file holds some of its training rows, unless it is asked not to.
  const mayHoldRows = operations.includes("outlier-score") && !privacy;
  const input = { model, format: mayHoldRows ? ("native-without-rows" as const) : undefined };
  return (
    <section class="card stack" aria-label="About this version">
      <div class="row spread">
        <h2>About {model}</h2>
        <CopyAsCurl request={api().describe("getModel", { model })} />
      </div>
      <p>
        A {kind} model{columns.length > 0 && ` of ${counted(columns.length, "column")}`}.
        {privacy &&
          ` It protects each ${privacy.protectedUnit} with epsilon ${privacy.epsilon} and delta ${privacy.delta}.`}
      </p>
      {Object.keys(tags).length > 0 && (
        <p>
          Tags:{" "}
          {Object.entries(tags)
            .map(([name, text]) => `${name}=${text}`)
            .join(", ")}
        </p>
      )}
      <LearningCurve metrics={metrics} />
      <details>
        <summary>Size, properties and scores</summary>
        <Facts of={{ ...size, ...properties, ...withoutCurve(metrics), privacy }} />
      </details>
      <div class="row">
        <DownloadButton fileName={`${model}.sumprod`} content={() => api().download("exportModel", input)}>
          Download{mayHoldRows && ", without training rows"}
        </DownloadButton>
      </div>
    </section>
  );
}
