import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sum } from "../../../src/numeric/arrays.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { trainForks } from "./forks.js";

let server;
const post = (operation, body, model = "tree") => server.post(`/v1/models/${model}/${operation}`, body);
async function ask(operation, body, model?) {
  const reply = await post(operation, body, model);
  expect(reply.status, reply.body.detail).toBe(200);
  return reply.body.results;
}
const near = (value, slack) => expect.toSatisfy((found) => Math.abs(found - value) < slack, `${value} ± ${slack}`);
const shareOf = (results, holds) => results.filter(({ row }) => holds(row)).length / results.length;

beforeAll(async () => {
  server = await startServer();
  await trainForks(server, "tree", { graph: "chain", inference: ["marginals", "max-marginals"] });
  await trainForks(server, "loop", { parents: { b: ["a"], count: ["a", "b"] } });
});
afterAll(() => server.stop());

describe("conditional", () => {
  test("describes every output as the model's own draws do", async () => {
    const [{ targets, engine, exact }] = await ask("conditional", { rows: [{ x: 1 }], quantiles: [0.1], bins: 8 });
    expect([Object.keys(targets), engine, exact]).toEqual([["a", "b", "count"], "grid", false]);
    const draws = await ask("sample", { given: { x: 1 }, count: 4000, seed: 1, withinRange: false });
    const { mean, std, modes, mixture, quantiles, histogram } = targets.b;
    expect(mean).toEqual(near(sum(draws.map(({ row }) => row.b)) / draws.length, 0.05 * std));
    expect(sum(mixture.map((one) => one.weight * one.mean))).toBeCloseTo(mean, 2);
    expect(modes.slice(0, 2)).toEqual([
      { value: near(6, 0.6), probability: near(0.7, 0.08) },
      { value: near(-4, 0.6), probability: near(0.3, 0.08) },
    ]);
    expect(shareOf(draws, ({ b }) => b < quantiles[0].value)).toEqual(near(0.1, 0.02));
    const { edges, probabilities, below, above } = histogram;
    expect(below + sum(probabilities) + above).toBeCloseTo(1, 6);
    expect(probabilities).toEqual(
      probabilities.map((_, i) =>
        near(
          shareOf(draws, ({ b }) => b >= edges[i] && b < edges[i + 1]),
          0.03,
        ),
      ),
    );
    for (const { value, probability } of targets.count.distribution) {
      expect(probability).toEqual(
        near(
          shareOf(draws, ({ count }) => count === value),
          0.03,
        ),
      );
    }
  });

  test.each([
    ["tree", "grid"],
    ["tree", "particles"],
    ["tree", "variational"],
    ["loop", undefined],
  ])("a known child settles its parent: %s, %s", async (model, engine) => {
    const body = { rows: [{ x: 0, b: -5 }], targets: ["a"], event: { a: { lt: 0 } }, engine };
    const [result] = await ask("conditional", body, model);
    expect(result).toMatchObject({
      engine: engine ?? "particles",
      probability: near(1, 0.1),
      targets: { a: { mean: near(-5, 0.6) } },
    });
    expect(await ask("conditional", { ...body, rows: [{ x: 1 }, ...body.rows] }, model)).toContainEqual(result);
  });

  test("the inference network answers for the inputs alone", async () => {
    const rows = [{ x: 0 }, { x: 0, b: -5 }];
    const [plain, informed] = await ask("conditional", {
      rows,
      targets: ["a"],
      event: { a: { gt: 0 } },
      engine: "rin",
    });
    expect(plain).toMatchObject({ engine: "rin", probability: near(0.7, 0.1) });
    expect(informed.error.message).toMatch(/knows only the inputs.*"grid"/);
    const chosen = await ask("conditional", { rows, targets: ["a"] }, "loop");
    expect(chosen.map(({ engine }) => engine)).toEqual(["rin", "particles"]);
  });

  test("an event on two outputs heeds their tie, and one of values is their density", async () => {
    const chance = async (event, row = {}) => (await ask("conditional", { rows: [{ x: 0, ...row }], event }))[0];
    expect((await chance({ a: { gt: 0 }, b: { lt: 0 } })).probability).toBeLessThan(0.03);
    const [{ logProbability }] = await ask("marginal", { rows: [{ x: 0, a: 5, b: 5.2 }] });
    expect(await chance({ a: 5, b: 5.2 })).toMatchObject({
      density: true,
      logProbability: expect.closeTo(logProbability, 9),
    });
    expect(await chance({ a: { gt: 6 } }, { a: 5 })).toMatchObject({ probability: 0, logProbability: null });
  });

  test("leaveOneOut describes each output given the others", async () => {
    const row = { x: 0, a: 5, b: 5, count: 12 };
    const [{ targets }] = await ask("conditional", { rows: [row], targets: ["a", "b"], leaveOneOut: true });
    const [alone] = await ask("conditional", { rows: [row], targets: ["b"] });
    expect(targets.b).toEqual(alone.targets.b);
  });
});

