import type { Job } from "../../../client/index.js";
import { CodePlot } from "../../parts/charts/code-plot.js";
import { saveAs } from "../../parts/download.js";
import { DownloadButton } from "../../parts/download-button.js";
import { JobOutcome } from "../../parts/jobs/job-outcome.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { Warnings } from "../../parts/states.js";
import { Facts, ResultsTable } from "../../parts/tables.js";

/** Whatever the server sent. A file is saved, and an empty reply is only acknowledged. */
export async function readReply(response: Response): Promise<object> {
  const file = /filename="(.+)"/.exec(response.headers.get("content-disposition") ?? "")?.[1];
  if (!file) return response.status === 204 ? { outcome: "Done" } : response.json();
  await saveAs(response, file);
  return { downloaded: file };
}

const isJob = (reply: object): reply is Job => "id" in reply && "progress" in reply;

export function Answer({ name, reply }: { name: string; reply: object }) {
  if (isJob(reply)) return <JobProgress id={reply.id}>{(job) => <JobOutcome job={job} />}</JobProgress>;
  const { results, items, summary, warnings, ...rest } = reply as {
    results?: object[];
    items?: object[];
    summary?: object;
    warnings?: string[];
  };
  const rows = results ?? items;
  const asFile = async () => new Blob([JSON.stringify(reply, null, 2)], { type: "application/json" });
  return (
    <>
      <Warnings warnings={warnings} />
      <Facts of={{ ...rest, ...summary }} />
      {results && <CodePlot results={results} />}
      {rows && <ResultsTable label="Results" rows={rows} />}
      <div class="row">
        <DownloadButton fileName={`${name}.json`} content={asFile}>
          Download as JSON
        </DownloadButton>
      </div>
    </>
  );
}
