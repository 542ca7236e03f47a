import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { bell, category, circuit, DET, GAU, MIX, product, sum, table } from "../support/circuits.js";
import { logMarginal } from "../support/oracle.js";
import { startServer } from "../support/server.js";
import { csvOf } from "../support/tables.js";
import { total } from "./support.js";

/** Its entropy is log 2 + 0.325 + 1.419 = 2.44 nats, and with the columns taken as independent about 3.1. */
function animal(random) {
  const isLarge = random.next() < 0.5;
  return {
    kind: isLarge ? "large" : "small",
    coat: isLarge === random.next() < 0.9 ? "dark" : "pale",
    size: (isLarge ? 2 : 0) + random.normal(),
  };
}

const coins = (random) => Object.fromEntries(Array.from({ length: 12 }, (_, i) => [`c${i}`, "ht"[random.below(2)]]));

let server;
beforeAll(async () => {
  server = await startServer();
  await server.upload("animals", csvOf(400, animal));
  await server.upload("unseen", csvOf(500, animal, 2));
  await server.upload("few", csvOf(20, coins));
  await server.upload("coins", csvOf(100, coins, 2));
});
afterAll(() => server.stop());

async function succeed(path, request) {
  const { body } = await server.runJob(`/v1/models/${path}`, request);
  expect(body, JSON.stringify(body)).toMatchObject({ status: "succeeded" });
  return body.result;
}
const ask = async (path, request) => (await server.post(`/v1/models/${path}`, request)).body;
const scoreOf = async (model, dataset) => (await succeed(`${model}/evaluate`, { dataset })).summary.meanLogProbability;
const probabilityOf = async (model, row) => (await ask(`${model}/marginal`, { rows: [row] })).results[0].probability;

