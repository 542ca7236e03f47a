import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { densityFile } from "../../../bench/families/wmi/density-file.js";
import { randomForest, WEIGHT_FAMILIES } from "../../../bench/families/wmi/problems.js";
import { integrate, probabilityOf } from "../../../bench/families/wmi/reference.js";
import { atLeast, atMost, given } from "../../../bench/families/wmi/spec.js";
import { gaussLegendre } from "../../../src/numeric/quadrature.js";
import { Random } from "../../../src/numeric/random.js";
import { startServer } from "../../support/server.js";

const reals = (names, min = 0, max = 1) => [...names].map((name) => ({ name, min, max }));
const flag = { name: "b", type: "boolean" };
const near = (value, digits = 10) => expect.closeTo(value, digits);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Three sorted uniform draws, so the i-th is Beta(i, 4 - i). */
const sorted = (offset = 0, width = 1) => ({
  variables: reals("xyz", offset, offset + width),
  rules: ["x <= y", "y <= z"],
  queries: [`y <= ${offset + width / 2}`, `x + z <= ${2 * offset + width}`],
});
/** b is true on the whole square, with weight 2, and false on a triangle of area 9/4. So Z is 81/4. */
const wide = {
  variables: [...reals("xy", 0, 3), flag],
  rules: ["x + 2y <= 3 or b"],
  weights: [{ when: "b", weight: 2 }],
};
const cube = { variables: reals("xyz"), rules: ["x + y <= 1", "y + z <= 1", "x + z <= 1"] };

let server;
const put = (name, problem) => server.importModel(name, { format: "constraints-json", ...problem });
const post = (model, operation, body = {}) => server.post(`/v1/models/${model}/${operation}`, body);
async function ask(model, operation, body) {
  const reply = await post(model, operation, body);
  expect(reply.status, reply.body.detail).toBe(200);
  return reply.body.results ?? reply.body.summary;
}
const chances = async (model, rows) =>
  (await ask(model, "marginal", { rows })).map((one) => one.probability ?? one.error);

beforeAll(async () => {
  server = await startServer();
  const problems = { sorted: sorted(), far: sorted(1e6, 10), wide, cube };
  for (const [name, problem] of Object.entries(problems)) {
    const { status, body } = await put(name, problem);
    expect(status, body.detail).toBe(201);
  }
});
afterAll(() => server.stop());

describe("a long or of ands", () => {
  /** 20 triangles along the diagonal of a square of side 20. Each has area 1/2. */
  const union = Array.from({ length: 20 }, (_, i) => `(x > ${i} and y > ${i} and x + y < ${2 * i + 1})`).join(" or ");
  const square = reals("xy", 0, 20);

  test.each([
    ["a rule", { rules: [union] }, 10],
    ["a rule with a Boolean", { variables: [...square, flag], rules: [`b or ${union}`] }, 410],
    ["a rule inside another", { rules: [`(x < 10 and (${union})) or (x > 19 and y < 1)`] }, 6],
    ["what bounds the variables", { variables: [{ name: "x" }, { name: "y" }], rules: [union] }, 10],
    ["the condition of a weight", { weights: [{ when: union, weight: 3 }] }, 420],
  ])("can be %s", async (_, problem, z) => {
    expect((await put("union", { variables: square, ...problem })).status).toBe(201);
    expect((await ask("union", "analyse")).partitionFunction).toEqual(near(z));
  });

  test("can be a query, or evidence for draws", async () => {
    await put("square", { variables: square });
    expect(await chances("square", [{ formula: union }, { formula: union, y: 3.25 }])).toEqual([
      near(1 / 40),
      near(0.75 / 400),
    ]);
    for (const { row } of await ask("square", "sample", { count: 20, given: { formula: union } })) {
      expect(row.x + row.y).toBeLessThan(2 * Math.floor(Math.min(row.x, row.y)) + 1);
    }
  });

  test("is searched for an empty support in a loop", async () => {
    const loop = (gap) => put("looped", { variables: reals("xyz", 0, 20), rules: [union, `z > x + ${gap}`, "y > z"] });
    expect((await loop(0.9)).status).toBe(201);
    expect((await loop(1)).body.detail).toContain("support is empty");
  });
});

