import { afterAll, beforeAll, expect, test } from "vitest";
import { densityFile } from "../../../bench/families/wmi/density-file.js";
import { orderedChain, pairwiseCube, paperExample, subsetSumTree } from "../../../bench/families/wmi/known.js";
import { integrate, probabilityOf } from "../../../bench/families/wmi/reference.js";
import { atLeast, atMost, given } from "../../../bench/families/wmi/spec.js";
import { startServer } from "../../support/server.js";

const cube = pairwiseCube().spec;
const paper = paperExample(5).spec;
const chain = orderedChain(3).spec;
const flag = { flag: "b", is: true };
const wide = given({ ...cube, booleans: ["b"] }, [atMost({ x: 1, y: 2 }, 0.7), flag]);
const within = (value, gap) => expect.toSatisfy((found) => Math.abs(found - value) < gap, `within ${gap} of ${value}`);

let server;
let compiled;
const compile = (model, saveAs, options) => server.runJob(`/v1/models/${model}/compile`, { saveAs, ...options });
async function ask(model, operation, request = {}) {
  const { status, body } = await server.post(`/v1/models/${model}/${operation}`, request);
  expect(status, body.detail).toBe(200);
  return body;
}
const chanceOf = async (model, row) => (await ask(model, "marginal", { rows: [row] })).results[0].probability;

beforeAll(async () => {
  server = await startServer();
  for (const [name, spec] of Object.entries({ cube, paper, chain, wide, sums: subsetSumTree([1, 2], 3).spec })) {
    const { status, body } = await server.importModel(name, densityFile(spec));
    expect(status, body.detail).toBe(201);
  }
  compiled = (await compile("cube", "near")).body;
});
afterAll(() => server.stop());

test("the job and the model report what was done, and claim no partition function", async () => {
  expect(compiled.status, compiled.error?.message).toBe("succeeded");
  const { summary } = await ask("near", "analyse");
  const { approximation } = summary;
  expect(compiled.result.metrics).toMatchObject(approximation);
  expect(approximation).toMatchObject({ converged: true, residual: within(0, 1e-3) });
  const [[copied], ...others] = approximation.deletedEdges;
  expect([others, approximation.thresholds[copied].length]).toEqual([[], 4]);
  expect(summary).toMatchObject({ solver: "recoin", exact: false, graph: { loops: 1, components: [["x", "y", "z"]] } });
  expect(JSON.stringify(summary)).not.toMatch(/partition/i);
});

test("every operation says that it is not exact, and shows no copy", async () => {
  const rows = [{ x: 0.2 }];
  const requests = {
    marginal: { rows },
    conditional: { rows, targets: ["y"] },
    impute: { rows },
    sample: { count: 1 },
  };
  for (const [operation, request] of Object.entries(requests)) {
    const [result] = (await ask("near", operation, request)).results;
    expect(result.exact, operation).toBe(false);
    if (result.row) expect(Object.keys(result.row)).toEqual(["x", "y", "z"]);
  }
  const { summary } = await ask("near", "evaluate", { rows: [{ x: 0.1, y: 0.2, z: 0.3 }] });
  expect(summary).toMatchObject({ exact: false, meanLogProbability: within(Math.log(4), 0.05) });
});

test("variables, kept edges and deleted edges all get near the truth", async () => {
  for (const [a, b] of ["xy", "yz", "zx"]) {
    expect(await chanceOf("near", { [a]: { lt: 0.5 } })).toEqual(within(5 / 6, 0.03));
    const truth = probabilityOf(cube, [atMost({ [a]: 1, [b]: 1 }, 0.6)]);
    expect(await chanceOf("near", { formula: `${a} + ${b} <= 0.6` })).toEqual(within(truth, 0.04));
    expect(await chanceOf("near", { formula: `${a} + ${b} > 1` })).toBe(0);
  }
});

test("draws keep every rule, and follow the true model", async () => {
  const rows = (await ask("near", "sample", { count: 600, seed: 1 })).results.map(({ row }) => row);
  expect(rows.filter(({ x, y, z }) => Math.max(x + y, y + z, x + z) > 1)).toEqual([]);
  // No two can be above 1/2, and each is with probability 1/6.
  expect(rows.filter(({ x, y, z }) => Math.max(x, y, z) > 0.5).length / rows.length).toEqual(within(1 / 2, 0.05));
});

