import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { learners } from "../../openapi/features/index.js";
import { CircuitBuilder } from "../../src/circuit/builder.js";
import { storeCircuit } from "../../src/circuit/stored-circuit.js";
import { chooseEmissions } from "../../src/learn/emissions/choose.js";
import { marginal } from "../../src/query/marginal.js";
import { mpe } from "../../src/query/mpe/mpe.js";
import { ask, category, openStored, testContext } from "../support/circuits.js";
import { completions, integrate } from "../support/oracle.js";
import { startServer } from "../support/server.js";
import { csvOf, rowsOf } from "../support/tables.js";

const NAMES = ["independent", "chow-liu", "learn-spn", "rat-spn"];
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const bits = (...names) => names.map((name) => category(name, "0", "1"));
const real = (name) => ({ name, type: "real" });
const flip = (random, bit, chance) => bit ^ Number(random.next() < chance);
const probabilities = (model, rows) => ask(marginal, model, { rows }).map(({ probability }) => probability);

/** `rowFrom` gives a row's cells as numbers, with NaN for a gap. */
function tableOf(columns, rows, rowFrom, seed = 1) {
  return { columns, rows, values: Float64Array.from(rowsOf(rows, rowFrom, seed).flat()) };
}

async function learn(name, table, options = {}, { context = testContext(), secondsLeft = () => 10, ...data } = {}) {
  const learner = await learners.find((entry) => entry.name === name).load();
  const learned = learner(
    { table, leftOut: [], bounds: new Map(), ...data },
    options,
    { seconds: 10, secondsLeft },
    context,
  );
  return { ...openStored(learned.model), metrics: learned.metrics };
}

/** The largest gap between the joint of two binary columns and the product of their marginals. */
function dependence(model, a, b) {
  const [both, first, second] = probabilities(model, [{ [a]: "1", [b]: "1" }, { [a]: "1" }, { [b]: "1" }]);
  return Math.abs(both - first * second);
}

/** A chain c - a - d - b, so that the order of the columns gives no hint of it. */
const chain = {
  columns: bits("a", "b", "c", "d"),
  draw(random) {
    const c = Number(random.next() < 0.3);
    const a = flip(random, c, 0.1);
    const d = flip(random, a, 0.2);
    return [a, flip(random, d, 0.15), c, d];
  },
  probability: ({ a, b, c, d }) =>
    (c === "1" ? 0.3 : 0.7) * (a === c ? 0.9 : 0.1) * (d === a ? 0.8 : 0.2) * (b === d ? 0.85 : 0.15),
};
const withGaps = (draw, share) => (random) => draw(random).map((cell) => (random.next() < share ? Number.NaN : cell));

function divergenceFromChain(model) {
  const rows = completions(chain, {});
  const learned = probabilities(model, rows);
  expect(total(learned)).toBeCloseTo(1, 10);
  return total(rows.map((row, i) => chain.probability(row) * Math.log(chain.probability(row) / learned[i])));
}

describe.each(NAMES.slice(1))("%s", (name) => {
  it.each([
    ["EM", {}, 0],
    ["EM, from rows with gaps", {}, 0.3],
    ["Adam", { optimiser: "adam", epochs: 10 }, 0],
  ])("comes close to a known distribution by %s", async (_, options, gaps) => {
    const model = await learn(name, tableOf(chain.columns, 3000, withGaps(chain.draw, gaps)), options);
    // Independent columns are 0.7 nats away.
    expect(divergenceFromChain(model)).toBeLessThan(0.03);
  });
});

