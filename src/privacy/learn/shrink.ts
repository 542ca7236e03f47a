// Empirical Bayes for noisy counts. A true count is its expected one times a ratio, and the ratios' distribution is
// itself fitted to the counts. So cells that noise has drowned keep their expectation, and clear ones are left alone.
import { normalise } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";

/** The ratio is a mixture of these: some around 1, and a ladder for all else. Spreads are relative. */
const RATIOS = [
  ...[0.02, 0.08, 0.2].map((spread) => ({ ratio: 1, spread, weight: 1 })),
  ...[-14, -10, -7, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 8].map((power) => ({
    ratio: 2 ** power,
    spread: power > 4 ? 0.8 : 0.35,
    weight: power < 0 ? 1 / (1 - power) : 2 ** -power,
  })),
];
const ROUNDS = 15;
/** Cells' worth of belief in the mixture that a fit starts from. */
const BELIEF = 30;
const LEAST_EXPECTED = 1e-9;

/** Noisy counts, and what would be expected without them. */
interface Reading {
  readonly values: Float64Array;
  readonly expected: Float64Array;
  /** Of the noise: one for each cell in turn, repeated as often as needed. */
  readonly variances: ArrayLike<number>;
}

/** For each cell and each of the ratios, how well it explains the count, and the count that it then implies. */
function explain({ values, expected, variances }: Reading) {
  const likelihoods = new Float64Array(values.length * RATIOS.length);
  const implied = new Float64Array(likelihoods.length);
  values.forEach((value, cell) => {
    const first = cell * RATIOS.length;
    RATIOS.forEach(({ ratio, spread }, i) => {
      const mean = ratio * Math.max(expected[cell], LEAST_EXPECTED);
      const own = (spread * mean) ** 2;
      // The rows are a sample too, which adds about the mean itself.
      const total = own + mean + variances[cell % variances.length] + 0.1;
      likelihoods[first + i] = -0.5 * ((value - mean) ** 2 / total + Math.log(total));
      implied[first + i] = Math.max(mean + ((value - mean) * own) / total, mean / 4);
    });
    toShares(likelihoods.subarray(first, first + RATIOS.length));
  });
  return { likelihoods, implied };
}

/** Calls `use` with each cell's posterior share for each ratio, and its place in `likelihoods`. */
function eachPosterior(likelihoods: Float64Array, mixture: Float64Array, use: (share: number, at: number) => void) {
  for (let first = 0; first < likelihoods.length; first += mixture.length) {
    let total = 0;
    for (let i = 0; i < mixture.length; i++) total += mixture[i] * likelihoods[first + i];
    for (let i = 0; i < mixture.length; i++) use((mixture[i] * likelihoods[first + i]) / total, first + i);
  }
}

function fitMixture(tables: readonly Float64Array[], start: Float64Array): Float64Array {
  let mixture = start;
  for (let round = 0; round < ROUNDS; round++) {
    const next = start.map((weight) => BELIEF * weight);
    for (const likelihoods of tables) {
      eachPosterior(likelihoods, mixture, (share, at) => {
        next[at % next.length] += share;
      });
    }
    normalise(next);
    mixture = next;
  }
  return mixture;
}

/** The posterior mean of every count, which is positive. Each table has its own mixture, drawn towards that of all. */
export function shrink(readings: readonly Reading[]): Float64Array[] {
  const vague = Float64Array.from(RATIOS, ({ weight }) => weight);
  normalise(vague);
  const tables = readings.map(explain);
  const common = fitMixture(
    tables.map(({ likelihoods }) => likelihoods),
    vague,
  );
  return tables.map(({ likelihoods, implied }) => {
    const counts = new Float64Array(likelihoods.length / RATIOS.length);
    eachPosterior(likelihoods, fitMixture([likelihoods], common), (share, at) => {
      counts[Math.floor(at / RATIOS.length)] += share * implied[at];
    });
    return counts;
  });
}
