import { afterAll, beforeAll, expect, test } from "vitest";
import { sum } from "../../../src/numeric/arrays.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf, rowsOf } from "../../support/tables.js";

let server;

/** Late with probability 0.9 if at least three of five things go wrong, and else 0.1. */
function parcel(random) {
  const [rain, strike, rush] = [0, 1, 2].map(() => random.below(2));
  const depot = ["north", "south", "west"][random.below(3)];
  const km = 1000 * random.below(2) + Math.round(1000 * random.next()) / 100;
  const troubles = rain + strike + rush + +(depot === "west") + +(km > 500);
  const late = random.next() < (troubles >= 3 ? 0.9 : 0.1) ? "yes" : "no";
  return { rain, strike, rush, late, depot, km, weight: random.next() < 0.2 ? null : random.next() };
}
const fresh = rowsOf(500, parcel, 2);
const worst = { rain: 1, strike: 1, rush: 1, depot: "west", km: 1004, weight: 0.5 };

const train = (name, options, request = {}) =>
  server.train(name, { dataset: "parcels", learner: "focs", target: "late", seed: 1, options, ...request });
const post = (model, operation, request) => server.post(`/v1/models/${model}/${operation}`, request);
const answers = async (model, rows) => (await post(model, "conditional", { rows })).body.results;
const lossOf = async (model) => (await post(model, "evaluate", { rows: fresh })).body.summary.logLoss;
const chanceIn = ({ targets }) => targets.late.distribution[1].probability;

let metrics;
beforeAll(async () => {
  server = await startServer();
  await server.upload("parcels", csvOf(2000, parcel));
  ({ metrics } = (await train("late", { restarts: 1 })).body.result);
});
afterAll(() => server.stop());

test("the contexts tile the line and the rows, and the two largest are the planted ones", () => {
  const { contexts } = metrics;
  expect(metrics.positive).toBe("yes");
  expect(contexts.map(({ from }) => from)).toEqual([undefined, ...contexts.slice(0, -1).map(({ to }) => to)]);
  expect(sum(contexts.map(({ rows }) => rows))).toBe(2000);
  const largest = contexts.toSorted((a, b) => b.rows - a.rows).slice(0, 2);
  expect(largest.map(({ probability }) => probability).sort()).toEqual([
    expect.closeTo(0.1, 1),
    expect.closeTo(0.9, 1),
  ]);
});

test("each context's probability is the add-one share of the training rows that `conditional` puts in it", async () => {
  const rows = rowsOf(2000, parcel);
  const results = await answers("late", rows);
  for (const [context, { probability, rows: count }] of metrics.contexts.entries()) {
    const own = rows.filter((_, row) => results[row].context === context);
    expect(own).toHaveLength(count);
    expect(probability).toBeCloseTo((own.filter(({ late }) => late === "yes").length + 1) / (count + 2), 12);
    expect(chanceIn(results.find((result) => result.context === context))).toBe(probability);
  }
});

test("`evaluate` gives the loss of those answers", async () => {
  const chances = (await answers("late", fresh)).map(chanceIn);
  const logs = fresh.map(({ late }, row) => Math.log(late === "yes" ? chances[row] : 1 - chances[row]));
  const rows = [...fresh, worst, { ...worst, km: "far" }];
  const { summary } = (await post("late", "evaluate", { rows })).body;
  expect(summary).toMatchObject({ rows: 501, targetRows: 500, failedRows: 1 });
  expect(summary.logLoss).toBeCloseTo(-sum(logs) / 500, 12);
});

test("every method nears the entropy of 0.325, but a tree needs many more contexts", async () => {
  await train("steps", { activation: "step", restarts: 1, hiddenLayers: [4] });
  await train("mlp", { method: "mlp", restarts: 1 });
  await train("tree", { method: "tree", maxContexts: 32 });
  await train("stump", { method: "tree", maxContexts: 4 });
  for (const model of ["late", "steps", "mlp", "tree"]) expect(await lossOf(model), model).toBeLessThan(0.42);
  expect(await lossOf("stump")).toBeGreaterThan(0.5);
});

test("a tree's leaves are add-one shares too", async () => {
  await train("leaf", { method: "tree", maxContexts: 1 }, { validation: "parcels" });
  const late = rowsOf(2000, parcel).filter((row) => row.late === "yes").length;
  expect(chanceIn((await answers("leaf", [worst]))[0])).toBeCloseTo((late + 1) / 2002, 12);
});

test("a gap is marked, a range fails its row, and a huge number does no harm", async () => {
  const rows = [worst, { ...worst, depot: null }, { ...worst, km: { gte: 5 } }, { ...worst, weight: 1e308 }];
  const { results, warnings } = (await post("late", "conditional", { rows })).body;
  const [whole, gap, range, huge] = results;
  expect(warnings).toEqual([expect.stringMatching(/missing parent/)]);
  expect(whole).toMatchObject({ exact: true, targets: { late: { mode: "yes" } } });
  expect(gap).toMatchObject({ exact: false, targets: { late: { mode: "yes" } } });
  expect(range.error.message).toMatch(/no set or range/);
  expect(metrics.contexts.map(({ probability }) => probability)).toContain(chanceIn(huge));
});

test("a seed repeats", async () => {
  expect((await train("again", { restarts: 1 })).body.result.metrics.contexts).toEqual(metrics.contexts);
});

test("the time limit ends a long training with a model and a warning", async () => {
  const { result } = (await train("hurried", { restarts: 100, hiddenLayers: [256] }, { timeLimitSeconds: 1 })).body;
  expect(result.warnings.join()).toMatch(/time limit/);
  expect(await lossOf("hurried")).toBeLessThan(0.7);
});

test("mistakes are refused with what to do instead", async () => {
  for (const target of ["depot", "km"]) {
    expect(await train("bad", {}, { target })).toMatchObject(problem(422, "invalid-request", /boosted-trees/));
  }
  expect(await train("bad", { method: "tree", restarts: 2 })).toMatchObject(
    problem(422, "invalid-request", /restarts/),
  );
  for (const request of [{ targets: ["rain"] }, { event: { late: "yes" } }]) {
    expect(await post("late", "conditional", { rows: [worst], ...request })).toMatchObject(
      problem(422, "unsupported-operation", /only the distribution of "late"/),
    );
  }
});

test("a target that is always 0 is refused for that, and not for having too many classes", async () => {
  await server.upload("calm", `rain,late\n${"0,0\n1,0\n".repeat(15)}`);
  const { body } = await train("calm", {}, { dataset: "calm" });
  expect(body.error).toMatchObject({ code: "invalid-request", message: expect.stringMatching(/has one value/) });
});