test.each(["grid", "particles", "variational", "rin"])(
  "mpe by %s finds the heavier side, and its profiles peak there",
  async (engine) => {
    const [{ row, logProbability, maxMarginals, exact }] = await ask("mpe", {
      rows: [{ x: 1 }],
      engine,
      maxMarginals: true,
    });
    expect([row, exact]).toEqual([{ x: 1, a: near(6, 0.6), b: near(6, 0.6), count: near(12, 1.5) }, false]);
    expect(logProbability).toBeCloseTo((await ask("marginal", { rows: [row] }))[0].logProbability, 9);
    const { values, heights } = maxMarginals.b;
    expect(values[heights.indexOf(1)]).toEqual(near(row.b, 0.6));
  },
);

test("an output with two parents is described as the model's draws are, and mpe keeps what is known", async () => {
  const given = { x: 0, a: -5 };
  const [{ targets, engine }] = await ask("conditional", { rows: [given], targets: ["count"] }, "loop");
  const draws = await ask("sample", { given, count: 1000, seed: 1, withinRange: false }, "loop");
  const mean = sum(draws.map(({ row }) => row.count)) / draws.length;
  expect([engine, targets.count.mean]).toEqual(["particles", near(mean, 0.15 * targets.count.std)]);
  const [{ row, maxMarginals }] = await ask("mpe", { rows: [given], maxMarginals: true }, "loop");
  expect(row).toEqual({ ...given, b: near(-5, 0.6), count: near(3, 1.5) });
  expect(Object.keys(maxMarginals)).toEqual(["b", "count"]);
});

test("a set of values is filled with its likely member, and the other outputs follow it", async () => {
  const rows = [{ x: 0, a: { in: [-5, 0.5, 20] } }];
  const filled = { row: { a: -5, b: near(-5, 0.6) } };
  for (const strategy of ["mean", "median", "mode"])
    expect(await ask("impute", { rows, strategy })).toMatchObject([filled]);
  expect(await ask("mpe", { rows, targets: ["a", "b"] })).toMatchObject([filled]);
});

test("mpe keeps to a range, and sums out what is not a target", async () => {
  const [{ row }] = await ask("mpe", { rows: [{ x: 0, count: { lte: 5 } }] });
  expect(row).toEqual({ x: 0, a: near(-5, 0.6), b: near(-5, 0.6), count: near(3, 1.5) });
  const [some] = await ask("mpe", { rows: [{ x: 0 }], targets: ["b"] });
  const [{ targets, logProbability }] = await ask("conditional", {
    rows: [{ x: 0 }],
    targets: ["b"],
    event: { b: some.row.b },
  });
  expect(some).toMatchObject({ row: { x: 0, b: expect.closeTo(targets.b.mode, 3) }, logProbability });
});