describe("marginal", () => {
  test("takes gaps, ranges, values and sets", async () => {
    const rows = [{}, { x: { lt: 0.5 } }, { y: 0.25 }, { x: 0.1, y: 0.2, z: 0.7 }, { y: { in: [0.25, 0.5] } }];
    expect(await chances("sorted", rows)).toEqual([1, 7 / 8, 9 / 8, 6, 9 / 8 + 3 / 2].map((p) => near(p)));
    expect(
      await ask("sorted", "marginal", { rows: [{ y: 0.5, x: { gte: 0.25 } }, { x: 0.6, z: 0.5 }, { x: 2 }] }),
    ).toMatchObject([
      { probability: near(3 / 4), density: true, exact: true },
      { logProbability: null },
      { logProbability: null },
    ]);
  });

  test("keeps a range's open ends exact far from 0", async () => {
    expect(await chances("far", [{ y: { gt: 1_000_002.5, lt: 1_000_005 } }])).toEqual([near(11 / 32, 13)]);
  });

  test("gives a value on a boundary the weight of one side", async () => {
    const weights = [
      { when: "x < 1", weight: "3x" },
      { when: "x >= 1", weight: 0.5 },
    ];
    await put("step", { variables: reals("x", 0, 2), weights });
    expect(await chances("step", [{ x: 1 }, { x: 0.5 }, { x: 0 }])).toEqual([near(1 / 4), near(3 / 4), 0]);
  });

  test("takes formulas on a variable, on an edge, and across the tree", async () => {
    const expected = {
      "x <= 0.5 and y >= 0.5": 3 / 8,
      "y - x >= 0.5": 1 / 8,
      "x >= 0.5 or z <= 0.5": 1 / 4,
      "not (x >= 0.5 or z <= 0.5)": 3 / 4,
      "x >= 0.5 or y >= 0.5 or z >= 0.5": 7 / 8,
      "x > y": 0,
    };
    const rows = Object.keys(expected).map((formula) => ({ formula }));
    expect(await chances("sorted", rows)).toEqual(Object.values(expected).map((p) => near(p)));
  });

  test("a formula that cannot be read or solved fails its own row, with the cause", async () => {
    const formulas = ["x <= <", "x * y <= 1", "w > 0", 5, "x + z <= 1", "x + y + z <= 1", "z < 2"];
    const answers = await chances(
      "sorted",
      formulas.map((formula) => ({ formula })),
    );
    const causes = [
      /character|position|column/,
      /nonlinear/,
      /no variable "w"/,
      /as text/,
      /closes a loop.*compile/,
      /3 variables/,
    ];
    expect(answers.map((answer) => answer.message ?? answer)).toEqual([
      ...causes.map((cause) => expect.stringMatching(cause)),
      1,
    ]);
  });

  test("a value can open the loop that a formula would close", async () => {
    expect(await chances("sorted", [{ y: 0.5, formula: "x + z <= 1" }])).toEqual([near(3 / 4)]);
  });

  test("too many cases are refused, and sent to compile if it can take them whole", async () => {
    const clauses = (more) =>
      Array.from({ length: 7 }, (_, i) => `(x < 0.${i + 1} or z > 0.${i + 2}${more})`).join(" and ");
    expect(await chances("sorted", [{ formula: clauses(" or y < 0.5") }, { formula: clauses("") }])).toMatchObject([
      { code: "limit-exceeded", message: expect.stringContaining("64 cases") },
      { code: "unsupported-operation", message: expect.stringContaining("Use compile") },
    ]);
  });

  test("a variable named formula keeps its name", async () => {
    await put("named", { variables: reals(["formula"]) });
    expect(await chances("named", [{ formula: { gt: 0.2 }, $formula: "formula < 0.5" }])).toEqual([near(0.3)]);
  });
});