test("evidence gives one answer, whether it is built in or comes with the query", async () => {
  const evidence = { b: true, y: { lt: 1.8 } };
  const event = { z: { lte: 1 } };
  await compile("paper", "plain");
  await compile("paper", "informed", { given: evidence });
  const truth = probabilityOf(given(paper, [flag], [atMost({ y: 1 }, 1.8)]), [atMost({ z: 1 }, 1)]);
  const builtIn = await chanceOf("informed", event);
  expect(builtIn).toEqual(within(truth, 0.04));
  expect((await ask("plain", "conditional", { rows: [evidence], event })).results[0].probability).toBeCloseTo(
    builtIn,
    9,
  );
  expect(await chanceOf("informed", { b: false })).toBe(0);
});

test("a compiled forest gives the exact answers, and takes a query that closes a loop", async () => {
  expect((await compile("chain", "loose")).body.result.metrics).toMatchObject({ deletedEdges: [], residual: 0 });
  expect(await chanceOf("loose", { x1: { lt: 0.5 } })).toBeCloseTo(7 / 8, 12);
  const truth = probabilityOf(chain, [atLeast({ x3: 1, x1: -1 }, 0.5)]);
  expect(await chanceOf("loose", { formula: "x3 - x1 >= 0.5" })).toEqual(within(truth, 0.1));
});

test("a clause over three variables is split into cases", async () => {
  await compile("wide", "cases");
  expect(await chanceOf("cases", { b: true })).toEqual(within(integrate(cube) / integrate(wide), 0.02));
});

test("failure to converge is a warning, on the job and on each query", async () => {
  const { result } = (await compile("cube", "hasty", { iterations: 1 })).body;
  const warnings = [expect.stringContaining("did not converge")];
  expect(result).toMatchObject({ metrics: { converged: false, iterations: 1 }, warnings });
  expect((await ask("hasty", "marginal", { rows: [{ x: { lt: 0.5 } }] })).warnings).toEqual(warnings);
});

test("a real's value is built in, and its column goes", async () => {
  await compile("cube", "slice", { given: { x: 0.2 } });
  // What is left is a square of side 0.8, less a corner of area 0.18.
  expect(await chanceOf("slice", { z: { lt: 0.2 } })).toBeCloseTo(0.16 / 0.46, 12);
  expect((await server.get("/v1/models/slice")).body.columns.map(({ name }) => name)).toEqual(["y", "z"]);

  await compile("paper", "whole");
  for (const evidence of [{ y: 1.5 }, { x: 1.25, b: true, formula: "z > x - 0.4" }, { x: 1.5, y: 1 }]) {
    expect((await compile("paper", "fixed", { given: evidence })).body.status).toBe("succeeded");
    const [{ probability }] = (await ask("whole", "conditional", { rows: [evidence], event: { z: { lte: 1.2 } } }))
      .results;
    expect(await chanceOf("fixed", { z: { lte: 1.2 } })).toBeCloseTo(probability, 9);
  }
});

test.each([
  ["cube", { given: { x: { in: [0.3, 0.4] } } }, "Give a range"],
  ["cube", { given: { x: 2 } }, "no volume"],
  ["cube", { given: { x: 0.1, y: 0.1, z: 0.1 } }, "every variable"],
  ["cube", { given: { formula: "x + <= 1" } }, "given"],
  ["cube", { given: { w: { lt: 1 } } }, '"w"'],
  ["cube", { damping: 1 }, "damping"],
  ["cube", { thresholds: 33 }, "thresholds"],
  ["sums", {}, "3 variables"],
])("compiling %s with %j is refused at once", async (model, options, words) => {
  const { status, body } = await compile(model, "refused", options);
  expect([status, body.detail]).toEqual([422, expect.stringContaining(words)]);
});

test.each([
  [{ given: { formula: "x >= y + 0.1 and y >= z + 0.1 and z >= x + 0.1" } }, "impossible-evidence"],
  [{ maxNodes: 5 }, "limit-exceeded"],
])("compiling with %j fails as %s", async (options, code) => {
  expect((await compile("cube", "failed", options)).body.error).toMatchObject({ code });
});