test("impute fills the outputs, and warns of a missing input", async () => {
  const rows = [{ x: 0, b: 5 }];
  const [{ targets }] = await ask("conditional", { rows, targets: ["a"], quantiles: [0.5] });
  const { mean, mode, quantiles, std } = targets.a;
  for (const [strategy, a] of Object.entries({ mean, mode, median: quantiles[0].value, sample: near(5, 3) })) {
    const [result] = await ask("impute", { rows, strategy, seed: 1 });
    expect(result).toMatchObject({ row: { x: 0, a, b: 5 }, filled: { a: { std } }, engine: "grid", exact: false });
    expect(Number.isInteger(result.row.count)).toBe(true);
  }
  expect((await post("impute", { rows: [{ b: 5 }] })).body.warnings).toEqual([
    expect.stringContaining("missing input"),
  ]);
});

test.each([
  ["tree", { a: -5 }, {}, "ancestral"],
  ["tree", { b: -5 }, {}, "grid"],
  ["tree", { count: { lte: 5 } }, { particles: 200 }, "particles"],
  ["tree", { b: -5 }, { engine: "variational" }, "variational"],
  ["loop", { count: 3 }, {}, "particles"],
])("sample on %s given %o", async (model, known, options, engine) => {
  const body = { given: { x: 0, ...known }, count: 200, seed: 2, ...options };
  const draws = await ask("sample", body, model);
  expect(draws[0]).toMatchObject({ engine, exact: engine === "ancestral" });
  expect(shareOf(draws, ({ a, b, count }) => a < 0 && b < 0 && count < 8)).toBeGreaterThan(0.9);
  expect(await ask("sample", { ...body, count: 3 }, model)).toEqual(draws.slice(0, 3));
});

test.each([
  ["conditional", { targets: ["x"] }, "tree", "unsupported-operation", /is an input.*"auto"/],
  ["conditional", { event: { x: 1 } }, "tree", "unsupported-operation", /is an input/],
  ["conditional", { engine: "grid" }, "loop", "unsupported-operation", /at most one parent/],
  ["conditional", { engine: "rin", event: { a: 1, b: 1 } }, "tree", "unsupported-operation", /vary together/],
  ["conditional", { engine: "grid", particles: 50 }, "tree", "invalid-request", /`particles` is for the engine/],
  ["conditional", { gridPoints: 5000 }, "tree", "invalid-request", /2048/],
  ["mpe", { engine: "rin" }, "loop", "unsupported-operation", /train with "max-marginals"/],
  ["mpe", { targets: ["a"], maxMarginals: true }, "tree", "invalid-request", /Leave out `targets`/],
])("%s refuses %o", async (operation, options, model, code, detail) => {
  expect(await post(operation, { rows: [{ x: 0 }], ...options }, model)).toMatchObject(problem(422, code, detail));
});

test("a row that an engine cannot take fails alone, and a wild one gives no NaN", async () => {
  const rows = [
    { x: { gt: 0 } },
    { x: 0, b: { gt: 1, lt: 0 } },
    { x: 0, b: { gt: 30 } },
    { x: 1e9, b: 1e6 },
    { x: 0, b: 1e300 },
  ];
  for (const [model, engine] of [
    ["tree", "grid"],
    ["tree", "particles"],
    ["tree", "variational"],
    ["loop", "particles"],
  ]) {
    for (const operation of ["conditional", "mpe", "impute"]) {
      const options = { grid: { gridPoints: 32 }, particles: { particles: 20 }, variational: { steps: 5 } }[engine];
      const results = await ask(
        operation,
        { rows, ...options, ...(operation === "conditional" && { targets: ["a"] }) },
        model,
      );
      const empty = engine === "variational" ? "unsupported-operation" : "impossible-evidence";
      expect(results.slice(0, 2).map(({ error }) => error.code)).toEqual(["unsupported-operation", empty]);
      expect(JSON.stringify(results), `${operation} by ${engine}`).not.toMatch(/null|\[\]/);
    }
  }
});
