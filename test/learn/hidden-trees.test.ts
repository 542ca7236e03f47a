import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startServer } from "../support/server.js";
import { csvOf } from "../support/tables.js";

let server;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

const results = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body.results;
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

async function learn(name, count, rowFrom, request = {}) {
  expect((await server.upload(name, csvOf(count, rowFrom))).status).toBe(201);
  const { body: job } = await server.train(name, { dataset: name, seed: 1, timeLimitSeconds: 8, ...request });
  expect(job).toMatchObject({ status: "succeeded" });
  return job.result;
}

describe("auto on a table of every kind of column", () => {
  const person = (random) => {
    const isLarge = random.next() < 0.4;
    const size = (isLarge ? 10 : 4) + random.normal();
    return {
      kind: isLarge ? "large" : "small",
      size: random.next() < 0.1 ? null : size,
      echo: 2 * size + 0.5 * random.normal(),
      rooms: 1 + random.below(isLarge ? 6 : 3),
      price: Math.round(Math.exp(8 + random.normal())),
      gain: random.next() < 0.8 ? 0 : 100 * random.next(),
      day: new Date(Date.UTC(2024, isLarge ? 6 : 0, 1 + random.below(28))).toISOString().slice(0, 10),
    };
  };
  let drawn;
  beforeAll(async () => {
    await learn("people", 1500, person);
    drawn = (await results("people/sample", { count: 4000, seed: 1 })).map(({ row }) => row);
  });

  it("learns how the columns depend on each other, and how sure to be", async () => {
    const [{ targets }] = await results("people/conditional", {
      rows: [{ size: 10.5 }],
      targets: ["kind", "echo", "day"],
    });
    expect(targets.kind.distribution[0]).toEqual({ value: "large", probability: expect.closeTo(1, 1) });
    expect(Math.abs(targets.echo.mean - 21)).toBeLessThan(0.5);
    expect(targets.echo.std).toBeLessThan(1.6);
    expect(targets.day.mean).toMatch(/^2024-07-/);
  });

  it("draws whole numbers, spikes and dates as the table has them, and no negative prices", () => {
    expect(new Set(drawn.map((row) => row.rooms))).toEqual(new Set([1, 2, 3, 4, 5, 6]));
    expect(drawn.every((row) => Number.isInteger(row.price) && row.price >= 0 && row.gain >= 0)).toBe(true);
    expect(drawn.every((row) => /^\d{4}-\d\d-\d\d$/.test(row.day))).toBe(true);
    expect(Math.abs(drawn.filter((row) => row.gain === 0).length / 4000 - 0.8)).toBeLessThan(0.04);
  });

  it("keeps its draws within the range that it saw, unless the request looks beyond", async () => {
    const { columns } = (await server.get("/v1/models/people")).body;
    const reals = columns.filter(({ type }) => type === "real");
    const { max } = reals.find(({ name }) => name === "echo");
    const isOutside = ({ row }) => reals.some((real) => row[real.name] < real.min || row[real.name] > real.max);
    const outside = async (request) => (await results("people/sample", { seed: 2, ...request })).filter(isOutside);
    expect(await outside({ count: 20_000 })).toHaveLength(0);
    expect((await outside({ count: 20_000, withinRange: false })).length).toBeGreaterThan(5);
    const beyond = await outside({ count: 10, given: { echo: { gt: max } } });
    expect(beyond.filter(({ row }) => row.echo > max)).toHaveLength(10);
  });

  it("draws as its own ranges, quantiles and means say", async () => {
    const [{ targets }] = await results("people/conditional", {
      rows: [{}],
      targets: ["price", "gain"],
      quantiles: [0.5, 0.9],
    });
    expect(targets.gain).toMatchObject({ mode: 0, quantiles: [{ value: 0 }, {}] });
    for (const name of ["price", "gain"]) {
      const { mean, std, quantiles } = targets[name];
      expect(Math.abs(total(drawn.map((row) => row[name])) / 4000 - mean)).toBeLessThan((4 * std) / Math.sqrt(4000));
      expect(Math.abs(drawn.filter((row) => row[name] <= quantiles[1].value).length / 4000 - 0.9)).toBeLessThan(0.02);
    }
    const [above, from] = await results("people/marginal", { rows: [{ gain: { gt: 0 } }, { gain: { gte: 0 } }] });
    expect([above.probability, from.probability]).toEqual([expect.closeTo(0.2, 1), expect.closeTo(1, 8)]);
  });

  it("gives integers probabilities that add up to their ranges", async () => {
    const points = Array.from({ length: 900 }, (_, i) => ({ price: 2000 + i }));
    const [range, ...each] = await results("people/marginal", {
      rows: [{ price: { gte: 2000, lt: 2900 } }, ...points],
    });
    expect(total(each.map(({ probability }) => probability))).toBeCloseTo(range.probability, 10);
    const [{ targets }] = await results("people/conditional", {
      rows: [{ kind: "small" }],
      targets: ["rooms", "price"],
    });
    expect(total(targets.rooms.distribution.map(({ probability }) => probability))).toBeCloseTo(1, 9);
    expect(targets.price.distribution).toBeUndefined();
  });

  it("gives values beyond the table a small probability, never zero", async () => {
    const [usual, ...odd] = await results("people/marginal", {
      rows: [{ price: 3000 }, { price: -5 }, { price: 1e15 }, { rooms: 40 }],
    });
    for (const { logProbability } of odd) expect(logProbability).toBeLessThan(usual.logProbability - 10);
  });

  it("repeats exactly with a seed", async () => {
    // A limit so long that no machine's clock steps in.
    for (const name of ["once", "again"]) await learn(name, 120, person, { timeLimitSeconds: 600 });
    const [first, second] = await Promise.all(["once", "again"].map((name) => server.get(`/v1/models/${name}/export`)));
    expect(second.body.equals(first.body)).toBe(true);
  });
});

