import { vi } from "vitest";
import { Curator } from "../../../src/privacy/curator/curator.js";
import { Rows } from "../../../src/privacy/curator/rows.js";
import { lowerLimit, seededMechanisms, upperLimit } from "./noise.js";

/** Mechanisms that are broken on purpose: they act as if epsilon were `factor` times what they are told. */
export const weakened = (factor) => (mechanisms) => ({
  ...mechanisms,
  laplace: (scale) => mechanisms.laplace(scale / factor),
  gaussian: (variance) => mechanisms.gaussian(variance / factor ** 2),
  exponential: (scores, rate) => mechanisms.exponential(scores, rate * factor),
});

/**
 * A lower confidence bound on epsilon, from outputs alone. `observe(side, mechanisms)` gives a number from a run on
 * table 0 or 1. A third of the runs choose a threshold test, and the others measure it with Clopper-Pearson limits.
 */
export async function epsilonAtLeast(observe, { runs, delta = 0, seed = 1 }) {
  const mechanisms = seededMechanisms(seed);
  const sample = async (count) => {
    const sides = [[], []];
    for (let run = 0; run < count; run++) for (const side of [0, 1]) sides[side].push(await observe(side, mechanisms));
    if (sides.flat().some((x) => typeof x !== "number" || Number.isNaN(x))) throw new Error("A run gave no number.");
    return sides;
  };
  const hitsOf = (sides, { cut, above, likelier }) =>
    [likelier, 1 - likelier].map((side) => sides[side].filter((x) => x > cut === above).length);

  const pilot = await sample(Math.round(runs / 2));
  const sorted = Float64Array.from(pilot.flat()).sort();
  const tests = [
    ...new Set(Array.from({ length: 40 }, (_, i) => sorted[Math.floor((i * sorted.length) / 40)])),
  ].flatMap((cut) => [true, false].flatMap((above) => [0, 1].map((likelier) => ({ cut, above, likelier }))));
  const promise = ([many, few]) => (many - 3 * Math.sqrt(many)) / (few + 3 * Math.sqrt(few) + 6);
  const best = tests.reduce((a, b) => (promise(hitsOf(pilot, b)) > promise(hitsOf(pilot, a)) ? b : a));

  const [many, few] = hitsOf(await sample(runs), best);
  return Math.log(Math.max(1, (lowerLimit(many, runs, 1e-3) - delta) / upperLimit(few, runs, 1e-3)));
}

/**
 * Runs `run(mechanisms)` and notes every release: the exact statistic, the noise that it was due, and the answer.
 * The curator is handed zeros for noise, and the real noise is added here, on the way out. Given `earlier` releases,
 * their answers are repeated instead, so that a run on another table takes the same path.
 */
export async function transcribe(run, { seed = 1, tamper = (mechanisms) => mechanisms, earlier } = {}) {
  const noise = seededMechanisms(seed);
  const releases = [];
  let due;
  const release = (entry, draw) => {
    const answer = earlier?.[releases.length]?.answer ?? draw();
    releases.push({ ...entry, answer });
    return structuredClone(answer);
  };
  const note = (kind) => (size) => {
    if (!due) throw new Error("Noise was drawn by a query that the audit does not know.");
    due.push({ kind, size });
    return 0;
  };
  const mechanisms = tamper({
    laplace: note("laplace"),
    gaussian: note("gaussian"),
    exponential: (scores, rate) => release({ exact: Array.from(scores), rate }, () => noise.exponential(scores, rate)),
    // The same however often it is called, as the cap calls it more often on one table.
    below: (count) => seed % count,
  });

  const noisy = (exact, noises) =>
    release({ exact, noises }, () => exact.map((x, i) => x + noise[noises[i].kind](noises[i].size)));
  const histogram = (result, noises) => ({ ...result, values: Float64Array.from(noisy([...result.values], noises)) });
  const queries = [
    [Rows, "count", histogram],
    [Rows, "sum", histogram],
    [Curator, "tally", histogram],
    [Curator, "countAndThin", (rows, noises) => noisy([rows], noises)[0]],
    [Curator, "labels", (labels, noises) => release({ labelNoise: noises[0] }, () => labels)],
  ];
  const spies = queries.map(([owner, name, publish]) => {
    const original = owner.prototype[name];
    return vi.spyOn(owner.prototype, name).mockImplementation(function (...args) {
      due = [];
      const finish = (result) => {
        const noises = due;
        due = undefined;
        return publish(result, noises);
      };
      const result = original.apply(this, args);
      return result instanceof Promise ? result.then(finish) : finish(result);
    });
  });
  try {
    return { result: await run(mechanisms), releases };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/**
 * The true privacy loss of one path, as pure epsilon and as rho. It is infinite if the two runs asked different
 * questions. The counts of labels never leave the curator, so they are taken to move by `rows`, all in one place.
 */
export function lossBetween(first, second, rows) {
  const shape = (releases) =>
    JSON.stringify(releases.map(({ exact, noises, rate, labelNoise }) => [exact?.length, noises, rate, labelNoise]));
  if (shape(first) !== shape(second)) return { epsilon: Infinity, rho: Infinity };
  const loss = { epsilon: 0, rho: 0 };
  const move = (shift, { kind, size }) => {
    if (shift === 0) return;
    const onGrid = Number.isInteger(shift) ? 1 : Infinity;
    loss.epsilon += kind === "laplace" ? (onGrid * Math.abs(shift)) / size : Infinity;
    loss.rho += onGrid * (kind === "laplace" ? (shift / size) ** 2 / 2 : shift ** 2 / (2 * size));
  };
  for (const [at, { exact = [], noises, rate, labelNoise }] of first.entries()) {
    const shifts = exact.map((x, i) => second[at].exact[i] - x);
    if (labelNoise) move(rows, labelNoise);
    if (noises) for (const [i, shift] of shifts.entries()) move(shift, noises[i]);
    if (rate === undefined) continue;
    // The range of the log odds bounds the loss of a choice, and its square over 8 bounds rho (Cesar and Rogers, 2021).
    const range = rate * (Math.max(...shifts) - Math.min(...shifts));
    loss.epsilon += range;
    loss.rho += range ** 2 / 8;
  }
  return loss;
}
