import { describe, expect, test } from "vitest";
import { chainMarginals, gaussianChain } from "../../../bench/families/structured-output/gaussian-chain.js";
import { Engines } from "../../../src/families/structured-output/engines/choose.js";
import { gridPosterior } from "../../../src/families/structured-output/engines/grid.js";
import { jointParticlePosterior } from "../../../src/families/structured-output/engines/joint-particles.js";
import { Marginal } from "../../../src/families/structured-output/engines/marginal.js";
import { maxProduct } from "../../../src/families/structured-output/engines/max-product.js";
import { particlePosterior } from "../../../src/families/structured-output/engines/particles.js";
import { polish } from "../../../src/families/structured-output/engines/polish.js";
import { variationalPosterior } from "../../../src/families/structured-output/engines/variational.js";
import { kernelShapes } from "../../../src/families/structured-output/kernel-shapes.js";
import { drawOutputs, logDensities } from "../../../src/families/structured-output/potentials.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";

const carryOn = () => {};
const marginalOf = (posterior, node, region?) => new Marginal(posterior.belief(node), region, carryOn);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

function randomPrediction(parents, random, { shape = "gaussian", hasSlopes = false } = {}) {
  const kernels = 3;
  const numbers = (count, make) => Float64Array.from(times(count * kernels, make));
  const potentials = parents.map(({ length }) => ({
    shape: kernelShapes[shape],
    logWeights: numbers(1, () => random.normal() / 2),
    centres: numbers(length + 1, () => 4 * random.next() - 2),
    bandwidths: numbers(length + 1, () => 0.4 + 0.4 * random.next()),
    slopes: hasSlopes && length > 0 ? numbers((length * (length + 1)) / 2, () => random.next() - 0.5) : undefined,
  }));
  return { graph: { parents, order: [...parents.keys()] }, potentials };
}

/** Integrates the joint density over a box by the midpoint rule. A side is a value, a list of values, or an interval. */
function integrate(prediction, findings, steps = 60) {
  const axes = prediction.potentials.map((_, node) => {
    const finding = findings[node] ?? { low: -7, high: 7 };
    if (typeof finding === "number" || finding.points) return { values: finding.points ?? [finding], width: 1 };
    const width = (finding.high - finding.low) / steps;
    return { values: times(steps, (i) => finding.low + (i + 0.5) * width), width };
  });
  const cells = axes.reduce((all, { values }) => all.flatMap((cell) => values.map((value) => [...cell, value])), [[]]);
  const masses = cells.map((cell) => Math.exp(sum(logDensities(prediction, cell))));
  const total = sum(masses);
  const moment = (f) => sum(cells.map((cell, i) => masses[i] * f(cell))) / total;
  const means = axes.map((_, node) => moment((cell) => cell[node]));
  const stds = axes.map((_, node) => Math.sqrt(moment((cell) => (cell[node] - means[node]) ** 2)));
  return { logEvidence: Math.log(total) + sum(axes.map(({ width }) => Math.log(width))), means, stds };
}

const fork = [[], [0], [0], [2]];
const mixedFindings = [undefined, { points: [-1, 0.5] }, { low: -0.5, high: 2 }, 0.7];
const regionOf = (finding) => (typeof finding === "object" ? finding : undefined);

