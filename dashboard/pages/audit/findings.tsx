import { useMemo, useState } from "preact/hooks";
import type { Dataset, Job } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { DownloadButton } from "../../parts/download-button.js";
import { counted, formatValue } from "../../parts/format.js";
import { AS_CSV } from "../../parts/jobs/job-outcome.js";
import { useLoad } from "../../parts/load.js";
import { Empty, Loaded, Warnings } from "../../parts/states.js";
import { Cell, Headings, Sheet } from "../../parts/tables.js";
import { api, gather } from "../../shell/api.js";
import { byRow, correctedTable, type Suspect, withRoundSuggestions } from "./cells.js";

export const MOST_CELLS = 1000;
const ROWS_AT_ONCE = 50;

export function Findings({ job }: { job: Job }) {
  const found = useLoad(
    async (signal) => {
      if (job.operation !== "suspicious-cells" || !job.dataset) throw new Error("That job is no audit of a table.");
      const suspects = gather(api().list("getJobResult", { id: job.id }, { signal }), MOST_CELLS) as Promise<Suspect[]>;
      return Promise.all([
        api().call("getDataset", { dataset: job.dataset }, { signal }),
        suspects.then(withRoundSuggestions),
      ]);
    },
    [job.id],
  );
  return (
    <>
      <Warnings warnings={job.result?.warnings} />
      <Loaded load={found}>
        {([dataset, suspects]) =>
          suspects.length > 0 ? (
            <Review job={job} dataset={dataset} suspects={suspects} />
          ) : (
            <Empty title="No cell looks wrong">
              <p>
                {job.model} finds nothing in {dataset.dataset}. Allow more mistakes to see the merely doubtful.
              </p>
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}

function Review({ job, dataset, suspects }: { job: Job; dataset: Dataset; suspects: readonly Suspect[] }) {
  const [accepted, setAccepted] = useState<ReadonlySet<Suspect>>(new Set());
  const [most, setMost] = useState(ROWS_AT_ONCE);
  const rows = useMemo(() => [...byRow(suspects).values()], [suspects]);
  const shown = rows.slice(0, most);
  // A suspect may also be an element of a tensor.
  const names = [
    ...new Set([...dataset.columns.map(({ name }) => name), ...suspects.map(({ column }) => column)]),
  ].filter((name) => shown.some(({ values, suspects }) => values.has(name) || suspects.has(name)));

  function toggle(suspect: Suspect): void {
    const next = new Set(accepted);
    if (!next.delete(suspect)) next.add(suspect);
    setAccepted(next);
  }

  return (
    <>
      <div class="row spread">
        <div>
          <h2>
            {suspects.length === MOST_CELLS && "The worst "}
            {counted(suspects.length, "suspicious cell")} in {counted(dataset.rows ?? 0, "row")}
          </h2>
          <p class="muted small">
            {dataset.dataset}, judged by {job.model}. Click a marked cell to accept its suggestion. The worst come
            first, and even a clean table lists some: stop where they no longer look wrong.
          </p>
        </div>
        <div class="row">
          <DownloadButton
            fileName={`${dataset.name}-suspicious.csv`}
            content={() => api().download("getJobResult", { id: job.id }, AS_CSV)}
          >
            Download the list
          </DownloadButton>
          <CopyAsCurl request={api().describe("getJobResult", { id: job.id }, AS_CSV)} />
        </div>
      </div>
      <Sheet label="Rows with suspicious cells">
        <Headings names={["Row", ...names]} />
        <tbody class="audited">
          {shown.map(({ index, values, suspects }) => (
            <tr key={index}>
              <th scope="row">{index + 1}</th>
              {names.map((name) => {
                const suspect = suspects.get(name);
                return (
                  <td key={name} data-column={name}>
                    {suspect ? (
                      <Marked suspect={suspect} isAccepted={accepted.has(suspect)} toggle={toggle} />
                    ) : (
                      <Cell value={values.get(name)} />
                    )}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </Sheet>
      <div class="row spread">
        <div class="row">
          {rows.length > most && (
            <button type="button" onClick={() => setMost(most + 4 * ROWS_AT_ONCE)}>
              Show more rows
            </button>
          )}
          <button type="button" onClick={() => setAccepted(new Set(accepted.size > 0 ? [] : suspects))}>
            {accepted.size > 0 ? "Accept none" : `Accept all ${suspects.length}`}
          </button>
        </div>
        <DownloadButton
          class="primary"
          fileName={`${dataset.name}-corrected.csv`}
          content={() => correctedTable(dataset, accepted)}
        >
          Download the table with {counted(accepted.size, "correction")}
        </DownloadButton>
      </div>
    </>
  );
}

interface MarkedProps {
  readonly suspect: Suspect;
  readonly isAccepted: boolean;
  toggle(suspect: Suspect): void;
}

function Marked({ suspect, isAccepted, toggle }: MarkedProps) {
  const { index, column, value, suggested, pValue } = suspect;
  const rarity = pValue < 1e-6 ? "Under 1 good cell in a million" : `About 1 good cell in ${formatValue(1 / pValue)}`;
  return (
    <button
      type="button"
      class="marked"
      aria-pressed={isAccepted}
      aria-label={`Row ${index + 1}, ${column}: replace ${value} with ${suggested}`}
      title={`${rarity} looks this wrong`}
      onClick={() => toggle(suspect)}
    >
      <span class="was">{String(value)}</span> {isAccepted ? "✓" : "→"} <span class="now">{suggested}</span>
    </button>
  );
}
