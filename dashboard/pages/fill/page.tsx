import "./fill.css";
import type { ComponentChildren } from "preact";
import type { Dataset, Job } from "../../../client/index.js";
import { filledCells, type Imputed } from "../../../src/data/write/filled-cells.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { DownloadButton } from "../../parts/download-button.js";
import { submitting } from "../../parts/field.js";
import { counted } from "../../parts/format.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { useAction, useLoad } from "../../parts/load.js";
import { ModelTable } from "../../parts/model-table.js";
import { ModelPage, Picker } from "../../parts/pickers.js";
import { Failure, Loaded, Warnings } from "../../parts/states.js";
import { tableFile } from "../../parts/table-file.js";
import { Cell, Headings, Sheet } from "../../parts/tables.js";
import { useParameter } from "../../shell/address.js";
import { api, gather } from "../../shell/api.js";

const STRATEGIES = ["mean", "median", "mode", "sample"] as const;
const SEARCHED_ROWS = 500;
const SHOWN_ROWS = 30;
const SHOWN_COLUMNS = 60;

export function FillPage() {
  return (
    <ModelPage title="Fill" lead="Fill each gap of a table from the rest of its row." needs="impute">
      {(model) => (
        <ModelTable key={model.model} model={model} columns={model.columns}>
          {({ dataset }, picker) => <Fill model={model.model} dataset={dataset} picker={picker} />}
        </ModelTable>
      )}
    </ModelPage>
  );
}

function Fill({ model, dataset, picker }: { model: string; dataset: string; picker: ComponentChildren }) {
  const [job, setJob] = useParameter("job");
  const [named, setNamed] = useParameter("strategy");
  const strategy = STRATEGIES.find((one) => one === named) ?? "mean";
  const input = { model, body: { dataset, strategy } };
  const start = useAction(async () => setJob((await api().start("impute", input)).id));
  return (
    <>
      <form class="card row" onSubmit={submitting(start.run)}>
        {picker}
        <Picker label="Each gap gets its" options={STRATEGIES} value={strategy} onChange={setNamed} />
        <button type="submit" class="primary">
          Fill the gaps
        </button>
        <CopyAsCurl request={api().describe("impute", input)} />
      </form>
      <Failure error={start.error} />
      {job && (
        <section class="card stack" aria-label="Filled table">
          <JobProgress id={job}>{(ended) => <Filled key={ended.id} job={ended} />}</JobProgress>
        </section>
      )}
    </>
  );
}

const resultsOf = ({ id }: Job, signal?: AbortSignal) => api().list("getJobResult", { id }, { signal });

function filledTable(job: Job, dataset: Dataset): Promise<Blob> {
  const results = resultsOf(job);
  return tableFile(dataset, async (row) => {
    const filled = filledCells((await results.next()).value as Imputed);
    return (name) => filled.get(name) ?? row[name];
  });
}

async function firstRows(job: Job, signal: AbortSignal) {
  if (job.operation !== "impute" || !job.dataset) throw new Error("That job filled no table.");
  const [dataset, rows, results] = await Promise.all([
    api().call("getDataset", { dataset: job.dataset }, { signal }),
    gather(api().list("listDatasetRows", { dataset: job.dataset, limit: SEARCHED_ROWS }, { signal }), SEARCHED_ROWS),
    gather(resultsOf(job, signal), SEARCHED_ROWS),
  ]);
  const all = rows.map((row, index) => ({ index, row, filled: filledCells(results[index] as Imputed) }));
  const changed = all.filter(({ filled }) => filled.size > 0);
  return { dataset, shown: (changed.length > 0 ? changed : all).slice(0, SHOWN_ROWS) };
}

function Filled({ job }: { job: Job }) {
  const first = useLoad((signal) => firstRows(job, signal), [job.id]);
  const { failedRows = 0, warnings = [] } = job.result ?? {};
  const failed = `${counted(failedRows, "row")} could not be read, and kept their gaps. Jobs has each one's error.`;
  return (
    <>
      <Warnings warnings={failedRows > 0 ? [failed, ...warnings] : warnings} />
      <Loaded load={first}>
        {({ dataset, shown }) => {
          const names = dataset.columns.slice(0, SHOWN_COLUMNS).map(({ name }) => name);
          return (
            <>
              <div class="row spread">
                <div>
                  <h2>
                    {dataset.dataset}, filled by {job.model}
                  </h2>
                  <p class="muted small">
                    Some rows, with what was filled in marked. The stored table does not change.
                  </p>
                </div>
                <DownloadButton
                  class="primary"
                  fileName={`${dataset.name}-filled.csv`}
                  content={() => filledTable(job, dataset)}
                >
                  Download all {counted(dataset.rows ?? 0, "row")}
                </DownloadButton>
              </div>
              <Sheet label="Filled rows">
                <Headings names={["Row", ...names]} />
                <tbody>
                  {shown.map(({ index, row, filled }) => (
                    <tr key={index}>
                      <th scope="row">{index + 1}</th>
                      {names.map((name) => (
                        <td key={name} class={filled.has(name) ? "filled" : undefined}>
                          <Cell value={filled.get(name) ?? row[name]} />
                        </td>
                      ))}
                    </tr>
                  ))}
                </tbody>
              </Sheet>
            </>
          );
        }}
      </Loaded>
    </>
  );
}
