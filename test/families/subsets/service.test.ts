import { afterAll, beforeAll, expect, it } from "vitest";
import { sum } from "../../../src/numeric/arrays.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

const ITEMS = ["tea", "scone", "beer", "crisps", "apple", "pear", "bag", "caviar"];
/** A drink with what goes with it, one fruit, and always a bag. */
const picksOf = (random) => [
  ...(random.next() < 0.7 ? ["tea", "scone"] : ["beer", "crisps"]),
  random.next() < 0.5 ? "apple" : "pear",
  "bag",
];
const flagsOf =
  (no, yes, gaps = 0) =>
  (random) => {
    const picks = picksOf(random);
    return Object.fromEntries(ITEMS.map((item) => [item, random.next() < gaps ? "" : picks.includes(item) ? yes : no]));
  };

let server;
const upload = (name, csv) => server.upload(name, csv, { replace: true });
const train = (name, options, fields) =>
  server.train(name, { dataset: name, learner: "n-choose-k", seed: 1, options, ...fields });
async function learn(name, csv, options) {
  await upload(name, csv);
  const { body } = await train(name, options);
  return body.result ?? body.error;
}
const ask = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body.results;
const chanceOf = async (name, event, row = {}) =>
  (await ask(`${name}/conditional`, { rows: [row], event }))[0].probability;

let shop;
beforeAll(async () => {
  server = await startServer({ limits: { trainingCells: 50_000 } });
  shop = await learn("shop", `${csvOf(300, flagsOf(0, 1)).trim()}\n1,1,1,1,1,0,1,0\n0,0,0,0,0,0,1,0\n`);
});
afterAll(() => server.stop());

it("infers k, names the rows with another count, and shows the hierarchy", () => {
  expect(shop.metrics).toMatchObject({
    k: 4,
    items: 8,
    rows: 300,
    brokenRows: 2,
    broken: [{ index: 300 }, { index: 301 }],
  });
  expect(shop.warnings).toContainEqual(expect.stringMatching(/2 of 302 training rows.*300, 301/));
  expect(shop.metrics.groups[0]).toMatchObject({ group: 0, items: 8, meanPicks: expect.closeTo(4, 9) });
  expect(shop.metrics.hierarchy.match(/\w+/g).sort()).toEqual([...ITEMS].sort());
  const entropy = Math.LN2 - 0.7 * Math.log(0.7) - 0.3 * Math.log(0.3);
  expect(shop.metrics.trainLogLikelihood).toBeCloseTo(-entropy, 1);
});

it("completes a basket exactly, and keeps the items that are never or always picked", async () => {
  const [{ row, exact }] = await ask("shop/mpe", { rows: [{ beer: 1, pear: 1 }] });
  expect(ITEMS.filter((item) => row[item] === "1")).toEqual(["beer", "crisps", "pear", "bag"]);
  expect(exact).toBe(true);
  expect(await chanceOf("shop", { caviar: 1 })).toSatisfy((p) => p > 0 && p < 0.01);
  expect(await chanceOf("shop", { bag: 0 })).toSatisfy((p) => p > 0 && p < 0.01);
});

it("samples only baskets of k items", async () => {
  const samples = await ask("shop/sample", { count: 10_000, seed: 1 });
  expect(new Set(samples.map(({ row }) => sum(Object.values(row).map(Number))))).toEqual(new Set([4]));
});

it("counts the picks from a group", async () => {
  const rows = [{}, { tea: 1 }, Object.fromEntries(ITEMS.map((item) => [item, 1]))];
  const [blank, given, impossible] = await ask("shop/cardinality", { rows, group: ["tea", "scone", "apple"] });
  expect(blank.probabilities).toEqual([0.15, 0.15, 0.35, 0.35].map((p) => expect.closeTo(p, 1)));
  expect(given.mean).toBeCloseTo(2.5, 1);
  expect(impossible.error.code).toBe("impossible-evidence");
});

it("can be multiplied by a rule, and has a model for each basket", async () => {
  const { body } = await server.runJob("/v1/models/shop/multiply", { rules: ["not (tea and apple)"], saveAs: "ruled" });
  expect(Math.exp(body.result.metrics.logPartitionFunction)).toBeCloseTo(
    1 - (await chanceOf("shop", { tea: 1, apple: 1 })),
    9,
  );
  // 8 choose 4, less the 6 choose 2 that hold both.
  expect((await server.post("/v1/models/ruled/model-count", {})).body.results[0].count).toBe("55");
});

it("repeats for a seed, and fits better than the logistic model", async () => {
  expect((await train("again", {}, { dataset: "shop" })).body.result.metrics).toEqual(shop.metrics);
  const fields = { dataset: "shop", validation: "shop" };
  const { metrics } = (await train("plain", { method: "logistic" }, fields)).body.result;
  expect(metrics.validationLogLikelihood).toBeLessThan(shop.metrics.trainLogLikelihood - 0.5);
  expect(metrics.logWeights.tea).toBeGreaterThan(metrics.logWeights.beer);
});

