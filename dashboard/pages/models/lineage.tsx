import type { Model, SumprodError } from "../../../client/index.js";
import { useLoad } from "../../parts/load.js";
import { Moment } from "../../parts/moment.js";
import { Loaded } from "../../parts/states.js";
import { Facts } from "../../parts/tables.js";
import { linkTo } from "../../shell/address.js";
import { api } from "../../shell/api.js";

const MOST_STEPS = 20;

export function originOf({ lineage: { source, dataset, parent, predictor, format } }: Model): string {
  if (source === "import") return `Imported as ${format}`;
  if (source === "train") return `Learned from table ${dataset}`;
  if (source === "dp-train") return `Learned privately from table ${dataset}`;
  return `${source === "update" ? "Update" : `Made by ${source}`} of ${predictor ?? parent}${dataset ? `, on table ${dataset}` : ""}`;
}

/** The version and its forebears, newest first. `beyond` names the next one, where the line stops short. */
async function lineOf(model: Model, signal: AbortSignal) {
  const line = [model];
  for (;;) {
    const { predictor, parent } = line[line.length - 1].lineage;
    const next = predictor ?? parent;
    if (typeof next !== "string") return { line };
    if (line.length === MOST_STEPS) return { line, beyond: next };
    try {
      line.push(await api().call("getModel", { model: next }, { signal }));
    } catch (error) {
      if ((error as SumprodError).code === "not-found") return { line, beyond: next, isDeleted: true };
      throw error;
    }
  }
}

export function Lineage({ model }: { model: Model }) {
  const load = useLoad((signal) => lineOf(model, signal), [model.model]);
  const link = (id: string) => <a href={linkTo("models", { model: id })}>{id}</a>;
  return (
    <section class="card stack" aria-label="Lineage">
      <h2>Where it came from</h2>
      <Loaded load={load}>
        {({ line, beyond, isDeleted }) => (
          <ol class="lineage">
            {line.map((step) => (
              <li key={step.model}>
                {link(step.model)}{" "}
                <span class="muted small">
                  <Moment at={step.createdAt} />
                </span>
                <details>
                  <summary>{originOf(step)}</summary>
                  <Facts of={step.lineage} />
                </details>
              </li>
            ))}
            {beyond && <li>{isDeleted ? `${beyond}, which has been deleted` : link(beyond)}</li>}
          </ol>
        )}
      </Loaded>
    </section>
  );
}
