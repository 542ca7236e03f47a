import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

const names = ["a", "b", "c", "d", "e", "f"];
let server;
beforeAll(async () => {
  server = await startServer();
  const basket = (random) => {
    let last = false;
    return Object.fromEntries([
      ...names.map((name) => {
        last = random.next() < (last ? 0.7 : 0.2);
        return [name, last ? "yes" : "no"];
      }),
      ["price", random.normal()],
    ]);
  };
  await server.upload("baskets", csvOf(400, basket));
  await server.train("priced", { dataset: "baskets", learner: "chow-liu", seed: 1 });
  await server.train("tree", { dataset: "baskets", learner: "chow-liu", exclude: ["price"], seed: 1 });
});
afterAll(() => server.stop());

const run = async (model, operation, request) => {
  const { body } = await server.runJob(`/v1/models/${model}/${operation}`, request);
  expect(body.error ?? body.detail).toBeUndefined();
  return body.result.metrics;
};
const probabilities = async (model, rows) =>
  (await server.post(`/v1/models/${model}/marginal`, { rows })).body.results.map(({ probability }) => probability);
const every = Array.from({ length: 64 }, (_, bits) =>
  Object.fromEntries(names.map((name, i) => [name, (bits >> i) & 1 ? "yes" : "no"])),
);
const taken = (row) => names.filter((name) => row[name] === "yes").length;
const total = (numbers) => numbers.reduce((a, b) => a + b);

test("a model is sampled under a cardinality constraint", async () => {
  const { logPartitionFunction } = await run("tree", "multiply", {
    rules: [{ count: names, exactly: 2 }],
    saveAs: "two",
  });
  expect(Math.exp(logPartitionFunction)).toBeCloseTo(
    total(
      await probabilities(
        "tree",
        every.filter((row) => taken(row) === 2),
      ),
    ),
    9,
  );
  const { results } = (await server.post("/v1/models/two/sample", { count: 2000, seed: 1 })).body;
  expect(new Set(results.map(({ row }) => taken(row)))).toEqual(new Set([2]));
});

test("an imported PSDD multiplies by rules, by itself and by a model on another vtree", async () => {
  const form = new FormData();
  for (const format of ["psdd", "vtree"]) {
    const { body } = await server.get(`/v1/models/tree/export?format=${format}`);
    form.append("file", new Blob([body]), `tree.${format}`);
  }
  const columns = names.map((name) => ({ name, type: "categorical", categories: ["no", "yes"] }));
  form.append("metadata", JSON.stringify({ columns: columns.toReversed() }));
  expect((await server.post("/v1/models/file/import", form)).status).toBe(201);
  const own = await probabilities("file", every);
  for (const [request, factors] of [
    [{ rules: ["if a = yes then c = no"] }, every.map(({ a, c }) => Number(a === "no" || c === "no"))],
    [{ other: "file" }, own],
    [{ other: "tree" }, await probabilities("tree", every)],
  ]) {
    const { logPartitionFunction } = await run("file", "multiply", { ...request, saveAs: "filed" });
    const expected = own.map((p, row) => expect.closeTo((p * factors[row]) / Math.exp(logPartitionFunction), 12));
    expect(await probabilities("filed", every)).toEqual(expected);
  }
});

test("two stored models multiply, once a column of real numbers is summed out", async () => {
  const refused = await server.post("/v1/models/tree/multiply", { other: "priced", saveAs: "both" });
  expect(refused).toMatchObject(problem(422, "unsupported-operation", /other model.*"price".*sum-out/));
  expect(await run("priced", "sum-out", { columns: ["price", "f"], saveAs: "plain" })).toMatchObject({
    method: "dropped-leaves",
  });
  const { logPartitionFunction } = await run("tree", "multiply", { other: "plain", saveAs: "both" });
  const [a, b] = [
    await probabilities("tree", every),
    await probabilities(
      "priced",
      every.map((row) => ({ ...row, f: null })),
    ),
  ];
  expect(await probabilities("both", every)).toEqual(
    a.map((p, i) => expect.closeTo((p * b[i]) / Math.exp(logPartitionFunction), 9)),
  );
});

test("a model with hidden variables is held to a rule too", async () => {
  await server.train("hidden", { dataset: "baskets", learner: "hclt", exclude: ["price"], seed: 1 });
  const { logPartitionFunction } = await run("hidden", "multiply", { rules: ["a and not f"], saveAs: "held" });
  expect(Math.exp(logPartitionFunction)).toBeCloseTo((await probabilities("hidden", [{ a: "yes", f: "no" }]))[0], 9);
});

test("after sum-out, mpe is the exact peak of the marginal", async () => {
  expect(await run("tree", "sum-out", { columns: ["b", "d"], saveAs: "four" })).toMatchObject({ method: "rebuilt" });
  const [best] = (await server.post("/v1/models/four/mpe", { rows: [{}] })).body.results;
  const peak = Math.max(
    ...(await probabilities(
      "tree",
      every.map((row) => ({ ...row, b: null, d: null })),
    )),
  );
  expect(best.exact).toBe(true);
  expect((await probabilities("tree", [best.row]))[0]).toBeCloseTo(peak, 9);
});

test.each([
  ["multiply", {}, "invalid-request", /"other".*"rules"/],
  ["multiply", { rules: ["g = yes"] }, "unknown-column", /"g"/],
  ["sum-out", { columns: ["g"] }, "unknown-column", /"g"/],
  ["sum-out", { columns: names }, "invalid-request", /Leave at least one/],
])("%s with %j is refused before there is a job", async (operation, request, code, detail) => {
  const reply = await server.post(`/v1/models/tree/${operation}`, { ...request, saveAs: "never" });
  expect(reply).toMatchObject(problem(422, code, detail));
});
