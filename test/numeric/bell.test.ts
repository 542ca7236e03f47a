import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bellMoments, logArea, sampleBell } from "../../src/numeric/normal/bell.js";
import { Random } from "../../src/numeric/random.js";
import { millsRatio } from "../../src/numeric/special/mills-ratio.js";
import { integrate } from "../support/oracle.js";

/** The log area and the moments about `centre`, by plain summation or by Simpson's rule. */
function bruteForce({ mean, std, low, high, whole }, centre) {
  const peak = Math.min(Math.max(mean, low), high);
  const logAt = (x) => -0.5 * ((x - mean) / std) ** 2;
  const reach = (14 * std) / Math.max(1, Math.abs(peak - mean) / std / 4);
  const [from, to] = [Math.max(low, Math.floor(peak - reach)), Math.min(high, Math.ceil(peak + reach))];
  const total = (k) => {
    const f = (x) => Math.exp(logAt(x) - logAt(peak)) * (x - centre) ** k;
    if (!whole) return integrate(f, from, to, 20_000);
    return Array.from({ length: to - from + 1 }, (_, i) => f(from + i)).reduce((a, b) => a + b);
  };
  return { log: logAt(peak) + Math.log(total(0)), moments: [0, 1, 2, 3, 4].map((k) => total(k) / total(0)) };
}

const bells = fc
  .record({
    mean: fc.integer({ min: -1000, max: 1000 }).map((n) => n / 7),
    std: fc.constantFrom(0.4, 1, 3, 6, 7, 12, 15, 40, 300),
    start: fc.integer({ min: -150, max: 150 }).map((n) => n / 10),
    length: fc.constantFrom(0.01, 0.3, 1, 4, 30, Infinity),
    whole: fc.boolean(),
  })
  .map(({ mean, std, start, length, whole }) => {
    const low = Math.round(mean + start * std);
    return { mean, std, low, high: low + (whole ? Math.round(length * std) : length * std), whole };
  });

describe("a cut bell curve", () => {
  it("has the normal tails of the published tables", () => {
    const tail = (z) => (millsRatio(z) * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
    expect(tail(0)).toBeCloseTo(0.5, 15);
    expect(tail(1) / 0.15865525393145705).toBeCloseTo(1, 14);
    expect(tail(5) / 2.866515718791939e-7).toBeCloseTo(1, 13);
    expect(tail(20) / 2.7536241186062337e-89).toBeCloseTo(1, 12);
  });

  it("has the area and moments of quadrature on the reals, and of summation on the integers", () => {
    const property = fc.property(bells, (bell) => {
      const centre = bell.low - 1;
      const truth = bruteForce(bell, centre);
      expect(logArea(bell)).toBeCloseTo(truth.log, 8);
      const moments = new Float64Array(5);
      bellMoments(bell, centre, moments);
      for (const [k, moment] of moments.entries()) expect(moment / truth.moments[k]).toBeCloseTo(1, 7);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("keeps its precision a million deviations out", () => {
    const bell = { mean: 0, std: 1, low: 1e6, high: Infinity, whole: false };
    const moments = new Float64Array(3);
    bellMoments(bell, 1e6, moments);
    // There it is an exponential distribution with rate 1e6.
    expect(moments[1] * 1e6).toBeCloseTo(1, 8);
    expect(moments[2] * 1e12).toBeCloseTo(2, 8);
    expect(logArea(bell)).toBeCloseTo(-0.5e12 - Math.log(1e6), 3);
  });

  it("draws values within its bounds, with its mean and variance", () => {
    const property = fc.property(bells, (bell) => {
      const random = new Random(3);
      const draws = Array.from({ length: 2000 }, () => sampleBell(bell, random));
      expect(draws.every((x) => x >= bell.low && x <= bell.high && (!bell.whole || Number.isInteger(x)))).toBe(true);
      const { moments } = bruteForce(bell, bell.low);
      for (const k of [1, 2]) {
        const seen = draws.reduce((total, x) => total + (x - bell.low) ** k, 0) / draws.length;
        const error = Math.sqrt((moments[2 * k] - moments[k] ** 2) / draws.length);
        expect(Math.abs(seen - moments[k])).toBeLessThanOrEqual(5 * error + (bell.whole ? 1e-3 : 0));
      }
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });
});