describe.each(NAMES)("%s", (name) => {
  const mixed = [category("kind", "p", "q", "unseen"), real("size"), { name: "count", type: "integer" }];
  const drawMixed = (random) => {
    const kind = random.below(2);
    return [kind, 5 * kind + random.normal(), kind + random.below(3)];
  };

  it("learns a density on mixed columns with gaps, and repeats with its seed", async () => {
    const table = tableOf(mixed, 400, withGaps(drawMixed, 0.15));
    const model = await learn(name, table, { epochs: 10 });
    const density = (size) => probabilities(model, [{ size, kind: "q" }])[0];
    const [ofKind, ofLarge] = probabilities(model, [{ kind: "q" }, { kind: "q", size: { gte: 2.5, lt: 12 } }]);
    expect(integrate(density, 2.5, 12, 600)).toBeCloseTo(ofLarge, 3);
    if (name === "independent") expect(ofLarge / ofKind).toBeLessThan(0.6);
    else expect(ofLarge / ofKind).toBeGreaterThan(0.9);
    expect(ask(marginal, model, { rows: [{ kind: "unseen", size: -1e4, count: 99 }] })[0].logProbability).toBeLessThan(
      0,
    );
    expect((await learn(name, table, { epochs: 10 })).stored).toEqual(model.stored);
  });

  it.each([
    ["one row", mixed, 1, drawMixed],
    ["three rows", mixed, 3, drawMixed],
    ["one category column", mixed.slice(0, 1), 100, (random) => [random.below(2)]],
    ["one number column", [real("size")], 100, (random) => [random.normal()]],
    ["constant columns", mixed, 100, () => [1, 2.5, 7]],
    ["a column of one category", [category("only", "p"), real("size")], 100, (random) => [0, random.normal()]],
    [
      "columns that never meet",
      mixed,
      100,
      (random, row) => drawMixed(random).map((cell, i) => (row % 3 === i ? cell : Number.NaN)),
    ],
  ])("learns from %s", async (_, columns, rows, rowFrom) => {
    const model = await learn(name, tableOf(columns, rows, rowFrom), { epochs: 3 });
    const logs = model.circuit.logMarginals(tableOf(columns, rows, rowFrom));
    expect(logs.every(Number.isFinite)).toBe(true);
    expect(probabilities(model, [{}])[0]).toBeCloseTo(1, 10);
  });

  it("stops when it is cancelled, and gives a model with a warning when its time is up", async () => {
    const table = tableOf(mixed, 300, drawMixed);
    const checkCancelled = () => {
      throw new Error("cancelled");
    };
    await expect(learn(name, table, {}, { context: { ...testContext(), checkCancelled } })).rejects.toThrow(
      "cancelled",
    );
    const context = testContext();
    const model = await learn(name, table, {}, { context, secondsLeft: () => -1 });
    expect(context.warnings.join()).toMatch(/time limit/);
    expect(model.circuit.logMarginals(table).every(Number.isFinite)).toBe(true);
  });
});

it.each(["independent", "chow-liu"])("%s counts the rows that it held out too", async (name) => {
  const table = tableOf(chain.columns, 203, chain.draw);
  const model = await learn(name, table, Object.freeze({ pseudocount: 0 }));
  const ones = total(table.values.filter((_, i) => i % 4 === 0));
  expect(probabilities(model, [{ a: "1" }])[0]).toBeCloseTo(ones / 203, 10);
  expect(model.metrics).toMatchObject({ rows: 203, epochs: 0 });
});

describe("independent", () => {
  it("gives each column its frequencies, and ties none", async () => {
    const table = tableOf(chain.columns, 50, chain.draw);
    const model = await learn("independent", table, { pseudocount: 0 });
    expect(probabilities(model, [{ a: "1" }])[0]).toBeCloseTo(
      total(table.values.filter((_, i) => i % 4 === 0)) / 50,
      10,
    );
    expect(dependence(model, "a", "c")).toBeLessThan(1e-12);
  });
});

