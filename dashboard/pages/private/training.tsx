import { useState } from "preact/hooks";
import type { Dataset, Input, Reply } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { Field, submitting } from "../../parts/field.js";
import { counted } from "../../parts/format.js";
import { JobOutcome } from "../../parts/jobs/job-outcome.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { useAction } from "../../parts/load.js";
import { isName, NAME_PATTERN, NAME_RULE } from "../../parts/names.js";
import { DatasetPicker, Picker } from "../../parts/pickers.js";
import { Failure, Loading, Warnings } from "../../parts/states.js";
import { ResultsTable } from "../../parts/tables.js";
import { api } from "../../shell/api.js";
import { type Domain, Domains, declarationsOf, type Request } from "./domains.js";

type DryRun = Extract<Reply<"dpTrain">, { dryRun: true }>;

const SOURCES = { public: "Take from a public table", found: "Find privately, at a cost" };

export function Training({ dataset, onCharged }: { dataset: Dataset; onCharged(): void }) {
  const [domains, setDomains] = useState<ReadonlyMap<string, Domain>>(new Map());
  const [source, setSource] = useState<string>();
  const [columnsFrom, setColumnsFrom] = useState<string>();
  const [domainEpsilon, setDomainEpsilon] = useState("0.3");
  const [name, setName] = useState(dataset.name);
  const [epsilon, setEpsilon] = useState("1");
  const [delta, setDelta] = useState("0");
  const [target, setTarget] = useState<string>();
  const [identifier, setIdentifier] = useState<string>();
  const [rowsEach, setRowsEach] = useState("1");
  const [job, setJob] = useState<string>();

  const body: Request = {
    dataset: dataset.dataset,
    epsilon: Number(epsilon),
    delta: Number(delta),
    ...declarationsOf(domains),
    ...(source === SOURCES.public && { columnsFrom }),
    ...(source === SOURCES.found && { domainEpsilon: Number(domainEpsilon) }),
    ...(identifier && { identifier, maxRowsPerPerson: Number(rowsEach) }),
    target,
  };
  const input = { name, body };
  const dryInput = { name, body: { ...body, dryRun: true } };
  const asked = JSON.stringify(input);
  const check = useAction(async () => {
    setJob(undefined);
    return { asked, plan: (await api().call("dpTrain", dryInput)) as DryRun };
  });
  // Only the very request that was checked can be paid for.
  const plan = check.value?.asked === asked && !job ? check.value.plan : undefined;
  const names = dataset.columns.map((column) => column.name);

  return (
    <section class="card stack" aria-label="Private model">
      <form class="stack" onSubmit={submitting(check.run)}>
        <div>
          <h2>Learn a private model</h2>
          <p class="muted small">
            Declare what each column could hold. Use general knowledge, never the rows themselves: these values become
            public.
          </p>
        </div>
        <Domains columns={dataset.columns} domains={domains} onChange={setDomains} />
        <div class="row">
          <Picker
            label="Columns not declared"
            none="Leave them out"
            options={Object.values(SOURCES)}
            value={source}
            onChange={setSource}
          />
          {source === SOURCES.public && (
            <DatasetPicker label="Public table" value={columnsFrom} onChange={setColumnsFrom} />
          )}
          {source === SOURCES.found && (
            <Field
              label="Part of epsilon for that"
              isNumber
              required
              value={domainEpsilon}
              onChange={setDomainEpsilon}
            />
          )}
          <Picker
            label="Column that matters most"
            none="All alike"
            options={names}
            value={target}
            onChange={setTarget}
          />
          <Picker
            label="Column that identifies a person"
            none="None: one row each"
            options={names}
            value={identifier}
            onChange={setIdentifier}
          />
          {identifier && (
            <Field
              label="Most rows for a person"
              isNumber
              required
              min={1}
              step={1}
              value={rowsEach}
              onChange={setRowsEach}
            />
          )}
        </div>
        <div class="row">
          <Field
            label="Name of the model"
            required
            pattern={NAME_PATTERN}
            title={NAME_RULE}
            value={name}
            onChange={setName}
          />
          <Field label="Epsilon to spend" isNumber required min={1e-6} value={epsilon} onChange={setEpsilon} />
          <Field label="Delta to spend" isNumber min={0} max={1} value={delta} onChange={setDelta} />
          <button type="submit" class={plan ? undefined : "primary"}>
            Check, free of charge
          </button>
          {isName(name) && <CopyAsCurl request={api().describe("dpTrain", dryInput)} />}
        </div>
      </form>
      {check.isBusy && <Loading />}
      <Failure error={check.error} />
      {plan && (
        <Plan
          plan={plan}
          input={input}
          onStarted={(id) => {
            setJob(id);
            onCharged();
          }}
        />
      )}
      {job && <JobProgress id={job}>{(ended) => <JobOutcome job={ended} />}</JobProgress>}
    </section>
  );
}

/** The table shows the one category "a, b" just as it shows two, and the mistake would cost budget. */
function loneCategories(columns: DryRun["columns"]): string[] {
  return columns.flatMap(({ name, categories }) =>
    categories?.length === 1
      ? `${name} has only one category, "${categories[0]}", so every row would get it. Write one category to a line.`
      : [],
  );
}

function Plan({ plan, input, onStarted }: { plan: DryRun; input: Input<"dpTrain">; onStarted(id: string): void }) {
  const { columns, leftOut, epsilon, domainEpsilon, protectedUnit, budget } = plan;
  // One key for each plan, so that a second click after a lost reply cannot pay twice.
  const [key] = useState(() => crypto.getRandomValues(new Uint32Array(4)).join("-"));
  const pay = useAction(async () => {
    onStarted((await api().start("dpTrain", input, { headers: { "idempotency-key": key } })).id);
  });
  return (
    <section class="stack plan" aria-label="Plan">
      <p role="status">
        <strong>Nothing has been charged.</strong> This would model {counted(columns.length, "column")}, protect each{" "}
        {protectedUnit}, and leave epsilon {budget.epsilon.remaining} of {budget.epsilon.total}.
        {domainEpsilon > 0 && ` Finding the missing domains takes ${domainEpsilon} of the ${epsilon}.`}
      </p>
      <ResultsTable label="Columns to model" rows={columns} />
      <Warnings warnings={loneCategories(columns)} />
      {leftOut.length > 0 && <p class="muted small">Left out: {leftOut.join(", ")}</p>}
      <div class="row spread">
        <button type="button" class="primary" onClick={() => pay.isBusy || pay.run()}>
          Spend epsilon {epsilon} and train
        </button>
        <span class="muted small">It is never refunded, even if you cancel.</span>
        <CopyAsCurl request={api().describe("dpTrain", input)} />
      </div>
      <Failure error={pay.error} />
    </section>
  );
}
