import { useState } from "preact/hooks";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { Field, submitting } from "../../parts/field.js";
import { JobOutcome } from "../../parts/jobs/job-outcome.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { useAction } from "../../parts/load.js";
import { Picker } from "../../parts/pickers.js";
import { Failure } from "../../parts/states.js";
import { api } from "../../shell/api.js";

/** `models` are the versions that the budget has paid for, newest first. */
export function Synthetic({ models }: { models: readonly string[] }) {
  return (
    <section class="card stack" aria-label="Synthetic copy">
      <div>
        <h2>Draw a synthetic copy</h2>
        <p class="muted small">
          {models.length > 0
            ? "Made-up rows that carry the model's guarantee. Draw as many as you like: it costs nothing more."
            : "Learn a private model first."}
        </p>
      </div>
      {models.length > 0 && <Draw models={models} />}
    </section>
  );
}

function Draw({ models }: { models: readonly string[] }) {
  const [model = models[0], setModel] = useState<string>();
  const [count, setCount] = useState("1000");
  const input = { model, body: { count: Number(count) } };
  const draw = useAction(() => api().start("sample", input));
  return (
    <>
      <form class="row" onSubmit={submitting(draw.run)}>
        <Picker label="From the model" options={models} value={model} onChange={setModel} />
        <Field label="Rows" isNumber required min={1} step={1} value={count} onChange={setCount} />
        <button type="submit">Draw</button>
        <CopyAsCurl request={api().describe("sample", input, { headers: { prefer: "respond-async" } })} />
      </form>
      <Failure error={draw.error} />
      {draw.value && (
        <JobProgress id={draw.value.id}>
          {(job) => <JobOutcome job={job} fileName={`${job.model}-synthetic`} />}
        </JobProgress>
      )}
    </>
  );
}
