import type { ComponentChildren } from "preact";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { formatPercent, formatValue } from "../../parts/format.js";
import { onlyResult } from "../../parts/jobs/only-result.js";
import { useLoad } from "../../parts/load.js";
import { Loaded } from "../../parts/states.js";
import { api } from "../../shell/api.js";
import { Bars } from "./bars.js";
import { inputOf, type Question } from "./question.js";
import type { Typed } from "./row.js";
import { inputIdOf } from "./row-form.js";

/** A decision counts as settled once it stands this often. */
const THRESHOLD = 0.95;
/** A gap that tells less about a column than this is not worth listing. */
const LEAST_NATS = 0.0005;
const DECISIONS = new Map([
  ["above", "above average"],
  ["below", "below average"],
]);

function Card({ title, request, children }: { title: string; request: { curl: string }; children: ComponentChildren }) {
  return (
    <section class="card stack answer" aria-label={title}>
      <div class="row spread">
        <h2>{title}</h2>
        <CopyAsCurl request={request} />
      </div>
      {children}
    </section>
  );
}

export function Settling({ question, typed, isNumber }: { question: Question; typed: Typed; isNumber: boolean }) {
  const input = inputOf(question, { k: 4, threshold: THRESHOLD });
  const isBlank = Object.keys(question.row).length === 0;
  const load = useLoad(
    async (signal) => (isBlank ? null : onlyResult(await api().call("sufficientExplanation", input, { signal }))),
    [input],
  );
  return (
    <Card title="What settles it" request={api().describe("sufficientExplanation", input)}>
      <Loaded load={load}>
        {(found) => {
          if (!found) return <p class="muted">Enter a few values to see which of them decide the answer.</p>;
          const { selected, decision, sameDecisionProbability: share } = found;
          const these = selected.length === 0 ? "Even with nothing known" : "With this alone";
          return (
            <>
              <ul class="deciders">
                {selected.map((name) => (
                  <li key={name}>
                    <span class="muted">{name}</span> <strong>{typed.get(name)}</strong>
                  </li>
                ))}
              </ul>
              <p>
                {these}, the answer is <strong>{(isNumber && DECISIONS.get(decision)) || decision}</strong>{" "}
                {formatPercent(share)} of the time, as the other values vary.
                {share < THRESHOLD && " That does not settle it yet."}
              </p>
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

export function NextToFind({ question, doubt }: { question: Question; doubt?: number }) {
  const input = inputOf(question, {});
  const load = useLoad(
    async (signal) => onlyResult(await api().call("valueOfInformation", input, { signal })),
    [input],
  );
  return (
    <Card title="What to find out next" request={api().describe("valueOfInformation", input)}>
      <Loaded load={load}>
        {({ candidates }) => {
          const useful = candidates.filter(({ value }) => value > (question.predictor ? 1e-9 : LEAST_NATS));
          if (useful.length === 0) return <p class="muted">Nothing: no gap would noticeably change the answer.</p>;
          const bars = useful.map(({ name, value }) => ({
            label: (
              <button type="button" class="link" onClick={() => document.getElementById(inputIdOf(name))?.focus()}>
                {name}
              </button>
            ),
            length: Math.min(1, value / (doubt || useful[0].value)),
            figure: doubt ? formatPercent(Math.min(1, value / doubt)) : formatValue(value),
          }));
          return (
            <>
              <Bars label="Gaps, most useful first" bars={bars} />
              <p class="muted small">
                {doubt
                  ? "The share of the remaining doubt that each gap would remove, on average."
                  : "How much each gap would tell you, on average. Higher is better."}
              </p>
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
