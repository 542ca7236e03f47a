import "./private.css";
import { useState } from "preact/hooks";
import type { Dataset } from "../../../client/index.js";
import { usePolling } from "../../parts/jobs/polling.js";
import { useLoad } from "../../parts/load.js";
import { Picker, useDatasets } from "../../parts/pickers.js";
import { Loaded, Loading, PageHead, Warnings } from "../../parts/states.js";
import { setParameters, useAddress } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { BudgetCard } from "./budget.js";
import { Synthetic } from "./synthetic.js";
import { Training } from "./training.js";
import { Upload } from "./upload.js";

export function PrivatePage() {
  const { dataset: named, adding } = useAddress().parameters;
  const datasets = useDatasets();
  const tables = datasets.value?.filter((one) => one.private) ?? [];
  const chosen = tables.find(({ dataset, name }) => named === dataset || named === name) ?? tables[0];
  const show = (dataset?: string) => setParameters({ dataset, adding: undefined });
  // The list of datasets does not repeat an upload's warnings.
  const [latest, setLatest] = useState<Dataset>();

  function uploaded(upload: Dataset): void {
    setLatest(upload);
    datasets.reload();
    show(upload.dataset);
  }

  return (
    <>
      <PageHead
        title="Private data"
        lead="Learn from a sensitive table without exposing anyone in it, and share a synthetic copy."
      >
        {chosen && (
          <>
            <Picker
              label="Private table"
              options={tables.map(({ dataset }) => dataset)}
              value={adding ? undefined : chosen.dataset}
              onChange={show}
            />
            <button type="button" onClick={() => setParameters({ adding: adding ? undefined : "yes" })}>
              {adding ? "Back" : "Add a table"}
            </button>
          </>
        )}
      </PageHead>
      {!adding && latest?.dataset === chosen?.dataset && <Warnings warnings={latest?.warnings} />}
      <Loaded load={datasets}>
        {() => {
          // Until the list holds a new upload, another table would stand in for it.
          if (datasets.isLoading) return <Loading />;
          return chosen && !adding ? <Table key={chosen.dataset} dataset={chosen} /> : <Upload onDone={uploaded} />;
        }}
      </Loaded>
    </>
  );
}

function Table({ dataset }: { dataset: Dataset }) {
  const budget = useLoad((signal) => api().call("getBudget", { dataset: dataset.name }, { signal }), [dataset.name]);
  usePolling(budget, budget.value?.charges.some(({ outcome }) => outcome === "pending") ? 500 : undefined);
  const paidFor = budget.value?.charges.filter(({ outcome }) => outcome === "succeeded") ?? [];
  return (
    <>
      <BudgetCard name={dataset.name} load={budget} />
      <Training dataset={dataset} onCharged={budget.reload} />
      <Synthetic models={paidFor.map(({ model }) => model).reverse()} />
    </>
  );
}