describe("the grid", () => {
  test.each([{}, { shape: "logistic" }, { shape: "cosine" }, { hasSlopes: true }])(
    "agrees with quadrature of the joint, given a value, a set and a range: %o",
    (design) => {
      const prediction = randomPrediction(fork, new Random(3), design);
      const truth = integrate(prediction, mixedFindings, design.shape === "cosine" ? 120 : 60);
      const posterior = gridPosterior(prediction, mixedFindings, 128, carryOn);
      const digits = design.shape === "cosine" ? 1.5 : 2.7;
      expect(posterior.logEvidence).toBeCloseTo(truth.logEvidence, digits);
      for (const node of [0, 1, 2]) {
        const marginal = marginalOf(posterior, node, mixedFindings[node]);
        expect(marginal.spread().mean).toBeCloseTo(truth.means[node], digits);
        expect(marginal.spread().std).toBeCloseTo(truth.stds[node], digits);
        const mean = sum(marginal.components().map(({ weight, mean }) => weight * mean));
        expect(mean).toBeCloseTo(truth.means[node], 1.5);
      }
    },
  );

  test("is within a total variation of 0.02 of ancestral draws", () => {
    const random = new Random(4);
    const prediction = randomPrediction(fork, random);
    const draws = times(40_000, () => drawOutputs(prediction, random));
    const posterior = gridPosterior(prediction, [], 512, carryOn);
    for (const node of fork.keys()) {
      const counts = new Float64Array(50);
      for (const draw of draws) counts[Math.floor((draw[node] + 6) / 0.24)]++;
      const marginal = marginalOf(posterior, node);
      const mass = (bin) => marginal.mass({ low: 0.24 * bin - 6, high: 0.24 * bin - 5.76 });
      expect(sum(counts.map((count, bin) => Math.abs(count / draws.length - mass(bin)))) / 2).toBeLessThan(0.02);
    }
  });

  test.each([2, 40, -40])("follows a Gaussian chain whose last output is %d, however far out that is", (last) => {
    const { means, stds, logEvidence } = chainMarginals(4, last);
    const findings = [undefined, undefined, undefined, last];
    const posterior = gridPosterior(gaussianChain(4), findings, 128, carryOn);
    expect(posterior.logEvidence).toBeCloseTo(logEvidence, 2);
    const { best } = posterior.maxima();
    polish(gaussianChain(4), findings, best, carryOn);
    for (const node of [0, 1, 2]) {
      const marginal = marginalOf(posterior, node);
      expect(marginal.spread().mean).toBeCloseTo(means[node], 2);
      expect(marginal.quantile(0.975)).toBeCloseTo(means[node] + 1.959964 * stds[node], 2);
      expect(marginal.modes()).toEqual([{ value: expect.closeTo(means[node], 2), probability: expect.closeTo(1, 3) }]);
      expect(best[node]).toBeCloseTo(means[node], 1.5);
    }
  });

  test("resolves a kernel that is a thousand times narrower than its neighbour", () => {
    const [logWeights, centres, bandwidths] = [
      [Math.log(0.3), Math.log(0.7)],
      [1e6 + 50, 1e6],
      [0.01, 10],
    ].map((list) => Float64Array.from(list));
    const potentials = [{ shape: kernelShapes.gaussian, logWeights, centres, bandwidths }];
    const marginal = marginalOf(
      gridPosterior({ graph: { parents: [[]], order: [0] }, potentials }, [], 256, carryOn),
      0,
    );
    expect(marginal.spread().mean).toBeCloseTo(1e6 + 15, 1.5);
    expect(marginal.modes()).toEqual([
      { value: expect.closeTo(1e6 + 50, 3), probability: expect.closeTo(0.3, 2) },
      { value: expect.closeTo(1e6, 2), probability: expect.closeTo(0.7, 2) },
    ]);
  });
});

test.each([false, true])("max-product on a forest equals enumeration (slopes: %s)", (hasSlopes) => {
  const random = new Random(5);
  const prediction = randomPrediction([...fork, []], random, { hasSlopes });
  const values = times(5, () => Float64Array.from(times(4, () => 2 * random.normal())));
  const cells = values.reduce((all, own) => all.flatMap((cell) => Array.from(own, (value) => [...cell, value])), [[]]);
  const logs = cells.map((cell) => sum(logDensities(prediction, cell)));
  const { best, profiles } = maxProduct(prediction, values, carryOn);
  expect([...best]).toEqual(cells[logs.indexOf(Math.max(...logs))]);
  for (const [node, { logHeights }] of profiles().entries()) {
    const truth = Array.from(values[node], (value) => Math.max(...logs.filter((_, i) => cells[i][node] === value)));
    expect([...logHeights]).toEqual(truth.map((log) => expect.closeTo(log, 8)));
  }
});

describe.each([
  ["the grid", fork, (...given) => gridPosterior(...given, 128, carryOn)],
  [
    "particles",
    fork,
    (...given) => particlePosterior(...given, { particles: 1000, iterations: 2 }, new Random(1), carryOn),
  ],
  [
    "joint particles",
    [[], [0], [0, 1], [1, 2]],
    (...given) => jointParticlePosterior(...given, { particles: 3000, iterations: 2 }, new Random(1), carryOn),
  ],
])("%s", (_, parents, run) => {
  test("beliefs and draws keep to the findings, and have the joint's moments", () => {
    const prediction = randomPrediction(parents, new Random(6));
    const { logEvidence, means, stds } = integrate(prediction, mixedFindings);
    const posterior = run(prediction, mixedFindings);
    expect(Math.abs(posterior.logEvidence - logEvidence)).toBeLessThan(0.12);
    const draws = times(1000, (i) => posterior.draw(new Random(2, i)));
    expect(draws.every(([, b, c, d]) => [-1, 0.5].includes(b) && c >= -0.5 && c <= 2 && d === 0.7)).toBe(true);
    for (const node of [0, 1, 2]) {
      const { mean } = marginalOf(posterior, node, regionOf(mixedFindings[node])).spread();
      const drawn = sum(draws.map((draw) => draw[node])) / draws.length;
      for (const found of [mean, drawn]) expect(Math.abs(found - means[node]) / stds[node]).toBeLessThan(0.15);
    }
  });
});

