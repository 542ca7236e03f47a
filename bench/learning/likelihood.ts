import type { Bench, Benchmark } from "../kit/bench.js";
import { twenty } from "../kit/data-folder.js";
import type { Figure, Target } from "../kit/figures.js";
import { mean } from "../kit/statistics.js";

/** Test log-likelihoods from Table 1 of Selvam et al. (2023) for HCLT, and of Trapp et al. (2019) for LearnSPN. */
const PUBLISHED = new Map<string, { hclt: number; learnSpn: number }>([
  ["nltcs", { hclt: -5.99, learnSpn: -6.11 }],
  ["msnbc", { hclt: -6.05, learnSpn: -6.11 }],
  ["kdd", { hclt: -2.18, learnSpn: -2.18 }],
  ["plants", { hclt: -14.26, learnSpn: -12.98 }],
  ["baudio", { hclt: -39.77, learnSpn: -40.5 }],
  ["bnetflix", { hclt: -56.27, learnSpn: -57.33 }],
  ["accidents", { hclt: -26.74, learnSpn: -30.04 }],
  ["tretail", { hclt: -10.84, learnSpn: -11.04 }],
  ["pumsb_star", { hclt: -23.64, learnSpn: -24.78 }],
  ["msweb", { hclt: -9.98, learnSpn: -10.25 }],
  ["book", { hclt: -33.83, learnSpn: -35.89 }],
  ["tmovie", { hclt: -50.81, learnSpn: -52.49 }],
  ["cwebkb", { hclt: -152.77, learnSpn: -158.2 }],
  ["cr52", { hclt: -86.26, learnSpn: -85.07 }],
  ["c20ng", { hclt: -153.4, learnSpn: -155.93 }],
  ["bbc", { hclt: -251.04, learnSpn: -250.69 }],
  ["ad", { hclt: -16.07, learnSpn: -19.73 }],
]);

/** For the mean over all the sets: the best of five published learners on each, and within 2% of the published LearnSPN. */
const MEAN_TARGETS = new Map<string, Target>([
  ["auto", { atLeast: -54.6 }],
  ["learn-spn", { atLeast: -57.56 }],
]);

/** The sets of a run that names none, and what `auto` must reach on them. */
const USUAL_SETS = new Map<string, Target>([
  ["nltcs", { atLeast: -6.02 }],
  ["plants", { atLeast: -13 }],
]);

const USUAL_SECONDS = 60;
const PROTOCOL_SECONDS = 300;

function besidePublished(sets: readonly string[]): Figure["beside"] {
  const meanOf = (peer: "hclt" | "learnSpn") => mean(sets.map((set) => PUBLISHED.get(set)?.[peer] ?? Number.NaN));
  return sets.every((set) => PUBLISHED.has(set)) ? { HCLT: meanOf("hclt"), LearnSPN: meanOf("learnSpn") } : {};
}

async function measure(bench: Bench, set: string, timeLimitSeconds: number) {
  const validation = await bench.upload(twenty(set, "valid"));
  const request = { ...bench.training, validation, timeLimitSeconds };
  const { model, seconds } = await bench.model(twenty(set, "train"), request);
  const dataset = await bench.upload(twenty(set, "test"));
  const { meanLogProbability = Number.NaN } = await (await bench.client()).evaluate(model, { dataset });
  return { measured: meanLogProbability, seconds };
}

export const likelihood: Benchmark = {
  name: "likelihood",
  summary: "Test log-likelihood on binary sets: two within 60 s each, or those of --sets within 300 s",

  async run(bench) {
    const { learner = "auto", seconds: limit = bench.sets ? PROTOCOL_SECONDS : USUAL_SECONDS } = bench.choices;
    const named = bench.sets?.flatMap((set) => (set === "all" ? [...PUBLISHED.keys()] : set));
    const sets = [...new Set(named ?? USUAL_SETS.keys())];
    // A misspelt name should not come to light an hour into the run.
    for (const set of sets) bench.data.bytes(twenty(set, "train"));

    const scores: Figure[] = [];
    const times: Figure[] = [];
    for (const set of sets) {
      const { measured, seconds } = await measure(bench, set, limit);
      const beside = besidePublished([set]);
      const peers = Object.entries(beside ?? {}).map(([peer, figure]) => `, ${peer} ${figure.toFixed(2)}`);
      console.error(`${set}: ${learner} ${measured.toFixed(3)} in ${seconds.toFixed(1)} s${peers.join("")}`);
      const target = learner === "auto" ? USUAL_SETS.get(set) : undefined;
      scores.push({ name: `${set}: test log-likelihood`, measured, digits: 3, target, beside });
      times.push({ name: `${set}: training time, s`, measured: seconds, digits: 1, target: { atMost: limit } });
    }

    const isWhole = sets.length === PUBLISHED.size && sets.every((set) => PUBLISHED.has(set));
    const overall: Figure = {
      name: `Mean of ${sets.length} ${sets.length === 1 ? "set" : "sets"}`,
      measured: mean(scores.map(({ measured }) => measured)),
      digits: 3,
      target: isWhole ? MEAN_TARGETS.get(learner) : undefined,
      beside: besidePublished(sets),
    };
    return [...scores, overall, ...times];
  },
};