describe.each(["em", "adam"])("with %s", (optimiser) => {
  it.each([
    ["hclt", { states: 4 }, -2.6],
    ["rat-spn", { leaves: 3, repetitions: 2 }, -2.6],
    ["learn-spn", {}, -2.7],
    ["chow-liu", {}, -2.7],
    ["independent", {}, -3.25],
  ])("%s learns a table", async (learner, shape, least) => {
    const options = { ...shape, optimiser, epochs: 25, batchSize: 100, sharpness: { mu: 0.001 } };
    const { model, metrics } = await succeed("fit/train", { dataset: "animals", learner, options, seed: 1 });
    expect(await scoreOf(model, "unseen")).toBeGreaterThan(least);
    expect(metrics).toMatchObject({
      mu: 0.001,
      curve: expect.arrayContaining([expect.objectContaining({ epoch: 1 })]),
    });
  });

  const options = { optimiser, states: 6, epochs: 30, pseudocount: 0, earlyStopping: false, scoreEvery: 5 };
  const memorise = (sharpness) =>
    succeed("fit/train", {
      ...{ dataset: "few", validation: "coins", learner: "hclt", seed: 1 },
      options: { ...options, learningRate: 0.3, sharpness },
    });

  it("validation picks a mu that overfits less, and the curve shows the model's own scores", async () => {
    const plain = await memorise({ mu: 0 });
    const { model, metrics } = await memorise({ mu: "validate", grid: [0, 1] });
    const [withNone, withOne] = metrics.trials.map((trial) => trial.validationLogLikelihood);
    expect([metrics.mu, withNone]).toEqual([1, plain.metrics.validationLogLikelihood]);
    expect(withOne).toBeGreaterThan(withNone + 1);
    expect(metrics.curve.map(({ epoch }) => epoch)).toEqual([5, 10, 15, 20, 25, 30]);
    const { summary } = await succeed(`${model}/sharpness`, { dataset: "few" });
    expect(metrics.curve.at(-1).sharpness).toBeCloseTo(summary.meanTrace, 8);
    expect(summary.meanTrace).toBeLessThan(plain.metrics.curve.at(-1).sharpness);
    expect(summary.validationLogLikelihood).toBeCloseTo(await scoreOf(model, "coins"), 9);
  });

  const variant = optimiser === "em" ? { step: "cubic" } : { penalty: "logit" };
  it.each([{ mu: "adaptive" }, { mu: "layerwise" }, { mu: 1, ...variant }])("%j changes the fit", async (sharpness) => {
    const [plain, { model, metrics }] = [await memorise({ mu: 0 }), await memorise(sharpness)];
    expect(await probabilityOf(model, {})).toBeCloseTo(1, 9);
    expect(metrics.validationLogLikelihood).toBeGreaterThan(plain.metrics.validationLogLikelihood);
    if (sharpness.mu === "adaptive") expect(metrics.mu).toBe(metrics.curve.at(-2).mu);
  });

  describe("update", () => {
    const coin = circuit([category("A", "x", "y")], [table("A", 1, 0), table("A", 0, 1), sum([0, 1], [0.9, 0.1])]);
    const tails = Array(100).fill({ A: "y" });
    async function updated(document, request) {
      await server.importModel("old", document);
      return succeed("old/update", { optimiser, seed: 1, ...request });
    }

    it.each([
      [{}, 0.55],
      [{ batchSize: 25, learningRate: 0.2 }, 0.55],
      [{ pseudocount: 200 }, 0.525],
    ])("with %j lets earlier rows keep their weight", async (request, expected) => {
      const { model } = await updated(coin, { rows: tails, ...request });
      expect(Math.abs((await probabilityOf(model, { A: "y" })) - expected)).toBeLessThan(0.01);
    });

    it("moves Gaussians, and keeps zeros under a pseudocount", async () => {
      const rows = [6, 7, 8].map((X) => ({ X }));
      const { model } = await updated(circuit(GAU.columns, [bell("X", 5, 1)]), { rows, priorRows: 3 });
      const { results } = await ask(`${model}/conditional`, { rows: [{}], targets: ["X"] });
      expect(results[0].targets.X.mean).toBeCloseTo(6, 1);
      const smoothed = await updated(DET, { rows: [{ A: "y", B: "u" }], pseudocount: 5 });
      expect(await probabilityOf(smoothed.model, { A: "x", B: "v" })).toBe(0);
    });

    it("flattens by a mu that is given, chosen or adapted", async () => {
      const rows = Array.from({ length: 100 }, (_, i) => ({ A: i % 10 ? "x" : "y" }));
      const flat = await updated(coin, { rows, sharpness: { mu: 50 } });
      expect(await probabilityOf(flat.model, { A: "y" })).toBeGreaterThan(0.15);
      const { metrics } = await updated(coin, {
        rows: tails,
        forget: 1,
        sharpness: { mu: "validate", grid: [1e4, 0] },
      });
      const [strong, none] = metrics.trials.map((trial) => trial.validationLogLikelihood);
      expect(strong).not.toBe(none);
      expect(metrics.mu).toBe(strong > none ? 1e4 : 0);
      const adapted = await updated(coin, {
        rows: tails,
        sharpness: { mu: "adaptive" },
        epochs: 6,
        earlyStopping: false,
        scoreEvery: 2,
      });
      expect(adapted.metrics).toMatchObject({ epochs: 6, mu: adapted.metrics.curve[1].mu });
      expect(adapted.metrics.mu).toBeGreaterThan(0);
    });
  });
});

it("says what to change in options that cannot be met", async () => {
  await server.importModel("mix", MIX);
  const update = (request) => ask("mix/update", { rows: [{ A: "x" }], ...request });
  expect((await update({ sharpness: { mu: 1, penalty: "raw" } })).detail).toMatch(/"optimiser": "adam"/);
  expect((await update({ optimiser: "adam", sharpness: { mu: 1, step: "cubic" } })).detail).toMatch(/is for EM/);
  expect((await update({ sharpness: { mu: 1, grid: [1] } })).detail).toMatch(/needs "mu": "validate"/);
  expect((await update({ sharpness: { mu: -1 } })).status).toBe(422);
  const train = (learner, options) => server.post("/v1/models/none/train", { dataset: "few", learner, options });
  for (const learner of ["hclt", "learn-spn", "chow-liu", "rat-spn", "independent"]) {
    expect((await train(learner, { sharpness: { mu: 1, grid: [1] } })).status, learner).toBe(422);
  }
  expect((await train("learn-spn", { split: "rdc", significance: 0.1 })).body.detail).toMatch(
    /takes "correlationThreshold"/,
  );
  const options = { sharpness: { mu: "validate" } };
  const { body } = await server.train("none", { dataset: "few", learner: "hclt", options });
  expect(body.error.message).toMatch(/needs validation rows/);
});

