import type { Reply } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { StatusBadge } from "../../parts/jobs/status-badge.js";
import type { Load } from "../../parts/load.js";
import { Moment } from "../../parts/moment.js";
import { Loaded } from "../../parts/states.js";
import { Headings, Sheet } from "../../parts/tables.js";
import { linkTo } from "../../shell/address.js";
import { api } from "../../shell/api.js";

type Budget = Reply<"getBudget">;

export function BudgetCard({ name, load }: { name: string; load: Load<Budget> }) {
  return (
    <section class="card stack" aria-label="Budget">
      <div class="row spread">
        <h2>Budget</h2>
        <CopyAsCurl request={api().describe("getBudget", { dataset: name })} />
      </div>
      <Loaded load={load}>
        {({ epsilon, delta, charges }) => (
          <>
            <div class="grid">
              <Balance name="Epsilon" {...epsilon} />
              {Boolean(delta.total) && <Balance name="Delta" {...delta} />}
            </div>
            {charges.length > 0 ? <Charges charges={charges} /> : <p class="muted">Nothing has been spent yet.</p>}
          </>
        )}
      </Loaded>
    </section>
  );
}

function Balance({ name, total, spent, remaining }: Budget["epsilon"] & { name: string }) {
  return (
    <div class="balance">
      <p>
        {name}: <strong>{remaining} left</strong> <span class="muted">of {total}</span>
      </p>
      <progress aria-label={`${name} left`} value={total ? 1 - spent / total : 0} />
    </div>
  );
}

function Charges({ charges }: Pick<Budget, "charges">) {
  return (
    <Sheet label="Charges">
      <Headings names={["Model", "Epsilon", "Delta", "Outcome", "Protects each", "When", "Paid by"]} />
      <tbody>
        {charges.toReversed().map(({ job, model, epsilon, delta, outcome, protectedUnit, at, actor }) => (
          <tr key={job}>
            <th scope="row">{outcome === "succeeded" ? <a href={linkTo("models", { model })}>{model}</a> : model}</th>
            <td>{epsilon}</td>
            <td>{delta}</td>
            <td>
              <StatusBadge status={outcome} />
            </td>
            <td>{protectedUnit}</td>
            <td>
              <Moment at={at} />
            </td>
            <td>{actor}</td>
          </tr>
        ))}
      </tbody>
    </Sheet>
  );
}
