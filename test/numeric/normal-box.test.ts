import { describe, expect, it } from "vitest";
import { bellCharacteristic } from "../../src/numeric/normal/bell-characteristic.js";
import { drawInBox, logBoxMass, peakInBox } from "../../src/numeric/normal/normal-box.js";
import { Random } from "../../src/numeric/random.js";
import { normalQuantile } from "../../src/numeric/special/normal-quantile.js";
import { integrate } from "../support/oracle.js";

const alike = (size, correlation) => ({
  mean: new Array(size).fill(0),
  covariance: Array.from({ length: size * size }, (_, at) => (at % (size + 1) === 0 ? 1 : correlation)),
});
const above = (size, low) => Array.from({ length: size }, (_, axis) => ({ axis, low, high: Infinity }));

describe("the normal's quantile", () => {
  it("agrees with published values", () => {
    expect(normalQuantile(0.975)).toBeCloseTo(1.959963984540054, 11);
    expect(normalQuantile(1e-10)).toBeCloseTo(-6.361340902404056, 11);
  });

  it.each([
    [-1, 2],
    [3, 4],
    [-40, -39.9],
    [0, 0.01],
  ])("divides the mass between %d and %d", (low, high) => {
    const curve = (x) => Math.exp((low * low - x * x) / 2);
    expect(integrate(curve, low, normalQuantile(0.3, low, high)) / integrate(curve, low, high)).toBeCloseTo(0.3, 9);
  });
});

describe("a normal within a box", () => {
  it.each([-0.99, -0.4, 0.7, 0.99])("has Sheppard's orthant probability at a correlation of %d", (correlation) => {
    const expected = 1 / 4 + Math.asin(correlation) / (2 * Math.PI);
    expect(Math.exp(logBoxMass(alike(2, correlation), above(2, 0)))).toBeCloseTo(expected, 9);
  });

  it.each([
    [3, 9],
    [4, 6],
    [5, 4],
    [8, 3],
  ])("gives the orthant of %d axes that correlate by a half its share", (size, digits) => {
    expect(Math.exp(logBoxMass(alike(size, 0.5), above(size, 0)))).toBeCloseTo(1 / (size + 1), digits);
  });

  it("keeps its precision where the probability underflows", () => {
    const density = (x, y) => Math.exp(-((x * x - x * y + y * y) / 1.5 - 50 ** 2 / 1.5)) / (Math.PI * Math.sqrt(3));
    const scaled = integrate((x) => integrate((y) => density(x, y), 50, 50.6, 400), 50, 50.6, 400);
    expect(logBoxMass(alike(2, 0.5), above(2, 50))).toBeCloseTo(Math.log(scaled) - 50 ** 2 / 1.5, 5);
  });

  it("draws inside it, even where nearly every try is refused", () => {
    const point = drawInBox(alike(2, -0.99), above(2, 1), new Random(1));
    expect(point.every((value) => value >= 1 && value < 1.2)).toBe(true);
  });

  it("peaks where a grid search does", () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const correlation = 1.9 * random.next() - 0.95;
      const box = [0, 1]
        .map((axis) => ({ axis, low: 4 * random.next() - 2.5 }))
        .map((side) => ({ ...side, high: side.low + 1 }));
      const form = (x, y) => x * x - 2 * correlation * x * y + y * y;
      const grid = Array.from({ length: 41 * 41 }, (_, at) =>
        form(box[0].low + (at % 41) / 40, box[1].low + Math.floor(at / 41) / 40),
      );
      const [x, y] = peakInBox(alike(2, correlation), box).normal.mean;
      expect(form(x, y)).toBeLessThanOrEqual(Math.min(...grid) + 1e-12);
      expect([x, y].every((value, axis) => value >= box[axis].low && value <= box[axis].high)).toBe(true);
    }
  });
});

describe("a bell's characteristic function", () => {
  const bells = [
    [3, 2, -Infinity, Infinity],
    [3, 2, 0, Infinity],
    [-3, 2, 0, 5],
    [0.3, 0.4, -Infinity, Infinity],
    [300, 700, 0, Infinity],
  ];

  it.each(bells)("is the integral, or the sum, for mean %d and std %d in [%d, %d]", (mean, std, low, high) => {
    const [from, to] = [Math.max(low, Math.floor(mean - 10 * std)), Math.min(high, Math.ceil(mean + 10 * std))];
    const curve = (x) => Math.exp(-(((x - mean) / std) ** 2) / 2);
    const wholes = Array.from({ length: to - from + 1 }, (_, i) => from + i);
    for (const whole of [false, true]) {
      const total = (f) => (whole ? wholes.reduce((all, x) => all + f(x), 0) : integrate(f, from, to, 40_000));
      for (const t of [0.3 / std, -2 / std, 11 / std, 40 / std]) {
        const actual = bellCharacteristic({ mean, std, low, high, whole }, t);
        for (const [part, wave] of [Math.cos, Math.sin].entries())
          expect(actual[part]).toBeCloseTo(
            total((x) => curve(x) * wave(t * x)) / total(curve),
            whole && std > 100 ? 5 : 8,
          );
      }
    }
  });
});