describe("chow-liu", () => {
  it("finds the chain, with the frequencies of its pairs", async () => {
    const table = tableOf(chain.columns, 2000, chain.draw);
    const model = await learn("chow-liu", table, { pseudocount: 0 }, { validation: table });
    const drawn = rowsOf(2000, chain.draw);
    const share = (row, ...names) =>
      drawn.filter((cells) => names.every((name) => String(cells["abcd".indexOf(name)]) === row[name])).length / 2000;
    const rows = completions(chain, {});
    const expected = rows.map(
      (row) => (share(row, "c", "a") * share(row, "a", "d") * share(row, "d", "b")) / share(row, "a") / share(row, "d"),
    );
    expect(probabilities(model, rows)).toEqual(expected.map((p) => expect.closeTo(p, 12)));
  });

  it("is deterministic, after gaps and with pooled categories too, so that mpe is exact", async () => {
    const columns = [category("many", ...Array.from({ length: 80 }, (_, i) => `v${i}`)), ...bits("a", "b")];
    const draw = (random) => {
      const many = Math.floor(80 * random.next() ** 2);
      const a = flip(random, many & 1, 0.2);
      return [many, a, flip(random, a, 0.3)];
    };
    const model = await learn("chow-liu", tableOf(columns, 1500, withGaps(draw, 0.1)));
    expect(model.deterministic).toBe(true);
    expect(total(probabilities(model, completions({ columns }, {})))).toBeCloseTo(1, 10);
    for (const row of [{}, { a: "1" }, { b: "1" }, { many: "v79" }]) {
      const best = Math.max(...probabilities(model, completions({ columns }, row)));
      const [answer] = ask(mpe, model, { rows: [row] });
      expect(answer).toMatchObject({ exact: true, logProbability: expect.closeTo(Math.log(best), 10) });
    }
  });
});

describe("learn-spn", () => {
  const blocks = tableOf(bits("a", "x", "b", "y"), 2000, (random) => {
    const [a, x] = [random.below(2), random.below(2)];
    return [a, x, flip(random, a, 0.1), flip(random, x, 0.1)];
  });

  it.each([
    { significance: 1e-4 },
    { significance: 1e-4, clustering: "k-means" },
    { correlationThreshold: 0.3 },
    { split: "rdc", correlationThreshold: 0.3, clustering: "k-means", clusters: 3 },
  ])("separates independent blocks exactly, and keeps the ties within them: %j", async (options) => {
    const model = await learn("learn-spn", blocks, options);
    for (const pair of ["ax", "ay", "bx", "by"]) expect(dependence(model, ...pair)).toBeLessThan(1e-12);
    for (const pair of ["ab", "xy"]) expect(dependence(model, ...pair)).toBeCloseTo(0.2, 1);
  });

  it.each(["g-test", "rdc"])("finds by %s a tie between numbers that have no correlation", async (split) => {
    const parabola = (random) => {
      const x = 2 * random.next() - 1;
      return [x, x * x + 0.05 * random.normal()];
    };
    const model = await learn("learn-spn", tableOf([real("x"), real("y")], 800, parabola), { split, epochs: 5 });
    const middle = { gte: -0.3, lt: 0.3 };
    const [both, given] = probabilities(model, [{ x: middle, y: { lt: 0.25 } }, { x: middle }]);
    expect(both / given).toBeGreaterThan(0.9);
  });

  it("divides nothing below minRows, and reports the settings that it chose", async () => {
    const model = await learn("learn-spn", blocks, { minRows: 5000 });
    expect(dependence(model, "a", "b")).toBeLessThan(1e-12);
    expect(model.metrics).toMatchObject({
      minRows: 5000,
      significance: expect.any(Number),
      pseudocount: expect.any(Number),
    });
  });

  it("follows the validation rows in how far it divides", async () => {
    const untied = tableOf(blocks.columns, 500, (random) => [0, 0, 0, 0].map(() => random.below(2)), 2);
    const chosen = async (validation) => (await learn("learn-spn", blocks, { epochs: 0 }, { validation })).metrics;
    expect((await chosen(untied)).pseudocount).toBeGreaterThan((await chosen(blocks)).pseudocount);
  });

  it("divides by the target first, and so finds what no pair of columns shows", async () => {
    const parity = tableOf(bits("a", "b", "t"), 1000, (random) => {
      const [a, b] = [random.below(2), random.below(2)];
      return [a, b, a ^ b];
    });
    const model = await learn("learn-spn", parity, {}, { target: 2 });
    expect(probabilities(model, [{ a: "1", b: "1", t: "1" }])[0]).toBeLessThan(0.01);
  });

  it("refuses the other split's setting", async () => {
    await expect(learn("learn-spn", blocks, { split: "rdc", significance: 0.1 })).rejects.toThrow(
      /takes "correlationThreshold"/,
    );
  });
});