describe("the operation sharpness", () => {
  const bells = [bell("X", 0, 1), bell("X", 2, 1), sum([0, 1], [0.3, 0.7])];
  const columns = [...GAU.columns, category("A", "x", "y")];
  const shared = circuit(columns, [
    ...[...bells, table("A", 0.2, 0.8), table("A", 0.9, 0.1)],
    ...[product(2, 3), product(2, 4), sum([5, 6], [0.5, 0.5])],
  ]);
  beforeAll(async () => {
    await server.importModel("mix", MIX);
    await server.importModel("det", DET);
    await server.importModel("shared", shared);
  });

  it("gives a mixture's trace, Hessian, eigenvalue and overfitting as worked out by hand", async () => {
    const [a, b] = [0.25 / 0.182, 0.08 / 0.182];
    const { summary } = await ask("mix/sharpness", {
      rows: [{ A: "x", B: "u" }, { A: "nonsense" }],
      ...{ perRow: true, hessian: true, eigenvalues: 1, logitPenalty: true },
      validationLogLikelihood: 1.5 * Math.log(0.182),
    });
    const trace = expect.closeTo(a * a + b * b, 12);
    expect(summary).toMatchObject({
      ...{ rows: 1, failedRows: 1, trace, rowTraces: [trace, null], layers: [{ firstEdge: 0, edges: 2, trace }] },
      degreeOfOverfitting: expect.closeTo(50, 9),
      logitPenalty: expect.closeTo(2 * (0.6 * a - 0.6) ** 2, 12),
      eigenvalues: [{ value: trace }],
      hessian: { method: "tree", edges: [{ weight: 0.6 }, { weight: 0.4 }] },
    });
    expect(summary.hessian.matrix[0]).toEqual([expect.closeTo(a * a, 12), expect.closeTo(a * b, 12)]);
  });

  it("finds a shared circuit's eigenvalues with and without its block, and they add up to the trace", async () => {
    const rows = [{ X: 0, A: "x" }, { X: 3, A: "y" }, { A: "y" }];
    const byBlock = (await ask("shared/sharpness", { rows, hessian: true, eigenvalues: 9 })).summary;
    const values = (await ask("shared/sharpness", { rows, eigenvalues: 9 })).summary.eigenvalues.map(
      ({ value }) => value,
    );
    expect(byBlock.hessian.method).toBe("tangent");
    expect(byBlock.eigenvalues.map(({ value }) => expect.closeTo(value, 9))).toEqual(values);
    expect(total(values)).toBeCloseTo(byBlock.meanTrace, 9);
  });

  it("draws landscapes through the model's own loss, the same for the same seed", async () => {
    const rows = [{ X: 0.5, A: "x" }];
    const draw = async (landscape) => (await ask("shared/sharpness", { rows, landscape, seed: 4 })).summary.landscape;
    const [line, plane] = [await draw({ points: 3, radius: 2 }), await draw({ points: 3, radius: 2, dimensions: 2 })];
    expect(line.offsets).toEqual([-2, 0, 2]);
    expect(line.losses[1]).toBeCloseTo(-logMarginal(shared, rows[0]), 12);
    expect(plane.losses.map((losses) => losses[1])).toEqual(line.losses);
    expect(new Set(plane.losses.flat()).size).toBe(9);
  });

  it("passes over impossible rows, and refuses what it cannot give", async () => {
    const impossible = { A: "x", B: "v" };
    const { summary } = await ask("det/sharpness", { rows: [impossible, { A: "x", B: "u" }], perRow: true });
    expect(summary).toMatchObject({ rows: 1, impossibleRows: 1, rowTraces: [null, expect.closeTo(1 / 0.16, 9)] });
    expect((await ask("det/sharpness", { rows: [impossible] })).detail).toMatch(/at least one row/);
    expect((await ask("det/sharpness", { rows: [{}], hessian: true, edges: [2] })).detail).toMatch(/no edge 2/);
    const { model } = await succeed("big/train", {
      dataset: "few",
      learner: "hclt",
      options: { states: 100, epochs: 0 },
    });
    expect(await ask(`${model}/sharpness`, { rows: [{}], hessian: true })).toMatchObject({ code: "limit-exceeded" });
  });
});
