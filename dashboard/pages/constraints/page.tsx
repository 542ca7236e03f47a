import "./constraints.css";
import { useEffect, useState } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { useColumnWindow } from "../../parts/column-window.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { Field, submitting } from "../../parts/field.js";
import { formatPercent } from "../../parts/format.js";
import { onlyResult } from "../../parts/jobs/only-result.js";
import { useLoad } from "../../parts/load.js";
import { ModelPage } from "../../parts/pickers.js";
import { Loaded, Warnings } from "../../parts/states.js";
import { useParameter } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { DensityCard } from "./density.js";

export function ConstraintsPage() {
  return (
    <ModelPage
      title="Constraints"
      lead="Each variable's density under the rules, given a formula."
      needs="analyse"
      advice="Import a problem of variables, rules and weights, under More."
    >
      {(model) => <Densities key={model.model} model={model} />}
    </ModelPage>
  );
}

function Densities({ model: { model, columns } }: { model: Model }) {
  const [formula, setFormula] = useParameter("formula");
  const [draft, setDraft] = useState(formula ?? "");
  useEffect(() => setDraft(formula ?? ""), [formula]);
  const { shown, controls } = useColumnWindow(columns);
  const targets = shown.map(({ name }) => name);
  const rows = formula ? [{}, { formula }] : [{}];
  const input = { model, body: { rows, targets, pieces: true } };

  const answer = useLoad(
    async (signal) => {
      if (targets.length === 0) return undefined;
      const { results, warnings } = await api().call("conditional", input, { signal });
      const [prior, given] = results.map((result) => onlyResult({ results: [result] }));
      const ofFormula = formula && (await api().call("marginal", { model, body: { rows: [{ formula }] } }, { signal }));
      return { prior, given, warnings, chance: ofFormula ? onlyResult(ofFormula) : undefined };
    },
    [input],
  );

  return (
    <>
      <form class="card row evidence" onSubmit={submitting(() => setFormula(draft.trim()))}>
        <Field label="Evidence, such as x + 2y <= 3 or b" value={draft} onChange={setDraft} />
        <button type="submit" class="primary">
          Condition
        </button>
        <CopyAsCurl request={api().describe("conditional", input)} />
      </form>
      {controls}
      <Loaded load={answer}>
        {(value) =>
          value && (
            <>
              <Warnings warnings={value.warnings} />
              <div class="row spread">
                <p role="status">
                  {value.chance
                    ? `The evidence has probability ${formatPercent(value.chance.probability)}.`
                    : "No evidence."}{" "}
                  <span class={value.prior.exact ? "badge good" : "badge"}>
                    {value.prior.exact ? "exact" : "approximate"}
                  </span>
                </p>
                {value.given && (
                  <div class="legend">
                    <span>
                      <i style={{ color: "var(--bar)" }} /> given the evidence
                    </span>
                    <span>
                      <i class="line" style={{ color: "var(--outline)" }} /> without it
                    </span>
                  </div>
                )}
              </div>
              <div class="grid densities">
                {targets.map((name) => (
                  <DensityCard
                    key={name}
                    name={name}
                    prior={value.prior.targets?.[name]}
                    given={value.given?.targets?.[name]}
                  />
                ))}
              </div>
            </>
          )
        }
      </Loaded>
    </>
  );
}
