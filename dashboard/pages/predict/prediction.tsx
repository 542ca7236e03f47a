import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { formatPercent, formatValue } from "../../parts/format.js";
import { onlyResult } from "../../parts/jobs/only-result.js";
import { type Load, useLoad } from "../../parts/load.js";
import { Loaded, Warnings } from "../../parts/states.js";
import { api } from "../../shell/api.js";
import { type Bar, Bars, MOST_BARS } from "./bars.js";
import { type Bins, FINE_BINS, Histogram } from "./histogram.js";
import { inputOf, type Question } from "./question.js";

interface Answer {
  readonly headline: string;
  readonly spread: string;
  readonly isNumber?: boolean;
  readonly bars?: readonly Bar[];
  readonly histogram?: Bins;
  readonly warnings?: readonly string[];
  /** The variance or entropy that is left, in the units of `value-of-information`, where it is known. */
  readonly doubt?: number;
}

const total = (values: readonly number[]) => values.reduce((a, b) => a + b, 0);
const chanceBar = (label: string, length: number): Bar => ({ label, length, figure: formatPercent(length) });

function columnInput({ model, row, target = "" }: Question) {
  return { model, body: { rows: [row], targets: [target], quantiles: [0.05, 0.5, 0.95], bins: FINE_BINS } };
}

async function askColumn(question: Question, signal: AbortSignal): Promise<Answer> {
  const reply = await api().call("conditional", columnInput(question), { signal });
  const [{ distribution, mode, mean, std, quantiles = [], histogram }] = Object.values(onlyResult(reply).targets ?? {});
  const doubt = distribution && total(distribution.map(({ probability: p }) => (p > 0 ? -p * Math.log(p) : 0)));
  const bars = distribution?.map(({ value, probability }) => chanceBar(String(value), probability));
  if (quantiles.length === 0) {
    const chance = distribution?.find(({ value }) => value === mode)?.probability ?? 0;
    return { headline: String(mode), spread: `The likeliest, with a chance of ${formatPercent(chance)}.`, bars, doubt };
  }
  const [low, median, high] = quantiles.map(({ value }) => formatValue(value));
  const days = typeof mean === "string" ? " days" : "";
  const [headline, meaning] =
    mean === undefined || std === undefined
      ? [median, `The median: the tails are too heavy for a ${mean === undefined ? "mean" : "standard deviation"}.`]
      : [`${formatValue(mean)} ± ${formatValue(std)}${days}`, "The mean and standard deviation."];
  return {
    headline,
    spread: `${meaning} Nine such rows in ten lie from ${low} to ${high}.`,
    isNumber: true,
    ...(bars && bars.length <= MOST_BARS ? { bars } : { histogram }),
    doubt,
  };
}

async function askPredictor(question: Question, signal: AbortSignal, variance: boolean): Promise<Answer> {
  const reply = await api().call("expectedPrediction", inputOf(question, { variance }), { signal });
  const { outputs = [], warnings } = reply;
  const { prediction, rawScore, rawVariance } = onlyResult(reply);
  const { link, linkScale = 1 } = question.predictor?.properties ?? {};
  const isChance = link === "logistic" || link === "softmax";
  const top = isChance ? prediction.indexOf(Math.max(...prediction)) : 0;
  const deviation = (output: number) => Math.sqrt(rawVariance?.[output] ?? 0);
  const doubt = rawVariance && total(rawVariance);

  function spread(): string {
    if (doubt === undefined) return "Working out its spread…";
    if (doubt < 1e-12) return "The gaps make no difference to it.";
    if (link === "identity") return "The ± is how far filling in the gaps would typically move it.";
    const score = `its score is ${formatValue(rawScore[top])} ± ${formatValue(deviation(top))}`;
    if (link === "softmax") return `Averaged over the gaps. Before it becomes a chance, ${score}.`;
    const [low, high] = [-1, 1].map((side) => {
      const odds = Math.exp(Number(linkScale) * (rawScore[top] + side * deviation(top)));
      return isChance ? formatPercent(1 / (1 + 1 / odds)) : formatValue(odds);
    });
    return `Filling in the gaps would typically put it between ${low} and ${high}: ${score}.`;
  }

  const figure = (output: number) =>
    formatValue(prediction[output]) + (link === "identity" && doubt ? ` ± ${formatValue(deviation(output))}` : "");
  const figures = outputs.map((name, output) => (outputs.length > 1 ? `${name} ` : "") + figure(output));
  const bars = outputs.map((name, output) => chanceBar(name, prediction[output]));
  if (outputs.length === 1) bars.push(chanceBar(`not ${outputs[0]}`, 1 - prediction[0]));
  return {
    headline: isChance ? `${formatPercent(prediction[top])} ${outputs[top]}` : figures.join(", "),
    spread: spread(),
    isNumber: !isChance,
    bars: isChance ? bars : undefined,
    warnings,
    doubt,
  };
}

/** A forest's variance costs far more than its mean, and can be out of reach, so it follows in a request of its own. */
export function usePrediction(question: Question): Load<Answer> {
  const asked = inputOf(question, {});
  const quick = useLoad(
    (signal) => (question.predictor ? askPredictor(question, signal, false) : askColumn(question, signal)),
    [asked],
  );
  const needsSpread = Boolean(question.predictor && quick.value);
  const full = useLoad(
    async (signal) => (needsSpread ? askPredictor(question, signal, true) : null),
    [asked, needsSpread],
  );
  if (!quick.value || full.error === undefined) return { ...quick, value: full.value ?? quick.value };
  return { ...quick, value: { ...quick.value, spread: `Its spread is not known. ${(full.error as Error).message}` } };
}

export function Prediction({ question, load }: { question: Question; load: Load<Answer> }) {
  const { predictor, target } = question;
  const request = predictor
    ? api().describe("expectedPrediction", inputOf(question, { variance: true }))
    : api().describe("conditional", columnInput(question));
  return (
    <section class="card stack answer" aria-label="Prediction">
      <div class="row spread">
        <h2>Expected {String(target ?? predictor?.properties.target ?? "prediction")}</h2>
        <CopyAsCurl request={request} />
      </div>
      <Loaded load={load}>
        {({ headline, spread, bars, histogram, warnings }) => (
          <>
            <div role="status">
              <p class="headline">{headline}</p>
              <p class="muted">{spread}</p>
            </div>
            {bars && <Bars label="Chances" bars={bars} />}
            {histogram && <Histogram {...histogram} />}
            <Warnings warnings={warnings} />
          </>
        )}
      </Loaded>
    </section>
  );
}
