import { expect, test } from "vitest";
import { stableLeaf } from "../../src/circuit/leaves/stable.js";
import { EVERYTHING } from "../../src/data/evidence/region.js";
import { Random } from "../../src/numeric/random.js";
import { logGamma } from "../../src/numeric/special/gamma.js";
import { stableDrift } from "../../src/numeric/stable/stable.js";
import { fitStable } from "../../src/numeric/stable/stable-fit.js";
import { stableLogs } from "../../src/numeric/stable/stable-integral.js";

const leafOf = (alpha, beta, scale = 1, location = 0) => stableLeaf([], 0, [{ alpha, beta, scale, location }]);
const expectLog = (log, value) => expect(log).toBeCloseTo(Math.log(value), 6);

// Alpha, beta, x, the density and the mass below. Those with a mass are mpmath's Fourier inversion; the others, SciPy's.
test.each([
  [1.5, 0, 1, 0.20203816],
  [1.5, 0, 10, 1.04777602e-3],
  [1.5, 0, 30, 6.1890806e-5],
  [1.5, 0.5, 1, 0.14151357],
  [0.8, 0.3, 2, 0.1277123],
  [1, 0.5, 2, 0.081223898921, 0.77893598708],
  [1, -1, 1.5, 0.084455964556, 0.98124995667],
  [1.001, 0.7, -446, 0.29828526777, 0.30250822197],
  [0.999, -0.3, -190, 0.16896862331, 0.79924000093],
  [1.999, 0.4, 7, 6.9729360239e-6, 0.99998303728],
  [1.3, 1, -4, 0.038598879517, 0.011078416731],
  [0.8, 1, 2.5, 0.30297962582, 0.179909618],
  [0.8, 0.3, -2, 0.022447432006, 0.090609311553],
  [1.5, 0.5, -12, 0.0003385972803, 0.0025481676154],
])("alpha %f and beta %f match other libraries at %f, on any scale", (alpha, beta, x, density, below) => {
  expectLog(stableLogs(alpha, beta)(x)[0], density);
  for (const scale of [1e-3, 1, 1e3]) {
    const leaf = leafOf(alpha, beta, scale, 5);
    const value = 5 + scale * (x + (alpha === 1 ? (2 / Math.PI) * beta * Math.log(scale) : 0));
    expectLog(leaf.logPoint(0, value), density / scale);
    if (below === undefined) continue;
    expectLog(leaf.logMass(0, { low: -Infinity, high: value }), below);
    expectLog(leaf.logMass(0, { low: value, high: Infinity }), 1 - below);
  }
});

test("the normal, Cauchy and Lévy laws hold far into their tails", () => {
  const [normal, cauchy, levy] = [leafOf(2, 0), leafOf(1, 0), leafOf(0.5, 1)];
  for (const x of [1e-5, 0.01, 0.7, 4, 30, 1e3, 1e8, 1e100]) {
    expect(normal.logPoint(0, x) / (-(x * x) / 4 - Math.log(4 * Math.PI) / 2)).toBeCloseTo(1, 7);
    expect(levy.logPoint(0, x) / (-0.5 / x - 1.5 * Math.log(x) - Math.log(2 * Math.PI) / 2)).toBeCloseTo(1, 7);
    expect(levy.logPoint(0, -x)).toBe(-Infinity);
    expect(cauchy.logPoint(0, -x)).toBeCloseTo(-Math.log(Math.PI * (1 + x * x)), 4);
    expect(cauchy.logMass(0, { low: x, high: Infinity })).toBeCloseTo(Math.log(Math.atan(1 / x) / Math.PI), 4);
  }
  expect(levy.mode(0, EVERYTHING)).toBeCloseTo(1 / 3, 6);
  for (const alpha of [0.1, 0.4, 1.7]) {
    expect(leafOf(alpha, 0).logPoint(0, 0)).toBeCloseTo(logGamma(1 + 1 / alpha) - Math.log(Math.PI), 6);
  }
});

test("both tails add up to 1, and nothing is NaN or above the mode, at the edges of the parameters", () => {
  for (const alpha of [0.1, 0.75, 1 - 1e-5, 1, 1 + 2e-5, 2 - 1e-9, 2]) {
    for (const beta of [0, -0.999999, 1]) {
      const leaf = leafOf(alpha, beta);
      const mode = leaf.mode(0, EVERYTHING);
      for (const offset of [-1e300, -40, -2.5, -0.01, 0.3, 2.5, 1e300]) {
        const x = mode + offset;
        const logs = [leaf.logMass(0, { low: -Infinity, high: x }), leaf.logMass(0, { low: x, high: Infinity })];
        expect(Math.exp(logs[0]) + Math.exp(logs[1])).toBeCloseTo(1, 6);
        expect(leaf.logPoint(0, x)).toBeLessThan(leaf.logPoint(0, mode));
      }
    }
  }
});

test("a moment exists on a bounded range, on a thin side, or below alpha", () => {
  const momentsOf = (leaf, low, high) => {
    const moments = new Float64Array(3);
    leaf.moments(0, { low, high }, 0, moments);
    return [...moments];
  };
  const near = (value) => expect.closeTo(value, 6);
  const angle = Math.atan(50) + Math.atan(2);
  expect(momentsOf(leafOf(1, 0), -2, 50)).toEqual([1, near(Math.log(2501 / 5) / 2 / angle), near(52 / angle - 1)]);
  expect(momentsOf(leafOf(1, 0), 0, Infinity)).toEqual([1, Number.NaN, Number.NaN]);
  expect(momentsOf(leafOf(1.5, 0.5, 2, 7), -Infinity, Infinity)).toEqual([1, near(7), Number.NaN]);
  expect(momentsOf(leafOf(2, 0, 2, 7), -Infinity, Infinity)).toEqual([1, near(7), near(57)]);
  expect(momentsOf(leafOf(2, 0), 0, Infinity)).toEqual([1, near(2 / Math.sqrt(Math.PI)), near(2)]);
  for (const alpha of [1.05, 1.5]) {
    const meanSize = (2 / Math.PI) * Math.exp(logGamma(1 - 1 / alpha));
    expect(momentsOf(leafOf(alpha, 0), 0, Infinity)).toEqual([1, near(meanSize), Number.NaN]);
  }
  expect(momentsOf(leafOf(1.5, 1), -Infinity, 0).every(Number.isFinite)).toBe(true);
});

test.each([
  [1.5, 0.5],
  [1, -0.6],
  [0.7, 0.2],
])("McCulloch's estimator recovers alpha %f and beta %f from draws", (alpha, beta) => {
  const truth = { alpha, beta, scale: 30, location: -200 };
  const [leaf, random] = [stableLeaf([], 0, [truth]), new Random(1)];
  const fit = fitStable(Float64Array.from({ length: 10_000 }, () => leaf.sample(0, EVERYTHING, random)).sort(), 1e-9);
  expect(Math.abs(fit.alpha - alpha)).toBeLessThan(0.05);
  expect(Math.abs(fit.beta - beta)).toBeLessThan(0.1);
  expect(fit.scale / 30).toBeCloseTo(1, 1);
  expect(Math.abs(fit.location + stableDrift(fit) - truth.location - stableDrift(truth))).toBeLessThan(2);
});

test("values with no spread in their middle half get a normal law", () => {
  expect(fitStable(Float64Array.of(3), 0.1)).toEqual({ alpha: 2, beta: 0, scale: 0.1, location: 3 });
  expect(fitStable(Float64Array.of(0, 0, 0, 0, 0, 0, 0, 0, 0, 10), 0.1).scale).toBeCloseTo(3 / Math.SQRT2, 12);
});
