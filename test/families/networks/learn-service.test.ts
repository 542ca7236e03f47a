import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startServer } from "../../support/server.js";
import { csvOf } from "../../support/tables.js";

const learner = "bayesian-network";
const bif = `network garden {}
variable rain { type discrete [3] { no, yes, hail }; }
variable wet { type discrete [2] { dry, damp }; }
variable slip { type discrete [2] { 0, 1 }; }
probability (rain) { table 0.6, 0.4, 0; }
probability (wet | rain) { (no) 0.8, 0.2; (yes) 0.1, 0.9; (hail) 0.5, 0.5; }
probability (slip | wet) { (dry) 0.9, 0.1; (damp) 0.3, 0.7; }`;
const counts = "x,y,same,none,note,n\n0,0,k,,1.5,30\n0,1,k,,2.5,10\n1,0,k,,3.5,5\n1,1,k,,4.5,15\n1,,k,,5.5,40\n";
const bySlip = [
  { column: "wet", when: { slip: 1 }, chance: 0.8 },
  { column: "wet", chance: 0.1 },
];

let server;
beforeAll(async () => {
  server = await startServer({ workers: 2 });
  await server.importModel("garden", bif);
  await server.upload("counts", counts);
  await server.upload(
    "bits",
    csvOf(30, (random) => Object.fromEntries([..."abcdefghijklmnopqrstuv"].map((name) => [name, random.below(2)]))),
  );
});
afterAll(() => server.stop());

const train = (name, dataset, options, more) => server.train(name, { dataset, learner, options, seed: 1, ...more });
async function trained(...request) {
  const { body } = await train(...request);
  expect(body.error ?? body.detail).toBeUndefined();
  return body.result;
}
const chanceOf = async (model, row) =>
  (await server.post(`/v1/models/${model}/marginal`, { rows: [row] })).body.results[0].probability;
const sample = async (request, model = "garden") =>
  (await server.post(`/v1/models/${model}/sample`, { seed: 3, ...request })).body;

test("weighted rows of 0 and 1 give the tables worked by hand, and a constant column stays", async () => {
  const options = { parents: { y: ["same"], x: [] }, weightColumn: "n", estimator: "direct", pseudocount: 0 };
  const { metrics, warnings } = await trained("hand", "counts", options, { validation: "counts" });
  expect(await chanceOf("hand", { y: 1, same: "k", n: 3 })).toBeCloseTo(0.55, 9);
  expect(metrics).toMatchObject({ rows: 100, fullyObserved: ["x", "same"], strata: 2, validationExact: true });
  const logs = 40 * Math.log(0.4) + 60 * Math.log(0.6) + 35 * Math.log(0.45) + 25 * Math.log(0.55);
  expect(metrics.validationLogLikelihood).toBeCloseTo(logs / 100, 9);
  expect(warnings.join()).toMatch(/not in the graph: "none", "note"\./);

  const { status, body } = await server.post("/v1/models/hand/update", { rows: [{ x: 1 }] });
  expect([status, body.detail]).toEqual([422, expect.stringMatching(/rain again.*`network`/)]);
});

test("rows with hidden cells, learned under a stored graph, give that network back", async () => {
  const request = { count: 20_000, seed: 3, hide: { rules: bySlip } };
  const { id } = (await server.runJob("/v1/models/garden/sample", request)).body;
  const csv = (await server.get(`/v1/jobs/${id}/result`, { accept: "text/csv" })).body;
  const spelt = (await sample(request)).results.map(({ row }) => Object.values(row).join());
  expect(csv.trim().split(/\r?\n/).slice(1)).toEqual(spelt);
  await server.upload("gappy", csv);

  const { metrics } = await trained("again", "gappy", { network: "garden" });
  expect(metrics).toMatchObject({
    estimator: "em",
    start: "factored",
    engine: "jointree",
    converged: true,
    rows: 20_000,
  });
  expect(metrics.curve).toHaveLength(metrics.iterations);
  expect(await chanceOf("again", { wet: "damp" })).toBeCloseTo(0.48, 1.7);
  expect(await chanceOf("again", { rain: "hail" })).toBeCloseTo(1 / 20_003, 12);
  expect((await server.get("/v1/models/again@1")).body.lineage.options.network).toBe("garden@1");
  expect((await server.get("/v1/models/again/export?format=bif")).body).toMatch(/wet \| rain/);

  await trained("naive", "gappy", { network: "garden", assumption: "mcar", estimator: "direct" });
  expect(await chanceOf("naive", { wet: "damp" })).toBeLessThan(0.43);
});