describe("rat-spn", () => {
  it("has the shape that it is asked for, and refuses one that is too large", async () => {
    const table = tableOf(chain.columns, 100, chain.draw);
    const model = await learn("rat-spn", table, { depth: 2, repetitions: 3, sums: 4, leaves: 5, epochs: 1 });
    expect(model.circuit.source.weights.length).toBe(3 * (2 * 4 * 5 * 5 + 4 * 4) + 3);
    await expect(learn("rat-spn", table, { depth: 2, repetitions: 256, sums: 256, leaves: 256 })).rejects.toThrow(
      /Lower "sums"/,
    );
  });
});

describe("over HTTP", () => {
  let server;
  beforeAll(async () => {
    server = await startServer();
    const visit = (random) => {
      const isLate = random.below(2);
      const day = new Date(Date.UTC(2024, 6 * isLate, 1 + random.below(28))).toISOString().slice(0, 10);
      const spend = random.next() < 0.5 ? 0 : 50 * random.next();
      return { season: isLate ? "summer" : "winter", day: random.next() < 0.1 ? null : day, spend };
    };
    await server.upload("visits", csvOf(400, visit));
  });
  afterAll(() => server.stop());

  it.each(NAMES)("%s trains a model that draws rows like the table's, and that can be updated", async (learner) => {
    const { body: job } = await server.train(learner, { dataset: "visits", learner, options: { epochs: 20 }, seed: 1 });
    expect(job).toMatchObject({
      status: "succeeded",
      result: { metrics: { validationLogLikelihood: expect.any(Number) } },
    });
    const { results } = (await server.post(`/v1/models/${learner}/sample`, { count: 1000, seed: 1 })).body;
    const shareOf = (test) => results.filter(({ row }) => test(row)).length / 1000;
    expect(shareOf(({ spend }) => spend < 0)).toBe(0);
    expect(Math.abs(shareOf(({ spend }) => spend === 0) - 0.5)).toBeLessThan(0.1);
    const agreeing = shareOf(({ season, day }) => (season === "summer") === day > "2024-04-15");
    expect(agreeing > 0.9).toBe(learner !== "independent");
    const updated = await server.runJob(`/v1/models/${learner}/update`, { rows: [{ season: "spring", spend: 3 }] });
    expect(updated.body.result.model).toBe(`${learner}@2`);
  });
});

it("rat-spn with plain Gaussians finds two bells, and leaves whole numbers adding up to 1", async () => {
  const columns = [real("x"), { name: "n", type: "integer" }, ...bits("side"), real("same")];
  const draw = (random) => {
    const side = random.below(2);
    return [8 * side + random.normal(), Math.round(20 + 3 * random.normal()), side, 5];
  };
  const options = { numberLeaves: "gaussian", leaves: 4, sums: 2, repetitions: 2 };
  const model = await learn("rat-spn", tableOf(columns, 1000, withGaps(draw, 0.1)), options);
  const [near, far, ...counts] = probabilities(model, [
    { x: { gt: 7, lt: 9 }, side: "1" },
    { x: { gt: 4 }, side: "0" },
    ...Array.from({ length: 100 }, (_, i) => ({ n: i - 30 })),
  ]);
  expect(near).toBeCloseTo(0.6827 / 2, 1);
  expect(far).toBeLessThan(0.01);
  expect(total(counts)).toBeCloseTo(1, 6);
  const families = model.circuit.source.leaves.map(({ column, family }) => `${column} ${family}`);
  expect(new Set(families)).toEqual(new Set(["0 gaussian", "1 gaussian", "2 categorical", "3 gaussian"]));
});

it("leaves that are chosen from a sample still allow the extremes of all the rows", () => {
  const columns = [{ name: "n", type: "integer" }];
  const sample = tableOf(columns, 200, (random) => [random.below(3)]);
  const table = { columns, rows: 203, values: Float64Array.of(...sample.values, -40, Number.NaN, 90) };
  const [emission] = chooseEmissions({ table, bounds: new Map() }, sample);
  const builder = new CircuitBuilder(columns);
  emission.build(builder, Float64Array.of(1), new Set());
  const model = openStored(storeCircuit(builder.build()));
  for (const chance of probabilities(model, [{ n: -40 }, { n: 90 }])) expect(chance).toBeGreaterThan(1e-6);
});
