import type { Job } from "../../../client/index.js";
import { linkTo } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { CodePlot } from "../charts/code-plot.js";
import { LearningCurve, withoutCurve } from "../charts/learning-curve.js";
import { CopyAsCurl } from "../copy-as-curl.js";
import { DownloadButton } from "../download-button.js";
import { counted } from "../format.js";
import { useLoad } from "../load.js";
import { Loaded, Warnings } from "../states.js";
import { Facts, ResultsTable } from "../tables.js";

export const AS_CSV = { headers: { accept: "text/csv" } };
const AS_LINES = { headers: { accept: "application/x-ndjson" } };

/** What a job that has succeeded gave: a new version, a summary, or rows to see and download. */
export function JobOutcome({ job, fileName = job.operation }: { job: Job; fileName?: string }) {
  const { model, metrics, summary, rows, warnings } = job.result ?? {};
  return (
    <>
      <Warnings warnings={warnings} />
      {summary && <Facts of={summary} />}
      {!summary && rows !== undefined && <Rows job={job} fileName={fileName} />}
      {model && (
        <>
          <p>
            It made <a href={linkTo("models", { model })}>{model}</a>.
          </p>
          <LearningCurve metrics={metrics} />
          <Facts of={withoutCurve(metrics)} />
        </>
      )}
    </>
  );
}

function Rows({ job: { id, operation, result }, fileName }: { job: Job; fileName: string }) {
  const page = useLoad((signal) => api().call("getJobResult", { id, limit: 100 }, { signal }), [id]);
  const { rows = 0, failedRows = 0 } = result ?? {};
  return (
    <>
      <div class="row spread">
        <p class="muted">
          {counted(rows, "row")}
          {failedRows > 0 && `, of which ${failedRows} failed`}
          {page.value?.next && ". The first 100 are below."}
        </p>
        <div class="row">
          <DownloadButton
            class="primary"
            fileName={`${fileName}.csv`}
            content={() => api().download("getJobResult", { id }, AS_CSV)}
          >
            Download CSV
          </DownloadButton>
          <DownloadButton
            fileName={`${fileName}.ndjson`}
            content={() => api().download("getJobResult", { id }, AS_LINES)}
          >
            JSON lines
          </DownloadButton>
          <CopyAsCurl request={api().describe("getJobResult", { id }, AS_CSV)} />
        </div>
      </div>
      {page.value && <CodePlot results={page.value.results} />}
      <Loaded load={page}>
        {({ results }) => (
          <ResultsTable
            label="Results"
            rows={operation === "sample" ? results.map(({ row }) => row as object) : results}
          />
        )}
      </Loaded>
    </>
  );
}