describe("learning from awkward tables", () => {
  it("uses rows that all have gaps", async () => {
    const { metrics } = await learn("gappy", 100, (random, row) => {
      const value = random.next() < 0.5 ? "p" : "q";
      return { a: value, b: value, c: value, ["abc"[row % 3]]: null };
    });
    expect(metrics.rows).toBe(100);
    expect(
      (await results("gappy/conditional", { rows: [{ a: "p" }], event: { b: "p", c: "p" } }))[0].probability,
    ).toBeGreaterThan(0.9);
  });

  it("scores new values of a real column of 99 zeros and one 5", async () => {
    await learn("zeros", 100, (_, row) => ({ x: row === 40 ? 5 : 0 }), { columns: [{ name: "x", type: "real" }] });
    const logs = (await results("zeros/marginal", { rows: [0, 5, 2.5, -1, 1e6].map((x) => ({ x })) })).map(
      (r) => r.logProbability,
    );
    expect(logs.every(Number.isFinite)).toBe(true);
    expect(Math.max(...logs)).toBe(logs[0]);
    const [zero] = await results("zeros/marginal", { rows: [{ x: { gte: 0, lte: 0 } }] });
    expect(zero.probability).toBeGreaterThan(0.97);
  });

  it.each([
    ["halves", (random) => (1 + random.below(60)) / 2],
    ["levels", (random) => 1.5 + random.below(3)],
    ["fractions", (random) => random.next()],
  ])("gives the zeros of a real column of %s their true share", async (name, other) => {
    await learn(name, 200, (random, row) => ({ x: row % 5 < 3 ? 0 : other(random) }), { timeLimitSeconds: 2 });
    const [{ probability }] = await results(`${name}/marginal`, { rows: [{ x: { gte: 0, lte: 0 } }] });
    expect(Math.abs(probability - 0.6)).toBeLessThan(0.03);
  });

  it.each([1e200, 1e-200])("refuses a column of the size of %d, and says to rescale it", async (size) => {
    await server.upload("extreme", `x\n${size}\n${2 * size}\n`, { replace: true });
    const { body: job } = await server.train("extreme", { dataset: "extreme" });
    expect(job.error).toEqual({ code: "invalid-dataset", message: expect.stringContaining("Rescale") });
  });

  it("recovers a label beside a constant column and an empty one, and names those two", async () => {
    const rowFrom = (random) => {
      const code = random.below(3);
      return { code: "abc"[code], same: 7, empty: null, label: "xyz"[code] };
    };
    const { warnings } = await learn("labels", 90, rowFrom, { target: "label" });
    expect(warnings.join()).toMatch(/"same"/);
    expect(warnings.join()).toMatch(/"empty"/);
    const filled = await results("labels/impute", { rows: [..."abc"].map((code) => ({ code, empty: null })) });
    expect(filled.map(({ row }) => row)).toEqual([..."xyz"].map((label, i) => ({ code: "abc"[i], same: 7, label })));
  });

  it("learns from one row, and from timestamps far from zero", async () => {
    await learn("one", 1, () => ({ a: "x", n: 3, r: 1.5 }));
    expect((await results("one/mpe", { rows: [{}] }))[0].row).toEqual({ a: "x", n: 3, r: 1.5 });
    await learn("stamps", 400, (random) => ({ at: 1.7e12 + random.normal() }));
    const [{ targets }] = await results("stamps/conditional", { rows: [{}], targets: ["at"] });
    expect([targets.at.mean - 1.7e12, targets.at.std]).toEqual([expect.closeTo(0, 0), expect.closeTo(1, 0)]);
  });

  it("gives the same model in other units", async () => {
    const logs = [];
    for (const [name, unit] of [
      ["metres", 1],
      ["other", 1024],
    ]) {
      await learn(name, 300, (random) => ({ x: unit * (random.next() < 0.3 ? 0.25 : random.normal() / 3) }));
      const answers = await results(`${name}/marginal`, { rows: [{ x: 0.25 * unit }, { x: 0.1 * unit }] });
      logs.push(answers.map(({ logProbability }) => logProbability + Math.log(unit)));
    }
    expect(logs[1]).toEqual(logs[0].map((log) => expect.closeTo(log, 6)));
  });

  it("pools the rare categories of a wide column, and still tells them apart", async () => {
    await learn("towns", 3000, (random) => ({ town: `t${Math.floor(900 ** random.next())}`, coin: random.below(2) }), {
      learner: "hclt",
    });
    const [{ targets }] = await results("towns/conditional", { rows: [{}], targets: ["town"] });
    const probabilities = targets.town.distribution.map(({ probability }) => probability);
    expect(probabilities.length).toBeGreaterThan(500);
    expect(Math.min(...probabilities)).toBeGreaterThan(1e-5);
    expect(total(probabilities)).toBeCloseTo(1, 9);
    expect(targets.town.mode).toBe("t1");
  });
});

describe("hclt", () => {
  const bits = (random) => {
    let bit = random.below(2);
    return Object.fromEntries(
      Array.from({ length: 8 }, (_, i) => {
        if (random.next() < 0.1) bit = 1 - bit;
        return [`b${(i * 3) % 8}`, bit];
      }),
    );
  };

  it("comes close to the entropy of a Markov chain on validation rows, with the states asked for", async () => {
    await server.upload("fresh", csvOf(4000, bits, 2));
    const { metrics } = await learn("chain", 4000, bits, {
      learner: "hclt",
      options: { states: 4 },
      validation: "fresh",
    });
    const entropy = Math.log(2) - 7 * (0.1 * Math.log(0.1) + 0.9 * Math.log(0.9));
    expect(metrics).toMatchObject({ members: 1, states: 4 });
    expect(Math.abs(metrics.validationLogLikelihood + entropy)).toBeLessThan(0.1);
    const { body } = await server.runJob("/v1/models/chain/evaluate", { dataset: "fresh" });
    expect(body.result.summary.meanLogProbability).toBeCloseTo(metrics.validationLogLikelihood, 9);
  });
});
