import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { archiveIndex, archiveOf } from "../../../bench/production/fuzz/foreign-files.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

let server;

function student(random, row) {
  const year = 1 + random.below(3);
  const logic = +(random.next() < 0.25 * year);
  const ai = year > 1 && random.next() < 0.6 ? 1 : 0;
  const probability = ai || !logic ? 1 : random.below(2);
  const job = random.next() < 0.1 ? "" : ai && random.next() < 0.9 ? "lab" : ["shop", "none"][random.below(2)];
  return { year, logic, probability: row === 5 ? 0 : probability, ai: row === 5 ? 1 : ai, job };
}

const courses = {
  name: "courses",
  columns: ["logic", "probability", "ai"],
  rules: ["logic or probability", "ai -> probability"],
};
const clusters = [
  { name: "student", columns: ["year"] },
  { ...courses, parents: ["student"], rules: [...courses.rules, "if year = 1 then not ai"] },
  { name: "work", columns: ["job"], parents: ["courses"] },
];
const columns = [
  { name: "year", type: "integer", min: 1, max: 3 },
  { name: "ai", type: "integer", min: 0, max: 1 },
];
const train = (name, options, request = {}) =>
  server.train(name, { dataset: "students", learner: "structured-bayesian-network", columns, options, ...request });
const ask = async (model, operation, request) => (await server.post(`/v1/models/${model}/${operation}`, request)).body;
const rounded = (value) =>
  JSON.parse(
    JSON.stringify(value, (key, own) =>
      key === "exact" ? undefined : typeof own === "number" ? +own.toFixed(8) : own,
    ),
  );

let compiled;
let wide;
beforeAll(async () => {
  server = await startServer();
  await server.upload("students", csvOf(600, student));
  compiled = (await train("compiled", { clusters })).body.result;
  wide = (await train("wide", { clusters, maxNodes: 10 })).body.result;
});
afterAll(() => server.stop());

test("training names the row that breaks a rule, and the model shows its clusters", async () => {
  expect(compiled.metrics).toMatchObject({ rows: 599, brokenRows: 1, compiled: true });
  expect(compiled.warnings.join()).toMatch(/row 5 breaks rule \d of cluster "courses"/);
  expect((await server.get("/v1/models/compiled@1")).body).toMatchObject({
    kind: "circuit",
    properties: { deterministic: true },
  });
  expect((await ask("compiled", "graph", {})).summary).toMatchObject({
    directed: true,
    nodes: clusters.map(({ name, columns }) => ({ name, columns })),
    edges: [
      { from: 0, to: 1 },
      { from: 1, to: 2 },
    ],
  });
  const strict = await train("strict", { clusters, brokenRows: "error" });
  expect(strict.body.error.message).toMatch(/row 5/);
});

test.each([
  ["marginal", { rows: [{ job: "lab" }, { year: { gte: 2 }, ai: 1 }, { year: 1, ai: 1 }, { year: 2 }, {}] }],
  [
    "conditional",
    { rows: [{ job: "lab" }, { year: 1, ai: 1 }], targets: ["logic"], event: { job: { in: ["lab", "shop"] } } },
  ],
  ["conditional", { rows: [{ ai: 1, job: "lab" }], targets: ["year", "job"], quantiles: [0.3], leaveOneOut: true }],
  ["mpe", { rows: [{ job: "lab" }, { year: 1, ai: 1 }] }],
  ["mpe", { rows: [{ job: "shop" }], targets: ["year"] }],
  ...["mean", "median", "mode"].map((strategy) => [
    "impute",
    { rows: [{}, { job: "lab" }, { year: { lte: 2 }, ai: 1 }, { year: 1, ai: 1 }, { logic: 0 }], strategy },
  ]),
  [
    "evaluate",
    {
      rows: [
        { ai: 1, job: "lab" },
        { ai: 0, year: 3, job: "shop" },
      ],
      target: "ai",
    },
  ],
])(
  "%s is the same from the circuit, from its jointree and from a network that is not compiled",
  async (operation, request) => {
    const { model: _, ...expected } = rounded(await ask("compiled", operation, request));
    expect(expected.status).toBeUndefined();
    expect(rounded(await ask("compiled", operation, { ...request, engine: "jointree" }))).toMatchObject(expected);
    expect(rounded(await ask("wide", operation, request))).toMatchObject(expected);
  },
);

