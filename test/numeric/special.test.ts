import { expect, test } from "vitest";
import { sum } from "../../src/numeric/arrays.js";
import { Random } from "../../src/numeric/random.js";
import { logFactorial, logGamma } from "../../src/numeric/special/gamma.js";

test("logGamma matches factorials, halves and the reflection formula", () => {
  for (let n = 1, log = 0; n < 200; log += Math.log(++n)) expect(logFactorial(n)).toBeCloseTo(log, 11);
  expect(logGamma(0.5)).toBeCloseTo(Math.log(Math.PI) / 2, 13);
  for (const x of [1e-9, 0.1, 0.37]) {
    expect(logGamma(x) + logGamma(1 - x)).toBeCloseTo(Math.log(Math.PI / Math.sin(Math.PI * x)), 12);
  }
});

test.each([0.1, 1, 2.5, 400])("gamma draws of shape %d have that mean and variance", (shape) => {
  const random = new Random(1);
  const draws = Float64Array.from({ length: 40_000 }, () => random.gamma(shape));
  const squares = draws.map((draw) => (draw - shape) ** 2);
  expect(Math.abs(sum(draws) / draws.length - shape)).toBeLessThan(4 * Math.sqrt(shape / draws.length));
  const error = Math.sqrt((2 * shape ** 2 + 6 * shape) / draws.length);
  expect(Math.abs(sum(squares) / draws.length - shape)).toBeLessThan(4 * error);
});

test.each([1e-4, 0.1, 5])("Dirichlet draws at concentrations of %d add up to 1, with the right mean", (unit) => {
  const random = new Random(2);
  let first = 0;
  for (let draw = 0; draw < 4000; draw++) {
    const shares = Float64Array.of(unit, 3 * unit);
    random.dirichlet(shares);
    expect(sum(shares)).toBeCloseTo(1, 12);
    first += shares[0] / 4000;
  }
  expect(Math.abs(first - 0.25)).toBeLessThan(0.03);
});