describe.each([false, true])("joint particles, where an output has two parents (slopes: %s)", (hasSlopes) => {
  const prediction = randomPrediction([[], [0], [0, 1]], new Random(8), { hasSlopes });
  const run = (findings) =>
    jointParticlePosterior(prediction, findings, { particles: 2000, iterations: 1 }, new Random(1), carryOn);

  test("describe an output beneath all that is known as quadrature does", () => {
    const findings = [undefined, 0.7, undefined];
    const { means, stds } = integrate(prediction, findings);
    const marginal = marginalOf(run(findings), 2);
    const ofComponents = sum(marginal.components().map(({ weight, mean }) => weight * mean));
    for (const mean of [marginal.spread().mean, ofComponents]) expect(mean).toBeCloseTo(means[2], 1);
    expect(marginal.spread().std).toBeCloseTo(stds[2], 1);
  });

  test("find the peak, and trace each max-marginal from just below", () => {
    const axis = times(241, (i) => i / 20 - 6);
    const highestAt = (a) => Math.max(...axis.map((b) => sum(logDensities(prediction, [a, b, 0.7]))));
    const { best, profiles } = run([undefined, undefined, 0.7]).maxima();
    expect(sum(logDensities(prediction, best))).toBeCloseTo(Math.max(...axis.map(highestAt)), 1);
    const [{ values, logHeights }] = profiles();
    expect(values).toEqual(values.toSorted());
    const shortfalls = values.map((value, i) => highestAt(value) - logHeights[i]);
    expect(Math.min(...shortfalls)).toBeGreaterThan(-0.01);
    expect(Math.max(...shortfalls)).toBeLessThan(0.1);
  });
});

test("a belief confined to some values is their share of the density", () => {
  const prediction = randomPrediction([[]], new Random(9));
  const points = [-1, 0.5, 2];
  const heights = points.map((value) => Math.exp(sum(logDensities(prediction, [value]))));
  const shares = heights.map((height) => height / sum(heights));
  const marginal = marginalOf(gridPosterior(prediction, [{ points }], 32, carryOn), 0, { points });
  const top = shares.indexOf(Math.max(...shares));
  expect(marginal.modes()).toEqual([{ value: points[top], probability: expect.closeTo(shares[top], 9) }]);
  expect([0.99, 1.01].map((factor) => marginal.quantile(factor * shares[0]))).toEqual([-1, 0.5]);
  expect(marginal.mass({ points: [-1, 1, 2] })).toBeCloseTo(shares[0] + shares[2], 9);
  expect(marginal.mass({ low: 0, high: 1 })).toBeCloseTo(shares[1], 9);
});

test("particles' error falls about as the root of their number", () => {
  const prediction = randomPrediction([[], [0], [1]], new Random(7));
  const findings = [undefined, undefined, 1];
  const truth = integrate(prediction, findings).means[0];
  const [few, many] = [25, 400].map((particles) => {
    const squares = times(24, (seed) => {
      const posterior = particlePosterior(
        prediction,
        findings,
        { particles, iterations: 1 },
        new Random(seed),
        carryOn,
      );
      return (marginalOf(posterior, 0).spread().mean - truth) ** 2;
    });
    return Math.sqrt(sum(squares));
  });
  expect(few / many).toBeGreaterThan(2.5);
  expect(few / many).toBeLessThan(8);
});

test.each([undefined, 6])("variational inference finds a Gaussian chain's means (last output: %s)", (last) => {
  const { means, stds } = chainMarginals(4, last);
  const known = Float64Array.of(NaN, NaN, NaN, last ?? NaN);
  const posterior = variationalPosterior(gaussianChain(4), known, { samples: 64, steps: 300 }, new Random(1), carryOn);
  for (const node of [0, 1, 2]) {
    expect(Math.abs(marginalOf(posterior, node).spread().mean - means[node]) / stds[node]).toBeLessThan(0.05);
  }
  // A mean field has the variance of each output given all the others: 1 / (1 / 0.6^2 + 0.8^2 / 0.6^2).
  // Its deviation varies by 0.017 from seed to seed.
  expect(marginalOf(posterior, 1).spread().std).toBeCloseTo(0.6 / Math.sqrt(1.64), 1);
});

test("a large model takes fewer particles", () => {
  const model = {
    graph: gaussianChain(100).graph,
    outputs: times(100, () => ({})),
    statistics: [],
    stored: { meta: { kernels: 100 } },
  };
  const engines = (particles) => new Engines(model, { particles }, "marginals", 0, {});
  expect(engines(2000).choose([])).toBe("particles");
  expect(() => engines(2001)).toThrow("`particles` may be at most 2000");
});

test("every engine stops as soon as it is cancelled", () => {
  const [prediction, random] = [gaussianChain(4), new Random(1)];
  const settings = { particles: 100, iterations: 2, samples: 64, steps: 100 };
  const runs = [
    (check) => gridPosterior(prediction, mixedFindings, 256, check),
    (check) => particlePosterior(prediction, mixedFindings, settings, random, check),
    (check) => jointParticlePosterior(prediction, mixedFindings, settings, random, check),
    (check) => variationalPosterior(prediction, new Float64Array(4).fill(NaN), settings, random, check),
  ];
  for (const run of runs) {
    let checks = 0;
    const check = () => {
      if (++checks === 10) throw new Error("cancelled");
    };
    expect(() => run(check)).toThrow("cancelled");
  }
});
