import { expect, test } from "vitest";
import { batchNorm, firstStatistics } from "../../src/neural/batch-norm.js";
import { activations, part } from "../../src/neural/operations.js";
import { Tape } from "../../src/neural/tape.js";
import { sum } from "../../src/numeric/arrays.js";
import { Adam } from "../../src/numeric/optimise/adam.js";
import { Random } from "../../src/numeric/random.js";

const tape = new Tape();

test("training gives each channel its scale and shift, and evaluation comes to agree", () => {
  // Two images of two pixels. The first channel is 1, 3, 1, 3 and the second 0, 0, 20, 20.
  const x = tape.constant(2, 4, (numbers) => numbers.set([1, 0, 3, 0, 1, 20, 3, 20]));
  const parameters = tape.variable(Float64Array.of(0, 2, 0, 5));
  const running = firstStatistics(2);
  const expected = [-1, 2, 1, 2, -1, 8, 1, 8].map((y) => expect.closeTo(y, 4));
  const run = (mode) => [...batchNorm(x, parameters, running, mode).value.numbers];
  expect(run("training")).toEqual(expected);
  expect(run("evaluation")).not.toEqual(expected);
  for (let step = 0; step < 200; step++) run("training");
  expect(run("evaluation")).toEqual(expected);
});

test("a moving average mixes the batch's statistics into the running ones, and a floor rectifies", () => {
  // The batch has mean 4 and variance 16, so the mixture has mean 1 and variance 25.
  const x = tape.constant(2, 1, (numbers) => numbers.set([0, 8]));
  const running = Float64Array.of(0, 28);
  const settings = { averaging: { lag: 0.75, momentum: 0.25 }, floor: 0 };
  const y = batchNorm(x, tape.variable(new Float64Array(2)), running, "training", settings);
  expect([...y.value.numbers, ...running]).toEqual([0, expect.closeTo(7 / 5, 5), 1, 25]);
});

test.each(["training", "evaluation"])("gradients in %s agree with finite differences", (mode) => {
  const random = new Random(3);
  const point = new Float64Array(30).map(() => random.normal());
  function run() {
    tape.clear();
    const p = tape.variable(point);
    const x = activations.leakyRelu(part(p, 0, 4, 6));
    const y = activations.sigmoid(batchNorm(x, part(p, 24, 1, 6), Float64Array.of(1, 0, -1, 2, 3, 4), mode));
    tape.backward(y);
    return { total: sum(y.value.numbers), gradient: p.gradient.numbers.slice() };
  }
  for (const [i, slope] of run().gradient.entries()) {
    const x = point[i];
    const [above, below] = [1e-6, -1e-6, 0].map((nudge) => {
      point[i] = x + nudge;
      return run().total;
    });
    expect(slope).toBeCloseTo((above - below) / 2e-6, 6);
  }
});

test("weight decay shrinks a parameter that has no gradient", () => {
  const adam = new Adam(Float64Array.of(2), 0.5);
  adam.climb(Float64Array.of(0), 0.1);
  expect(adam.parameters[0]).toBeCloseTo(1.9, 12);
});