describe("conditional", () => {
  test.each([
    ["sorted", 0, 1, 7],
    ["far", 1e6, 10, 6],
  ])("describes a target of %s", async (model, offset, width, digits) => {
    const body = { rows: [{ y: 0 }], targets: ["y"], quantiles: [5 / 32], bins: 4, pieces: true };
    const [{ targets }] = await ask(model, "conditional", body);
    expect(targets.y).toMatchObject({
      mode: near(offset + width / 2, digits),
      mean: near(offset + width / 2, 9),
      std: near(width / Math.sqrt(20), 12),
      quantiles: [{ value: near(offset + width / 4, 9) }],
      histogram: { probabilities: [5, 11, 11, 5].map((share) => near(share / 32, 13)), below: 0, above: 0 },
      pieces: [{ low: offset, high: offset + width, coefficients: [0, near(3 / width), 0], logStart: 0, logEnd: 0 }],
    });
  });

  test("takes formulas as evidence and as events", async () => {
    const events = [{ formula: "y >= 0.5" }, { z: { gte: 0.75 } }, { y: 0.75 }];
    const body = { rows: [{ formula: "x >= 0.5" }, { formula: "x > z + 2" }], event: { formula: "y <= 0.75" }, events };
    expect(await ask("sorted", "conditional", body)).toMatchObject([
      { probability: near(1 / 2), events: [1, 7 / 8, 3].map((p) => ({ probability: near(p) })), exact: true },
      { error: { code: "impossible-evidence" } },
    ]);
    const mistaken = await post("sorted", "conditional", { rows: [{}], event: { formula: "x <=" } });
    expect(mistaken.status).toBe(422);
  });

  test("leaves each target out in turn", async () => {
    const body = { rows: [{ x: 0.2, y: 0.4, z: 0.9 }], targets: ["x", "y", "z"], leaveOneOut: true };
    const [{ targets }] = await ask("sorted", "conditional", body);
    expect(Object.values(targets).map((target) => target.mean)).toEqual([0.2, 0.55, 0.7].map((x) => near(x)));
  });

  test("mixes the cases of a rule over three variables", async () => {
    const [{ targets }] = await ask("wide", "conditional", { rows: [{}], targets: ["y", "b"], pieces: true });
    expect(targets.b.distribution).toEqual([
      { value: "false", probability: near(1 / 9) },
      { value: "true", probability: near(8 / 9) },
    ]);
    expect(targets.y).toMatchObject({ mode: 0, mean: near(25 / 18) });
    expect(targets.y.pieces.map(({ high, coefficients }) => [high, coefficients[0], coefficients.at(-1)])).toEqual([
      [1.5, near(4 / 9), near(8 / 27)],
      [3, near(8 / 27), near(8 / 27)],
    ]);
    const rows = [{ b: false }, { x: 3, y: 3, b: { in: [true, false] } }, { formula: "x + 2y <= 3 or not b" }];
    expect(await chances("wide", rows)).toEqual([1 / 9, 8 / 81, 1 / 3].map((p) => near(p)));
  });
});