test("the validation score is the circuit's, over the rows that have no gap and keep the rules", async () => {
  const rows = [
    { job: "lab", year: 3, logic: 1, probability: 1, ai: 1 },
    { job: "none", year: 1, logic: 1, probability: 0, ai: 0 },
  ];
  const unscored = [{ ai: 1 }, { job: null }, { year: 9 }].map((change) => ({ ...rows[1], ...change }));
  await server.upload("held", [...rows, ...unscored].map((row) => JSON.stringify(row)).join("\n"));
  const { metrics, warnings } = (await train("judged", { clusters }, { validation: "held" })).body.result;
  const { summary } = await ask("judged", "evaluate", { rows });
  expect(metrics.validationLogLikelihood).toBeCloseTo(summary.meanLogProbability, 9);
  expect(warnings.join()).toMatch(/leaves out 3 rows/);
});

test("a cluster whose parents are mostly gaps is named", async () => {
  await server.upload("thin", `a,b\n${"x,p\ny,q\n,p\n,q\n,p\n".repeat(4)}`);
  const pair = [
    { name: "above", columns: ["a"] },
    { name: "below", columns: ["b"], parents: ["above"] },
  ];
  const { body } = await train("thin", { clusters: pair }, { dataset: "thin", columns: [] });
  expect(body.result.warnings.join()).toMatch(/"below" learned from only 8 rows/);
});

test("a network past its budget samples, survives export, and compiles on request", async () => {
  expect(wide.warnings.join()).toMatch(/too wide/);
  const { results } = await ask("wide", "sample", { count: 200, seed: 1, given: { logic: 0 } });
  expect(results.filter(({ row }) => row.probability === "1" && (row.year > 1 || row.ai === 0))).toHaveLength(200);
  expect(await server.post("/v1/models/wide/structure", {})).toMatchObject(
    problem(422, "unsupported-operation", /compile/),
  );

  await server.importModel("copy", (await server.get("/v1/models/wide/export")).body);
  const refused = await server.runJob("/v1/models/copy/compile", { saveAs: "built", maxNodes: 10 });
  expect(refused.body.error.code).toBe("limit-exceeded");
  await server.runJob("/v1/models/copy/compile", { saveAs: "built" });
  const request = { rows: [{ job: "lab" }] };
  expect(rounded((await ask("built", "impute", request)).results)).toEqual(
    rounded((await ask("compiled", "impute", request)).results),
  );
});

const withWork = (change) => [...clusters.slice(0, 2), { ...clusters[2], ...change }];

test.each([
  [[{ ...clusters[0], parents: ["work"] }, ...clusters.slice(1)], /cycle.*"courses"/],
  [clusters.slice(0, 2), /No cluster has "job"/],
  [withWork({ columns: ["job", "ai"] }), /"ai" is in both "courses" and "work"/],
  [withWork({ columns: ["jobs"] }), /cluster "work".*"jobs"/],
  [withWork({ parents: ["course"] }), /"work" has the parent "course"/],
  [withWork({ rules: ["if year = 1 then job = none"] }), /cluster "work".*"year" is not a column of/],
  [withWork({ rules: ["job = lab", "job = shop"] }), /contradict.*cluster "work"/],
  [
    withWork({ rules: ["ai -> job = lab", "logic -> job = shop"] }),
    /"work" are not modular.*"logic" is "1" and "ai" is "1"/,
  ],
])("a faulty graph or rule is refused before there is a job: %#", async (faulty, detail) => {
  expect(await train("faulty", { clusters: faulty })).toMatchObject({
    status: 422,
    body: { detail: expect.stringMatching(detail) },
  });
});

test("rules may clash at a parent state that the parent's own rules exclude", async () => {
  const rules = ["not logic -> job != lab or ai", "not probability and not logic -> job = lab and job = shop"];
  expect((await train("lenient", { clusters: withWork({ rules }) })).body.status).toBe("succeeded");
});

