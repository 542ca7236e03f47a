import { describe, expect, test } from "vitest";
import { exactMechanisms } from "../../src/privacy/mechanisms.js";
import { integrate } from "../support/oracle.js";
import { lowerLimit, seededMechanisms, upperLimit } from "../support/privacy/noise.js";

const draws = 40_000;
const range = (low, high) => Array.from({ length: high - low + 1 }, (_, i) => low + i);

/** Pearson's statistic as a standard normal score (Wilson and Hilferty), with rare outcomes pooled. */
function misfit(draw, outcomes, weight) {
  const seen = new Map();
  for (let i = 0; i < draws; i++) {
    const z = draw();
    seen.set(z, (seen.get(z) ?? 0) + 1);
  }
  const total = outcomes.reduce((sum, z) => sum + weight(z), 0);
  const cells = outcomes.map((z) => [seen.get(z) ?? 0, (draws * weight(z)) / total]).filter(([, due]) => due >= 10);
  const rest = cells.reduce(([got, due], cell) => [got - cell[0], due - cell[1]], [draws, draws]);
  const statistic = [...cells, rest].reduce((sum, [got, due]) => sum + (got - due) ** 2 / Math.max(due, 1), 0);
  const spread = 2 / (9 * cells.length);
  return (Math.cbrt(statistic / cells.length) - 1 + spread) / Math.sqrt(spread);
}

/** At a huge scale the masses are the density's, over bins of a quarter of the scale. */
function misfitToDensity(draw, scale, density) {
  const mass = (bin) => integrate(density, bin / 4, (bin + 1) / 4, 20);
  return misfit(() => Math.floor((4 * draw()) / scale), range(-100, 99), mass);
}

const laplaceMisfit = (draw, scale) => misfit(draw, range(-2000, 2000), (z) => Math.exp(-Math.abs(z) / scale));
const gaussianMisfit = (draw, variance) => misfit(draw, range(-500, 500), (z) => Math.exp(-(z * z) / (2 * variance)));

describe("the discrete Laplace", () => {
  test.each([0.15, 1 / 3, 1, 2.5, Math.PI * 20])("has its exact masses at scale %f", (scale) => {
    const { laplace } = seededMechanisms(1);
    expect(laplaceMisfit(() => laplace(scale), scale)).toBeLessThan(3.5);
  });

  test.each([1e9 / 7, 2 ** 32 + 1, 1e30])("has its shape at scale %f", (scale) => {
    const { laplace } = seededMechanisms(2);
    expect(
      misfitToDensity(
        () => laplace(scale),
        scale,
        (x) => Math.exp(-Math.abs(x)),
      ),
    ).toBeLessThan(3.5);
  });

  test("is told from a scale that is 5% off, and from rounded continuous noise", () => {
    const { laplace } = seededMechanisms(3);
    expect(laplaceMisfit(() => laplace(1.05), 1)).toBeGreaterThan(3.5);
    expect(laplaceMisfit(() => Math.round(laplace(1e6) / 1e6) + 0, 1)).toBeGreaterThan(3.5);
  });

  test("puts counts of 0 and 1 on one grid, with frequencies within a factor of e", () => {
    const { laplace } = seededMechanisms(4);
    const runs = 100_000;
    const [zero, one] = [0, 1].map((count) => Array.from({ length: runs }, () => count + laplace(1)));
    expect([...zero, ...one].every(Number.isInteger)).toBe(true);
    for (const z of range(-4, 5)) {
      const [a, b] = [zero, one].map((answers) => answers.filter((answer) => answer === z).length);
      expect(Math.abs(Math.abs(Math.log(a / b)) - 1)).toBeLessThan(4 * Math.sqrt(1 / a + 1 / b));
    }
  });
});

describe("the discrete Gaussian", () => {
  test.each([0.1, 0.5, 1, 7.3, 1000 / 3])("has its exact masses at variance %f", (variance) => {
    const { gaussian } = seededMechanisms(5);
    expect(gaussianMisfit(() => gaussian(variance), variance)).toBeLessThan(3.5);
  });

  test.each([1e13 / 7, 1e40])("has its shape at variance %f", (variance) => {
    const { gaussian } = seededMechanisms(6);
    const bell = (x) => Math.exp(-(x * x) / 2);
    expect(misfitToDensity(() => gaussian(variance), Math.sqrt(variance), bell)).toBeLessThan(3.5);
  });

  test("is told from a variance that is 10% off", () => {
    const { gaussian } = seededMechanisms(7);
    expect(gaussianMisfit(() => gaussian(2.2), 2)).toBeGreaterThan(3.5);
  });
});

describe("the exponential mechanism", () => {
  test.each([
    { scores: [0, 1, 2, 3, 3, -4], rate: 0.7 },
    { scores: [5, -5, 0], rate: 0 },
    { scores: [2 ** 53 - 1, 2 ** 53 - 2, 1 - 2 ** 53], rate: 1 },
    { scores: [2 ** 53 - 1, 0, 1 - 2 ** 53], rate: 1e-16 },
    { scores: [3, 4, 4], rate: 1e12 },
  ])("weighs $scores at rate $rate", ({ scores, rate }) => {
    const { exponential } = seededMechanisms(8);
    const weight = (i) => Math.exp(rate * (scores[i] - Math.max(...scores)));
    expect(misfit(() => exponential(scores, rate), range(0, scores.length - 1), weight)).toBeLessThan(3.5);
  });

  test("gives 10,000 poor candidates their joint chance against one good one", () => {
    const { exponential } = seededMechanisms(9);
    const scores = new Float64Array(10_001).fill(1000, 77, 78);
    const wins = range(1, 200).filter(() => exponential(scores, 0.01) === 77).length;
    const chance = 1 / (1 + 10_000 * Math.exp(-10));
    expect(lowerLimit(wins, 200, 1e-3)).toBeLessThan(chance);
    expect(upperLimit(wins, 200, 1e-3)).toBeGreaterThan(chance);
  });
});

test.each([1, 2, 7, 3 * 2 ** 30, 2 ** 32])("draws evenly below %i", (count) => {
  const { below } = seededMechanisms(10);
  const bins = Math.min(count, 12);
  expect(
    misfit(
      () => Math.floor((below(count) * bins) / count),
      range(0, bins - 1),
      () => 1,
    ),
  ).toBeLessThan(3.5);
});

test("tiny scales give a plain zero", () => {
  const { laplace, gaussian } = seededMechanisms(11);
  for (const scale of [1e-9, 1e-300, Number.MIN_VALUE]) {
    for (let i = 0; i < 100; i++) expect([laplace(scale), gaussian(scale)]).toEqual([0, 0]);
  }
});

test("arguments that would give no noise, or loop for ever, are refused", () => {
  const { laplace, gaussian, exponential, below } = seededMechanisms(12);
  for (const scale of [0, -1, NaN, Infinity]) {
    expect(() => laplace(scale)).toThrow(RangeError);
    expect(() => gaussian(scale)).toThrow(RangeError);
    expect(() => below(scale)).toThrow(RangeError);
  }
  expect(() => exponential([], 1)).toThrow(RangeError);
  expect(() => exponential([0.5], 1)).toThrow(RangeError);
  expect(() => exponential([1, 2], -1)).toThrow(RangeError);
});

test("the default noise is never the same twice", () => {
  const [first, second] = [exactMechanisms(), exactMechanisms()].map((noise) =>
    range(1, 8).map(() => noise.laplace(1e9)),
  );
  expect(first).not.toEqual(second);
});