test.each(WEIGHT_FAMILIES)("%s weights agree with the reference, near 0 and far from it", async (family) => {
  const random = new Random(15, family.length);
  const { nodes, weights } = gaussLegendre(20);
  for (const offset of [0, 1e6]) {
    const spec = randomForest(3, family, random);
    const { model } = (await server.importModel("random", densityFile(spec, offset))).body;
    const middles = Object.entries(spec.reals).map(([name, [low, high]]) => [name, Math.round(4 * (low + high)) / 8]);
    const formula = middles.map(([name, x]) => `${name} <= ${offset + x}`).join(" or ");
    const clause = middles.map(([name, x]) => atMost({ [name]: 1 }, x));
    expect((await ask(model, "analyse")).logPartitionFunction).toEqual(near(Math.log(integrate(spec)), 9));
    expect(await chances(model, [{ formula }])).toEqual([near(probabilityOf(spec, clause), 9)]);

    const [{ targets }] = await ask(model, "conditional", { rows: [{ formula }], targets: ["x0"], pieces: true });
    const { low, high, probability, coefficients, logStart, logEnd } = targets.x0.pieces[0];
    const inPiece = [[atLeast({ x0: 1 }, low - offset)], [atMost({ x0: 1 }, high - offset)]];
    const truth = probabilityOf(given(spec, clause), ...inPiece);
    const densityAt = (t) => {
      let values = coefficients;
      while (values.length > 1) values = values.slice(1).map((value, k) => t * value + (1 - t) * values[k]);
      return values[0] * Math.exp(logStart * (1 - t) + logEnd * t);
    };
    const area = (high - low) * nodes.reduce((sum, t, i) => sum + weights[i] * densityAt(t), 0);
    expect([probability, area]).toEqual([near(truth, 8), near(truth, 8)]);
  }
});

describe("whole rows", () => {
  test("samples keep the rules and the evidence, and repeat with a seed", async () => {
    const body = { count: 600, seed: 3, given: { z: 0.8, formula: "x >= 0.2" } };
    const drawn = await ask("sorted", "sample", body);
    const rows = drawn.map(({ row }) => row);
    expect(rows.every(({ x, y, z }) => x >= 0.2 && x <= y && y <= z && z === 0.8)).toBe(true);
    expect(["x", "y"].map((name) => mean(rows.map((row) => row[name])))).toEqual([near(0.4, 1.5), near(0.6, 1.5)]);
    expect(await ask("sorted", "sample", { ...body, count: 5 })).toEqual(drawn.slice(0, 5));
    const flags = (await ask("wide", "sample", { count: 600, seed: 3 })).map(({ row }) => Number(row.b === "true"));
    expect(mean(flags)).toEqual(near(8 / 9, 1.1));
    expect((await post("sorted", "sample", { count: 1, given: { x: 0.9, y: 0.1 } })).body.code).toBe(
      "impossible-evidence",
    );
  });

  test("impute gives means, but never a row that breaks a rule", async () => {
    expect(await ask("sorted", "impute", { rows: [{ y: 0.6 }, { y: { in: [0.1, 0.4] } }] })).toMatchObject([
      { row: { x: near(0.3), y: 0.6, z: near(0.8) }, filled: { x: { std: near(0.6 / Math.sqrt(12)) } } },
      { row: { y: 0.4 } },
    ]);
    await put("hollow", { variables: reals("xy"), rules: ["x < 0.2 or x > 0.8", "x - y > 0.5 or y - x > 0.5"] });
    for (const strategy of ["mean", "median", "mode", "sample"]) {
      const [{ row }] = await ask("hollow", "impute", { rows: [{}], strategy, seed: 1 });
      expect(Math.abs(row.x - 0.5) > 0.3 && Math.abs(row.x - row.y) > 0.5, strategy).toBe(true);
    }
  });

  test("impute gives a Boolean its likelier value", async () => {
    expect(await ask("wide", "impute", { rows: [{ x: 1, y: 0.5 }] })).toMatchObject([
      { row: { b: "true" }, filled: { b: { probability: near(2 / 3) } } },
    ]);
  });

  test("evaluate scores densities and a target", async () => {
    const rows = [
      { x: 0.1, y: 0.2, z: 0.5 },
      { x: 0.5, y: 0.8, z: 0.9 },
    ];
    const summary = await ask("sorted", "evaluate", { rows, target: "y" });
    expect(summary).toMatchObject({ rows: 2, meanLogProbability: near(Math.log(6)), rmse: near(0.1), exact: true });
  });

  test("a dataset of formulas is a job", async () => {
    await server.upload("formulas", "formula,x\ny <= 0.5,\ny <= 0.5,0.25\n");
    const { body } = await server.runJob("/v1/models/sorted/marginal", { dataset: "formulas" });
    const { results } = (await server.get(`/v1/jobs/${body.id}/result`)).body;
    expect(results).toMatchObject([{ probability: near(1 / 2) }, { probability: near(15 / 16), density: true }]);
  });
});

