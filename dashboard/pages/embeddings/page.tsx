import type { ComponentChildren } from "preact";
import type { Dataset, Model } from "../../../client/index.js";
import { CodePlot } from "../../parts/charts/code-plot.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { useLoad } from "../../parts/load.js";
import { ModelTable } from "../../parts/model-table.js";
import { ModelPage, Picker } from "../../parts/pickers.js";
import { Loaded } from "../../parts/states.js";
import { useParameter } from "../../shell/address.js";
import { api } from "../../shell/api.js";

const MOST_ROWS = 1000;
/** Of all the codes together. A large circuit's code has many thousands. */
const MOST_NUMBERS = 2_000_000;
const ROWS_AT_ONCE = 250;

export function EmbeddingsPage() {
  return (
    <ModelPage
      title="Embeddings"
      lead="Each row is a point, near the rows that the model takes to be alike."
      needs="encode"
    >
      {(model) => (
        <ModelTable model={model} columns={model.columns}>
          {(dataset, picker) => (
            <Embedding model={model} dataset={dataset}>
              {picker}
            </Embedding>
          )}
        </ModelTable>
      )}
    </ModelPage>
  );
}

/** The first rows' results, each with its row as `keep`. Two rows go first, to see how long a code is. */
async function encodeFirstRows(
  { model, columns }: Model,
  dataset: string,
  kind: string | undefined,
  signal: AbortSignal,
) {
  const { items } = await api().call("listDatasetRows", { dataset, limit: MOST_ROWS }, { signal });
  const modelled = new Set(columns.map(({ name }) => name));
  const results: object[] = [];
  for (let step = 2, end = items.length; results.length < end; step = ROWS_AT_ONCE) {
    const some = items.slice(results.length, Math.min(end, results.length + step));
    const rows = some.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => modelled.has(name))));
    const reply = await api().call("encode", { model, body: { rows, kind } }, { signal });
    results.push(...reply.results.map((result, at) => ({ ...result, keep: some[at] })));
    const longest = Math.max(1, ...reply.results.map((result) => ("code" in result ? result.code.length : 0)));
    end = Math.min(end, Math.ceil(MOST_NUMBERS / longest));
  }
  return results;
}

function Embedding({ model, dataset, children }: { model: Model; dataset: Dataset; children: ComponentChildren }) {
  const [kind, setKind] = useParameter("kind");
  const inputs = [model.model, dataset.dataset, kind];
  const results = useLoad((signal) => encodeFirstRows(model, dataset.dataset, kind, signal), inputs);
  const columns = dataset.columns as Model["columns"];
  const colour =
    columns.find(({ name }) => name === model.lineage.target) ?? columns.find(({ type }) => type === "categorical");
  const request = { model: model.model, body: { dataset: dataset.dataset, kind, keep: colour && [colour.name] } };
  return (
    <section class="card stack" aria-label="Embedding">
      <div class="row">
        {children}
        {model.kind === "circuit" && (
          <Picker
            label="Code"
            none="The model's default"
            options={["cat", "cat-dense", "act"]}
            value={kind}
            onChange={setKind}
          />
        )}
        <CopyAsCurl request={api().describe("encode", request)} />
      </div>
      <Loaded load={results}>
        {(all) =>
          all.filter((result) => "code" in result).length > 1 ? (
            <CodePlot key={inputs.join()} results={all} colourBy={colour?.name} />
          ) : (
            <p class="muted">The model can encode fewer than two of this table's rows.</p>
          )
        }
      </Loaded>
    </section>
  );
}
