import "./audit.css";
import type { Dataset, Model } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { submitting } from "../../parts/field.js";
import { JobProgress } from "../../parts/jobs/job-progress.js";
import { useAction } from "../../parts/load.js";
import { ModelPage, Picker, useDatasets } from "../../parts/pickers.js";
import { Empty, Failure, Loaded } from "../../parts/states.js";
import { linkTo, useParameter } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { Findings, MOST_CELLS } from "./findings.js";

/** Each listed cell brings these columns of its row with it. */
const MOST_KEPT_COLUMNS = 40;

const RATES = new Map([
  ["1 in 10,000 (the glaring)", 0.0001],
  ["1 in 1,000", 0.001],
  ["1 in 100 (the doubtful too)", 0.01],
]);

export function AuditPage() {
  const datasets = useDatasets();
  return (
    <ModelPage
      title="Audit"
      lead="Find the cells that do not fit the rest of their row, and see what was likelier."
      needs="suspicious-cells"
    >
      {(model) => <Loaded load={datasets}>{(all) => <Audit key={model.model} model={model} datasets={all} />}</Loaded>}
    </ModelPage>
  );
}

function Audit({ model, datasets }: { model: Model; datasets: readonly Dataset[] }) {
  const [named, setNamed] = useParameter("dataset");
  const [job, setJob] = useParameter("job");
  const [rate, setRate] = useParameter("rate");
  const [rateWords, falseAlarmRate] = [...RATES].find(([, value]) => value === Number(rate)) ?? [...RATES][1];

  const modelled = new Set(model.columns.map(({ name }) => name));
  const fitting = datasets.filter((one) => !one.private && one.columns.some(({ name }) => modelled.has(name)));
  const find = (id: unknown) => fitting.find(({ dataset }) => dataset === id);
  const chosen = find(named) ?? find(model.lineage.dataset) ?? fitting[0];
  const keep = chosen?.columns.slice(0, MOST_KEPT_COLUMNS).map(({ name }) => name);
  const input = { model: model.model, body: { dataset: chosen?.dataset, falseAlarmRate, limit: MOST_CELLS, keep } };
  const start = useAction(async () => setJob((await api().start("suspiciousCells", input)).id));

  if (!chosen) {
    return (
      <Empty title="No table to audit">
        <p>No public table has any of this model's columns.</p>
        <a class="button primary" href={linkTo("")}>
          Start with a file
        </a>
      </Empty>
    );
  }
  return (
    <>
      <form class="card row" onSubmit={submitting(start.run)}>
        <Picker
          label="Table"
          options={fitting.map(({ dataset }) => dataset)}
          value={chosen.dataset}
          onChange={setNamed}
        />
        <Picker
          label="Good cells marked by mistake, at most"
          options={[...RATES.keys()]}
          value={rateWords}
          onChange={(words) => setRate(String(RATES.get(words ?? "")))}
        />
        <button type="submit" class="primary">
          Audit
        </button>
        <CopyAsCurl request={api().describe("suspiciousCells", input)} />
      </form>
      <Failure error={start.error} />
      {job ? (
        <section class="card stack" aria-label="Findings">
          <JobProgress id={job}>{(ended) => <Findings key={ended.id} job={ended} />}</JobProgress>
        </section>
      ) : (
        <Empty title="Nothing audited yet">
          <p>Each cell is judged against the rest of its row, so an ordinary number in the wrong place is found too.</p>
        </Empty>
      )}
    </>
  );
}