test("structured naive Bayes predicts a column from a group, and a group from columns", async () => {
  const learner = "structured-naive-bayes";
  await train("jobs", { groups: [courses] }, { learner, target: "job" });
  expect((await ask("jobs", "conditional", { rows: [{ ai: 1 }], targets: ["job"] })).results[0].targets.job.mode).toBe(
    "lab",
  );
  const scored = await server.runJob("/v1/models/jobs/evaluate", { dataset: "students", target: "job" });
  expect(scored.body.result.summary.accuracy).toBeGreaterThan(0.6);

  const groups = [{ name: "work", columns: ["job"], splitBy: ["ai"] }];
  await train("plans", { targetGroup: { columns: courses.columns, rules: courses.rules }, groups }, { learner });
  const { results } = await ask("plans", "mpe", { rows: [{ job: "lab", year: 3 }], targets: courses.columns });
  expect(results[0]).toMatchObject({ row: { logic: "1", probability: "1", ai: 1 }, exact: true });
  expect(await train("nothing", {}, { learner })).toMatchObject(problem(422, "invalid-request", /"target"/));
});

test("gaps whose own best values would break a rule together are filled in turn", async () => {
  const one = (random) => {
    const [chosen, level] = [random.below(3), 1 + 2 * random.below(2)];
    return { ...Object.fromEntries(["a", "b", "c"].map((name, i) => [name, i === chosen ? "yes" : "no"])), level };
  };
  await server.upload("choices", csvOf(300, one));
  const all = { name: "all", columns: ["a", "b", "c", "level"], rules: ["exactly 1 of (a, b, c)", "level != 2"] };
  const request = { dataset: "choices", columns: [{ name: "level", type: "integer" }] };
  await train("choice", { clusters: [all], compile: false }, request);
  for (const strategy of ["mean", "median", "mode", "sample"]) {
    const [{ row }] = (await ask("choice", "impute", { rows: [{}], strategy })).results;
    expect([row.a, row.b, row.c].sort()).toEqual(["no", "no", "yes"]);
    expect([1, 3]).toContain(row.level);
  }
});

test("a row that needs too large a jointree fails alone", async () => {
  const names = Array.from({ length: 14 }, (_, i) => `x${i}`);
  const pairs = names.flatMap((a, i) => names.slice(0, i).map((b) => [a, b]));
  const rowOf = (random) =>
    Object.fromEntries(
      [...names, ...pairs.map((pair) => pair.join(""))].map((name) => [name, "abcd"[random.below(4)]]),
    );
  await server.upload("dense", csvOf(60, rowOf));
  const dense = [
    ...names.map((name) => ({ name, columns: [name] })),
    ...pairs.map((parents) => ({ name: parents.join(""), columns: [parents.join("")], parents })),
  ];
  await train("dense", { clusters: dense, contexts: "separate", compile: false }, { dataset: "dense", columns: [] });
  const rows = [Object.fromEntries(pairs.map((pair) => [pair.join(""), "a"])), { x1x0: "a" }];
  const { results } = await ask("dense", "marginal", { rows });
  expect(results).toMatchObject([{ error: { code: "limit-exceeded" } }, { exact: true }]);
});

test("broken rows keep the dataset's numbers when training uses a sample", async () => {
  const small = await startServer({ limits: { trainingCells: 200 } });
  try {
    const rowOf = (_, row) => ({ a: row % 2 ? "yes" : "no", b: row % 2 && row < 900 ? "yes" : "no" });
    await small.upload("long", csvOf(1000, rowOf));
    const options = { clusters: [{ name: "both", columns: ["a", "b"], rules: ["a -> b"] }] };
    const { body } = await small.train("m", {
      dataset: "long",
      learner: "structured-bayesian-network",
      options,
      seed: 1,
    });
    const rows = body.result.metrics.broken.map(({ index }) => index);
    expect(rows.length).toBeGreaterThan(0);
    expect(rows.filter((row) => row < 900 || row % 2 === 0)).toEqual([]);
  } finally {
    await small.stop();
  }
});

test("a gzipped archive is recognised, and answers as a circuit", async () => {
  const { status, body } = await server.importModel("weather", gzipSync(archiveOf(archiveIndex)));
  expect(status, body.detail).toBe(201);
  const { results } = await ask("weather", "marginal", { rows: [{ wet: "1" }, { rain: "1", wet: "0" }] });
  expect(rounded(results.map(({ probability }) => probability))).toEqual([0.5, 0]);
});
