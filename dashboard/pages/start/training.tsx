import { useEffect, useRef, useState } from "preact/hooks";
import type { Dataset, Job } from "../../../client/index.js";
import { LearningCurve } from "../../parts/charts/learning-curve.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { submitting } from "../../parts/field.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { useAction } from "../../parts/load.js";
import { isName, NAME_PATTERN, NAME_RULE } from "../../parts/names.js";
import { Picker, useModels } from "../../parts/pickers.js";
import { Failure, Warnings } from "../../parts/states.js";
import { imageColumnOf } from "../../parts/tensors.js";
import { linkTo, useParameter } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import type { Column, Corrections } from "./column-types.js";

const TIME_LIMITS: Record<string, number> = { "10 seconds": 10, "1 minute": 60, "5 minutes": 300 };

interface Props {
  readonly dataset: Dataset;
  readonly columns: readonly Column[];
  readonly corrections: Corrections;
}

export function Training({ dataset, columns, corrections }: Props) {
  const [job, setJob] = useParameter("job");
  const [name, setName] = useState(dataset.name);
  const [wanted, setTarget] = useState<string>();
  const [time = "1 minute", setTime] = useState<string>();
  const models = useModels();

  const kept = columns.filter(({ name, type }) => (corrections.get(name) ?? type) !== "text");
  const targets = kept.filter(({ shape }) => !shape).map(({ name }) => name);
  const target = targets.find((name) => name === wanted);
  const retyped = [...corrections].filter(([, type]) => type !== "text").map(([name, type]) => ({ name, type }));
  const exclude = [...corrections].filter(([, type]) => type === "text").map(([name]) => name);
  const body = {
    dataset: dataset.dataset,
    ...(retyped.length > 0 && { columns: retyped }),
    ...(exclude.length > 0 && { exclude }),
    target,
    timeLimitSeconds: TIME_LIMITS[time],
  };
  const start = useAction(async () => setJob((await api().start("train", { name, body })).id));

  return (
    <div class="stack">
      <form class="card stack" onSubmit={submitting(() => start.isBusy || start.run())}>
        <h2>2. Learn a model</h2>
        <label class="field">
          Name of the model
          <input
            required
            pattern={NAME_PATTERN}
            title={NAME_RULE}
            value={name}
            onInput={({ currentTarget }) => setName(currentTarget.value)}
          />
        </label>
        {models.value?.some((model) => model.name === name) && (
          <p class="muted small">There is a model of this name. This will be its newest version.</p>
        )}
        <div class="pair">
          <Picker
            label="Column that matters most"
            none="All alike"
            options={targets}
            value={target}
            onChange={setTarget}
          />
          <Picker label="Take at most" options={Object.keys(TIME_LIMITS)} value={time} onChange={setTime} />
        </div>
        <div class="row spread">
          <button type="submit" class={job ? undefined : "primary"}>
            {job ? "Train again" : "Train"}
          </button>
          {isName(name) && <CopyAsCurl request={api().describe("train", { name, body })} />}
        </div>
        <Failure error={start.error} />
      </form>
      {job && <Outcome key={job} id={job} page={imageColumnOf(kept) ? "images" : "explore"} />}
    </div>
  );
}

function Outcome({ id, page }: { id: string; page: string }) {
  const card = useRef<HTMLElement>(null);
  useEffect(() => void card.current?.scrollIntoView({ block: "nearest" }), []);
  return (
    <section class="card stack" aria-label="Training" ref={card}>
      <JobProgress id={id}>{(job) => <Trained job={job} page={page} />}</JobProgress>
    </section>
  );
}

function Trained({ job: { model, result }, page }: { job: Job; page: string }) {
  const onward = useRef<HTMLAnchorElement>(null);
  useEffect(() => onward.current?.focus(), []);
  return (
    <>
      <div class="row spread">
        <h2>3. {model} is ready</h2>
        <div class="row">
          <a class="button" href={linkTo("fill", { model })}>
            Fill gaps
          </a>
          <a class="button" href={linkTo("audit", { model })}>
            Find wrong cells
          </a>
          <a ref={onward} class="button primary" href={linkTo(page, { model })}>
            Explore it
          </a>
        </div>
      </div>
      <LearningCurve metrics={result?.metrics} />
      <Warnings warnings={result?.warnings} />
    </>
  );
}