it.each([
  ["No", "Yes", {}],
  ["false", "true", {}],
  ["skipped", "bought", { picked: "bought" }],
  [1, 2, { picked: 2 }],
  [1, 0, { picked: 0 }],
])("reads %s and %s, with gaps", async (no, yes, options) => {
  const { metrics } = await learn("spelled", csvOf(200, flagsOf(no, yes, 0.25)), options);
  expect(metrics).toMatchObject({ k: 4, rows: 200 });
  expect(await chanceOf("spelled", { scone: yes }, { tea: yes })).toBeGreaterThan(0.95);
  expect(await chanceOf("spelled", { caviar: yes })).toBeLessThan(0.02);
  expect(await chanceOf("spelled", { bag: no })).toBeLessThan(0.02);
});

it("reads columns of names, where an empty cell is an unknown pick and a repeat is another count", async () => {
  const csv = csvOf(200, (random) => Object.fromEntries(picksOf(random).map((item, i) => [`pick${i}`, item])));
  const { metrics } = await learn("named", `${csv.trim()}\ntea,tea,pear,bag\nbeer,,pear,bag\n`, { layout: "names" });
  expect(metrics).toMatchObject({ k: 4, items: 7, rows: 201, brokenRows: 1, broken: [{ index: 200 }] });
  expect(await chanceOf("named", { crisps: 1 }, { beer: 1 })).toBeGreaterThan(0.95);
});

it.each([["pick"], ["pick", "extra"]])("keeps columns of names that look like text: %j", async (...names) => {
  const rows = Array.from({ length: 120 }, (_, row) => names.map((name) => `${name}-${row}`).join());
  const csv = names.length > 1 ? [names.join(), ...rows] : ["fruit,pick", ...rows.map((row) => `apple,${row}`)];
  const { metrics, warnings } = await learn("rare", `${csv.join("\n")}\n`, { layout: "names", method: "logistic" });
  expect((await server.get("/v1/datasets/rare")).body.columns.at(-1).type).toBe("text");
  expect(metrics).toMatchObject({ k: 2, rows: 120, items: names.length > 1 ? 240 : 121 });
  expect(warnings).toContainEqual(expect.stringMatching(/No name repeats in "pick"/));
});

it("names rows by their places in the dataset, though training reads a sample", async () => {
  const rows = Array.from({ length: 60_000 }, (_, row) => (row % 5000 > 4990 ? "1,1,1" : "0,1,0"));
  await upload("long", `a,b,c\n${rows.join("\n")}\n`);
  const { metrics, warnings } = (await train("long", { method: "logistic" }, { validation: "long" })).body.result;
  expect(metrics.rows).toBeLessThan(20_000);
  expect(metrics.broken.map(({ index }) => rows[index])).toEqual(new Array(20).fill("1,1,1"));
  expect(warnings).toContainEqual(
    expect.stringMatching(`validation rows.*: ${metrics.broken.map(({ index }) => index).join(", ")}`),
  );
});

it.each([
  ["a,b\n0,0\n0,0\n", 0],
  ["a,b\n1,1\n", 2],
  ["a,b,c\n1,0,0\n", 1],
])("learns from %j", async (csv, k) => {
  expect(await learn("tiny", csv)).toMatchObject({ metrics: { k } });
});

it.each([
  ["a,b\n0,1\n1,0\n", { k: 3 }, /only 2 items/],
  ["a,b\nx,1\ny,0\nz,0\n", {}, /"a" has more than two values.*"names"/],
  ["a,b\nin,out\nout,in\n", {}, /"a" holds "in", "out".*"picked"/],
  ["a,b\n0,1\n1,0\n", { picked: "yes" }, /which no column holds/],
  ["a,b\n0,1\n1,0\n", { method: "logistic", moves: 3 }, /no hierarchy/],
])("refuses %j with %j before there is a job", async (csv, options, detail) => {
  await upload("bad", csv);
  expect(await train("bad", options)).toMatchObject(problem(422, "invalid-request", detail));
});

it.each([
  ["a,b,c\n0,1,0\n1,0,1\n", {}, /could have 1 pick as 2/],
  ["a,b,c\n0,1,0\n1,0,0\n", { k: 2 }, /No training row has 2 picks/],
  ["a,b\n0,1\n1,0\n2,0\n", { picked: 1 }, /more than two values/],
])("says what is wrong with the rows of %j", async (csv, options, message) => {
  await upload("odd", csv);
  const { body } = await train("odd", options);
  expect(body.error?.message ?? body.detail).toMatch(message);
});
