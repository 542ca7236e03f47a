import { useEffect, useRef, useState } from "preact/hooks";
import type { Job } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { counted, formatValue } from "../../parts/format.js";
import { JobOutcome } from "../../parts/jobs/job-outcome.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { usePolling } from "../../parts/jobs/polling.js";
import { StatusBadge } from "../../parts/jobs/status-badge.js";
import { useAction, useLoad } from "../../parts/load.js";
import { Moment } from "../../parts/moment.js";
import { Picker } from "../../parts/pickers.js";
import { Empty, Failure, Loaded, PageHead } from "../../parts/states.js";
import { Cell, Headings, Sheet } from "../../parts/tables.js";
import { linkTo, useParameter } from "../../shell/address.js";
import { api, gather } from "../../shell/api.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"] as const;
const AT_ONCE = 50;

const isUnfinished = ({ status }: Job) => status === "queued" || status === "running";

export function JobsPage() {
  const [wanted, setStatus] = useParameter("status");
  const [opened] = useParameter("job");
  const [most, setMost] = useState(AT_ONCE);
  const status = STATUSES.find((one) => one === wanted);
  const jobs = useLoad((signal) => gather(api().list("listJobs", { status }, { signal }), most + 1), [status, most]);
  usePolling(jobs, jobs.value?.some(isUnfinished) ? 1000 : 5000);
  const cancel = useAction((id: string) => api().call("cancelJob", { id }).finally(jobs.reload));

  return (
    <>
      <PageHead title="Jobs" lead="Training and other long work, newest first. It goes on if you close this page.">
        <Picker label="Status" none="Any" options={STATUSES} value={status} onChange={setStatus} />
        <CopyAsCurl request={api().describe("listJobs", { status })} />
      </PageHead>
      <Failure error={cancel.error} />
      {opened && <Opened key={opened} id={opened} />}
      <Loaded load={jobs}>
        {(listed) =>
          listed.length === 0 ? (
            <Empty title={status ? `No ${status} jobs` : "No jobs yet"}>
              <p>Training a model or auditing a table starts one.</p>
            </Empty>
          ) : (
            <div class="card stack">
              <Sheet label="Jobs">
                <Headings names={["Work", "Status", "Model", "Table", "Sent", "Took", "Outcome"]} />
                <tbody>
                  {listed.slice(0, most).map((job) => (
                    <Line key={job.id} job={job} link={linkTo("jobs", { status, job: job.id })} cancel={cancel.run} />
                  ))}
                </tbody>
              </Sheet>
              {listed.length > most && (
                <button type="button" onClick={() => setMost(most + AT_ONCE)}>
                  Show older jobs
                </button>
              )}
            </div>
          )
        }
      </Loaded>
    </>
  );
}

function Line({ job, link, cancel }: { job: Job; link: string; cancel(id: string): void }) {
  const { id, operation, model, dataset, status, progress, createdAt, startedAt, finishedAt, result, error } = job;
  const seconds = startedAt && finishedAt ? (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 : undefined;
  const gave = result?.model ?? (result?.rows === undefined ? undefined : counted(result.rows, "row"));
  return (
    <tr>
      <th scope="row">
        <a href={link}>{operation}</a>
      </th>
      <td>
        <StatusBadge status={status} />{" "}
        {isUnfinished(job) && (
          <button
            type="button"
            class="danger"
            aria-label={`Cancel ${operation} of ${model}`}
            onClick={() => cancel(id)}
          >
            Cancel
          </button>
        )}
      </td>
      <td>{model}</td>
      <td>{dataset}</td>
      <td>
        <Moment at={createdAt} />
      </td>
      <td>{seconds !== undefined && `${formatValue(seconds)} s`}</td>
      <td>
        {status === "running" ? (
          <progress aria-label={progress.message || "Progress"} title={progress.message} value={progress.fraction} />
        ) : (
          <Cell value={error?.message ?? gave} />
        )}
      </td>
    </tr>
  );
}

function Opened({ id }: { id: string }) {
  const [, setOpened] = useParameter("job");
  const card = useRef<HTMLElement>(null);
  const job = useLoad((signal) => api().call("getJob", { id }, { signal }), [id]);
  useEffect(() => card.current?.focus(), []);
  return (
    <section class="card stack" aria-label="Job" tabIndex={-1} ref={card}>
      <div class="row spread">
        <h2>{job.value ? `${job.value.operation} of ${job.value.model}` : "Job"}</h2>
        <button type="button" class="quiet" onClick={() => setOpened(undefined)}>
          Close
        </button>
      </div>
      <JobProgress id={id}>{(ended) => <JobOutcome job={ended} />}</JobProgress>
    </section>
  );
}