describe("analyse, and models that cannot be solved", () => {
  test("a forest has its partition function, its shape and its file's answers", async () => {
    expect(await ask("far", "analyse")).toMatchObject({
      solver: "mp-wmi",
      partitionFunction: near(1000 / 6),
      graph: {
        edges: [
          ["x", "y"],
          ["y", "z"],
        ],
        components: [["x", "y", "z"]],
        forest: true,
        diameter: 2,
      },
      queries: [{ probability: near(1 / 2) }, { error: { code: "unsupported-operation" } }],
      exact: true,
    });
    expect(await ask("wide", "analyse")).toMatchObject({ solver: "mp-wmi", partitionFunction: near(81 / 4) });
  });

  test("weights on a pair that depend on a Boolean are split into cases", async () => {
    const weights = [
      { when: "b", weight: "x + y" },
      { when: "not b", weight: "1 + x * y" },
    ];
    await put("switched", { variables: [...reals("xy"), flag], weights });
    expect(await ask("switched", "analyse")).toMatchObject({ partitionFunction: near(9 / 4), graph: { loops: 1 } });
    expect(await chances("switched", [{ b: true }, { x: 1 }])).toEqual([near(4 / 9), near(4 / 3)]);
  });

  test("a loopy model points to compile, and one that is too wide names its rule", async () => {
    const analysis = await ask("cube", "analyse");
    expect(analysis).toMatchObject({ solver: "recoin", graph: { forest: false, loops: 1 } });
    expect(analysis.partitionFunction).toBeUndefined();
    await put("looped", { variables: [...reals("xyz"), flag], rules: ["x < y", "y < z", "x + z <= 1 or b"] });
    expect(await ask("looped", "analyse")).toMatchObject({ solver: "recoin" });
    const { body: job } = await server.runJob("/v1/models/looped/compile", { saveAs: "relaxed" });
    expect(await ask(job.result.model, "marginal", { rows: [{ b: true }] })).toMatchObject([
      { probability: near(2 / 3, 1), exact: false },
    ]);
    await put("simplex", { variables: reals("xyz"), rules: ["x + y + z <= 1"] });
    expect(await ask("simplex", "analyse")).toMatchObject({ solver: "none" });
    for (const [model, cause] of [
      ["cube", /1 loop.*compile/],
      ["simplex", /x \+ y \+ z.*3 variables/],
    ]) {
      const { status, body } = await post(model, "marginal", { rows: [{}] });
      expect([status, body.detail]).toEqual([422, expect.stringMatching(cause)]);
    }
  });

  test.each([
    ["a chain", { rules: ["x + 0.6 <= y", "y + 0.6 <= z"] }],
    ["a loop", { rules: ["x <= y", "y <= z", "z <= x"] }],
    ["a loop of choices", { rules: ["xy", "yz", "xz"].map(([a, b]) => `${a} - ${b} > 0.5 or ${b} - ${a} > 0.5`) }],
    ["wide rules", { rules: ["x + y + z <= 1", "x + y + z >= 2"] }],
    [
      "weights of 0",
      {
        weights: [
          { when: "x < y", weight: 0 },
          { when: "x >= y", weight: 0 },
        ],
      },
    ],
  ])("an empty support is refused: %s", async (_, parts) => {
    const { status, body } = await put("empty", { variables: reals("xyz"), ...parts });
    expect([status, body.detail]).toEqual([422, expect.stringMatching(/support is empty/)]);
  });
});