test("a variable that is never observed is refused by deletion and served by EM", async () => {
  const parents = { x: ["none"], y: ["none"] };
  const columns = [{ name: "none", categories: ["p", "q"] }];
  const { body } = await train("unseen", "counts", { parents, estimator: "factored" }, { columns });
  expect(body.error.message).toMatch(/never observed: "none".*em/);
  const settings = { weightColumn: "n", pseudocount: 0, iterations: 2000, tolerance: 1e-9 };
  await trained("empty", "counts", { parents, ...settings }, { columns });
  const latent = { cause: ["p", "q"] };
  await trained("absent", "counts", {
    edges: [
      ["cause", "x"],
      ["cause", "y"],
    ],
    latent,
    engine: "belief-propagation",
    ...settings,
  });
  // Only a cause whose two states differ can tie x to y.
  for (const model of ["empty", "absent"]) expect(await chanceOf(model, { x: 1, y: 1 })).toBeCloseTo(0.45, 3);
});

const parents = { y: ["x"] };
const many = (count) => ({ v: [..."abcdefghijklmnopqrstu"].slice(0, count) });
test.each([
  [{}, /needs a graph/],
  [{ parents: { y: ["x"], x: ["y"] } }, /cycle.*"x"/],
  [{ edges: [["x", "yy"]] }, /no column "yy"/],
  [{ parents: { note: [] } }, /"note" holds real numbers/],
  [{ parents: { none: [] } }, /"none" is excluded, empty or text/],
  [{ parents: many(21) }, /21 parents, the table of "v"/, "bits"],
  [{ parents: many(15), estimator: "factored" }, /"v" has too many parents/, "bits"],
  [{ parents, network: "garden" }, /its own graph/],
  [{ network: "garden" }, /none of the model's columns/],
  [{ parents, weightColumn: "same" }, /must hold numbers/],
  [{ parents, assumption: "mnar" }, /needs `missingness`/],
  [{ parents, missingness: { y: ["y"] } }, /"y" hides itself/],
  [{ parents, missingness: { y: ["x"], x: [] } }, /only for pairs/],
  [{ parents, missingness: { y: ["x"] }, assumption: "mcar" }, /is mar/],
  [{ parents, missingness: { y: ["x"], x: ["y"] }, estimator: "em" }, /biased/],
  [{ parents, separatingSet: ["same"] }, /must be in the graph/],
  [{ parents, estimator: "direct", restarts: 3 }, /only to the estimator em/],
  [{ parents: { y: ["z"] }, latent: { z: ["a", "b"] }, estimator: "direct" }, /never observed/],
])("%j is refused before there is a job", async (options, message, dataset = "counts") => {
  const { status, body } = await train("refused", dataset, options);
  expect([status, body.detail]).toEqual([422, expect.stringMatching(message)]);
});

test("a state that the network lacks, and a separator with gaps, are named", async () => {
  await server.upload("misspelt", "rain,wet\nno,dry\nyse,damp\n");
  expect((await train("refused", "misspelt", { network: "garden" })).body.detail).toMatch(/"rain" holds "yse"/);
  const columns = [{ name: "rain", categories: ["no", "yes"] }];
  expect((await trained("lenient", "misspelt", { network: "garden" }, { columns })).metrics.missingRates).toEqual({
    rain: 0.5,
    wet: 0,
    slip: 1,
  });
  expect((await train("refused", "counts", { parents, separatingSet: ["y"] })).body.error.message).toMatch(
    /some in "y"/,
  );
});

test("rows of weight 0 count for nothing, and rows that leave nothing to learn from are refused", async () => {
  await server.upload("weighed", "x,y,n,zero,gappy\na,,3,0,1\nb,,1,0,\nb,p,0,0,1\n,q,4,0,1\n");
  const options = { parents, weightColumn: "n", pseudocount: 0 };
  await trained("weighed", "weighed", { ...options, parents: { x: [] } });
  expect(await chanceOf("weighed", { x: "a" })).toBeCloseTo(0.75, 5);
  for (const [change, message] of [
    [{ estimator: "listwise" }, /Every row has a gap/],
    [{ weightColumn: "zero" }, /No row has a weight above 0/],
    [{ weightColumn: "gappy" }, /Row 1: the weight "gappy"/],
  ]) {
    expect((await train("refused", "weighed", { ...options, ...change })).body.error.message).toMatch(message);
  }
});

test("a graph too wide for a jointree refuses that engine, and still scores complete rows exactly", async () => {
  const roots = [..."abcdefghijklmn"];
  const wide = Object.fromEntries(roots.flatMap((a, i) => roots.slice(0, i).map((b) => [a + b, [a, b]])));
  const names = [...roots, ...Object.keys(wide)];
  const rows = [..."pqrs"].map((state) => names.map(() => state));
  await server.upload("dense", [names, ...rows].join("\n"));
  const refused = await train("refused", "dense", { parents: wide, estimator: "em", engine: "jointree" });
  expect([refused.status, refused.body.detail]).toEqual([422, expect.stringMatching(/too wide for a jointree/)]);

  const { metrics, warnings } = await trained("dense", "dense", { parents: wide }, { validation: "dense" });
  expect(warnings.join()).toMatch(/too wide/);
  // A root is even, and a child saw its state once in four with one pseudocount each.
  const expected = 14 * Math.log(1 / 4) + 91 * Math.log(2 / 5);
  expect(metrics).toMatchObject({ validationLogLikelihood: expect.closeTo(expected, 6), validationExact: true });
});

describe("hiding cells", () => {
  test("changes no draw, and hides at the stated rates, even by a cell's own value", async () => {
    const rules = [...bySlip, { column: "slip", when: { slip: { in: [1] }, rain: "yes" }, chance: 1 }];
    const [whole, gappy] = [await sample({ count: 4000 }), await sample({ count: 4000, hide: { rules } })];
    const pairs = whole.results.map(({ row }, i) => [row, gappy.results[i].row]);
    for (const [full, seen] of pairs) {
      const slip = full.slip === "1" && full.rain === "yes" ? null : full.slip;
      expect(seen).toEqual({ ...full, wet: seen.wet && full.wet, slip });
    }
    for (const [slip, chance] of [
      ["0", 0.1],
      ["1", 0.8],
    ]) {
      const rows = pairs.filter(([full]) => full.slip === slip);
      expect(Math.abs(rows.filter(([, seen]) => seen.wet === null).length / rows.length - chance)).toBeLessThan(0.035);
    }
  });

  test.each(["mcar", "mar", "informed-mar"])(
    "a drawn %s mechanism is shown, and repeats as rules",
    async (simulate) => {
      const hide = { simulate, seed: 5 };
      const { mechanism, results } = await sample({ count: 50, hide });
      expect(results.some(({ row }) => Object.values(row).includes(null))).toBe(true);
      expect((await sample({ count: 50, hide: { rules: mechanism } })).results).toEqual(results);
      const job = await server.runJob("/v1/models/garden/sample", { count: 1, seed: 4, hide });
      expect(job.body.result.mechanism).toEqual(mechanism);
    },
  );

  test.each([
    [{}, /either/],
    [{ simulate: "mar", chance: 0.5 }, /`hide.chance` does not apply/],
    [{ rules: [{ column: "west", chance: 1 }] }, /Did you mean "wet"/],
    [{ rules: [{ column: "wet", when: { rain: "snow" }, chance: 1 }] }, /"snow"/],
  ])("%j is refused", async (hide, message) => {
    expect(await sample({ count: 1, hide })).toMatchObject({ status: 422, detail: expect.stringMatching(message) });
  });
});
