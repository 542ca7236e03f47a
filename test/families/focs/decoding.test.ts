import { afterAll, beforeAll, expect, test } from "vitest";
import { sum } from "../../../src/numeric/arrays.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

const values = { a: [0, 1], level: [3, 4, 5], shade: ["dark", "light", "mid"], x: [0, 1], y: ["no", "yes"] };
const everyRow = Object.entries(values).reduce(
  (rows, [name, own]) => rows.flatMap((row) => own.map((value) => ({ ...row, [name]: value }))),
  [{}],
);

function reading(random) {
  const [a, level, shade] = [+(random.next() < 0.7), 3 + random.below(3), values.shade[random.below(3)]];
  const noisy = (truth) => +truth ^ +(random.next() < 0.05);
  const [x, y] = [noisy(a ^ +(shade === "mid")), values.y[noisy(a + level > 4)]];
  return { x, a, y, level, shade, weight: random.normal() };
}

let server;
const quick = { hiddenLayers: [8], restarts: 1, epochs: 20 };
const train = (name, options, request = {}) =>
  server.train(name, {
    dataset: "readings",
    learner: "focs",
    exclude: ["weight"],
    seed: 1,
    options: { ...quick, ...options },
    ...request,
  });
const post = (model, operation, request) => server.post(`/v1/models/${model}/${operation}`, request);
const ask = async (...request) => (await post(...request)).body.results;
const compile = (model, request) => server.runJob(`/v1/models/${model}/compile`, { saveAs: "circuit", ...request });

/** The probability of every whole row, which the model gives with no solver and no circuit. */
let joint;
const agreeing = (given) =>
  joint.filter(({ row }) =>
    Object.entries(given).every(([name, cell]) => (cell.in ?? [cell]).map(String).includes(`${row[name]}`)),
  );

beforeAll(async () => {
  server = await startServer();
  await server.upload("readings", csvOf(800, reading));
  await train("both", { targets: ["x", "y"] });
  await compile("both");
  joint = (await ask("both", "mpe", { rows: everyRow })).map(({ row, logProbability }) => ({
    row,
    p: Math.exp(logProbability),
  }));
});
afterAll(() => server.stop());

const questions = [{}, { x: 1, y: "no" }, { x: 0, y: "yes", a: 1 }, { y: "yes", level: { in: [3, 4] } }];
const massOf = (given) => sum(agreeing(given).map(({ p }) => p));

test("the circuit's marginals are those of the planted priors and tables", async () => {
  const results = await ask("circuit", "marginal", { rows: questions });
  expect(results.map(({ probability }) => probability)).toEqual(questions.map((row) => expect.closeTo(massOf(row), 9)));
  expect(massOf({ a: 1 })).toBeCloseTo(0.7, 1);
  for (const [given, child] of [
    [{ a: 1, shade: "dark" }, { x: 1 }],
    [{ a: 1, shade: "mid" }, { x: 0 }],
    [{ a: 0, level: 4 }, { y: "no" }],
  ]) {
    expect(massOf({ ...given, ...child }) / massOf(given)).toBeGreaterThan(0.85);
  }
});

test.each(["both", "circuit"])("mpe on %s is the best of all rows", async (model) => {
  const results = await ask(model, "mpe", { rows: questions });
  for (const [i, { row, logProbability, exact }] of results.entries()) {
    const best = expect.closeTo(Math.max(...agreeing(questions[i]).map(({ p }) => p)), 9);
    expect([Math.exp(logProbability), massOf(row), exact]).toEqual([best, best, true]);
  }
});

test("mpe sums out a child that is not a target, and says what it cannot do", async () => {
  const request = { rows: [{ x: 1 }], targets: ["a", "level", "shade"] };
  const [own] = await ask("both", "mpe", request);
  const best = Math.max(...agreeing({ x: 1 }).map(({ row: { y: _, ...rest } }) => massOf(rest)));
  expect(own).toMatchObject({ logProbability: expect.closeTo(Math.log(best), 9), exact: true });
  expect(own.row).not.toHaveProperty("y");
  const rows = [{ x: 1 }, { level: 9, shade: "mid" }];
  const codes = (await ask("both", "mpe", { rows, targets: ["a"] })).map(({ error }) => error.code);
  expect(codes).toEqual(["unsupported-operation", "impossible-evidence"]);
  for (const hurry of [{ timeLimitSeconds: 1e-9 }, { method: "max-product" }]) {
    expect(await ask("both", "mpe", { rows: [{ x: 1 }], ...hurry })).toMatchObject([{ row: { x: "1" }, exact: false }]);
  }
});

test("one target with step units compiles to its own conditional, within the budget", async () => {
  await train("one", { activation: "step" }, { target: "y", exclude: ["weight", "x"] });
  await compile("one", { saveAs: "one-circuit" });
  const request = { rows: everyRow.map(({ x: _, y: __, ...parents }) => parents), targets: ["y"] };
  const chances = async (model) =>
    (await ask(model, "conditional", request)).map(({ targets }) => targets.y.distribution[1].probability);
  expect(await chances("one-circuit")).toEqual((await chances("one")).map((p) => expect.closeTo(p, 9)));
  expect((await compile("one", { maxNodes: 5 })).body.error.code).toBe("limit-exceeded");
});

test("a model that cannot be reasoned with says how to train one that can", async () => {
  await train("relu", { restarts: 1, epochs: 1 }, { target: "x", exclude: [] });
  const refusal = problem(422, "unsupported-operation", /"activation": "step".*"weight"/);
  expect(await post("relu", "compile", { saveAs: "no" })).toMatchObject(refusal);
  expect(await post("relu", "mpe", { rows: [{}] })).toMatchObject(refusal);
});

test.each([
  [{}, {}, /either `target`/],
  [{ targets: ["x"] }, { target: "y" }, /either `target`/],
  [{ targets: ["x"], activation: "relu" }, {}, /step units/],
  [{ targets: ["x", "shade"] }, {}, /"shade" must have two/],
  [{ targets: ["z"] }, {}, /"z"/],
  [{ targets: ["x"] }, { exclude: [] }, /Leave out "weight"/],
  [{ targets: ["x"] }, { exclude: ["a", "y", "level", "shade", "weight"] }, /Keep another/],
])("training with %j and %j is refused before there is a job", async (options, request, detail) => {
  const refusal = { status: 422, body: { detail: expect.stringMatching(detail) } };
  expect(await train("no", options, request)).toMatchObject(refusal);
});
