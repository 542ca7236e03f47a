import fc from "fast-check";
import { expect, it } from "vitest";
import { minimise } from "../../src/numeric/optimise/minimise.js";
import { Random } from "../../src/numeric/random.js";

function rosenbrock([x, y], gradient) {
  gradient[0] = -2 * (1 - x) - 400 * x * (y - x * x);
  gradient[1] = 200 * (y - x * x);
  return (1 - x) ** 2 + 100 * (y - x * x) ** 2;
}

it("follows Rosenbrock's valley to its floor, and leaves the start as it was", () => {
  const start = Float64Array.of(-1.2, 1);
  const found = minimise(rosenbrock, start, { steps: 60, tolerance: 1e-9 });
  expect([...found]).toEqual([expect.closeTo(1, 7), expect.closeTo(1, 7)]);
  expect([...start]).toEqual([-1.2, 1]);
});

it("finds the bottom of any bowl, however uneven its sides", () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 12 }), (seed, size) => {
    const random = new Random(seed);
    const centre = Array.from({ length: size }, () => 100 * random.normal());
    const steepness = centre.map(() => 10 ** (3 * random.next() - 1));
    const bowl = (x, gradient) => {
      for (let i = 0; i < size; i++) gradient[i] += steepness[i] * (x[i] - centre[i]);
      return x.reduce((total, value, i) => total + (steepness[i] * (value - centre[i]) ** 2) / 2, 0);
    };
    expect([...minimise(bowl, new Float64Array(size))]).toEqual(centre.map((value) => expect.closeTo(value, 4)));
  });
  fc.assert(property, { seed: 1 });
});

it("steps back from where the function is undefined", () => {
  const objective = ([x], gradient) => {
    gradient[0] = 100 - 1 / x;
    return 100 * x - Math.log(x);
  };
  expect(minimise(objective, Float64Array.of(0.5))[0]).toBeCloseTo(0.01, 8);
});

it("stops when told to, no worse off than it started", () => {
  let asked = 0;
  const found = minimise(rosenbrock, Float64Array.of(-1.2, 1), { carryOn: () => ++asked <= 3 });
  expect(asked).toBe(4);
  expect(rosenbrock(found, [])).toBeLessThan(rosenbrock([-1.2, 1], []));
  expect(rosenbrock(found, [])).toBeGreaterThan(1);
});
