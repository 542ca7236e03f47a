import { expect, it } from "vitest";
import { auto } from "../../src/learn/auto.js";
import { paceOf } from "../../src/learn/pace.js";
import { indices } from "../../src/numeric/arrays.js";
import { Random } from "../../src/numeric/random.js";
import { marginal } from "../../src/query/marginal.js";
import { train } from "../../src/train/training-loop.js";
import { ask, category, openStored, testContext } from "../support/circuits.js";
import { rowsOf } from "../support/tables.js";

const columns = [category("a", "x", "y"), category("b", "x", "y")];
const values = Float64Array.from(rowsOf(20_000, (random) => new Array(2).fill(random.below(2))).flat());
const data = { table: { columns, rows: 20_000, values }, leftOut: [], bounds: new Map() };

it("stops when the clock runs out, with its best model so far, rising progress and a warning", async () => {
  const fractions = [];
  const context = { ...testContext(), progress: (fraction) => fractions.push(fraction) };
  // A clock on which each report of progress takes a second.
  const { model, metrics } = await auto(data, [], { seconds: 60, secondsLeft: () => 60 - fractions.length }, context);
  expect(fractions.length).toBeLessThanOrEqual(60);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(metrics.members).toBe(1);
  expect([...new Set(context.warnings)]).toEqual([expect.stringContaining("timeLimitSeconds")]);
  expect(ask(marginal, openStored(model), { rows: [{ a: "x", b: "x" }] })[0].probability).toBeCloseTo(0.5, 1);
});

it("gives up the wide tree, and not the team, on a machine too slow for both", async () => {
  const table = { columns, rows: 3000, values: values.subarray(0, 6000) };
  const metricsAt = async (secondsPerBatch) => {
    let batches = 0;
    const context = { ...testContext(), progress: () => batches++ };
    const limit = { seconds: 2, secondsLeft: () => 2 - secondsPerBatch * batches };
    return (await auto({ ...data, table }, [], limit, context)).metrics;
  };
  const [fast, slow] = [await metricsAt(0), await metricsAt(0.005)];
  expect(fast.guests[0]).toMatchObject({ learner: "hclt", states: 64 });
  expect(slow.guests.map(({ learner }) => learner)).not.toContain("hclt");
  expect(slow.members).toBeGreaterThan(1);
});

it("stops within a batch of being cancelled", async () => {
  let reports = 0;
  const checkCancelled = () => {
    if (reports >= 10) throw new Error("cancelled");
  };
  const context = { ...testContext(), checkCancelled, progress: () => reports++ };
  await expect(auto(data, [], { seconds: 60, secondsLeft: () => 60 }, context)).rejects.toThrow("cancelled");
  expect(reports).toBe(10);
});

it("lowers the rate by the clock when time is short, and says so", () => {
  const ratesUnder = (secondsPerStep) => {
    const rates = [];
    const trainee = { step: (_, rate) => rates.push(rate), score: () => 0, snapshot: () => 0 };
    const limit = { seconds: 100, secondsLeft: () => 100 - secondsPerStep * rates.length };
    const schedule = { rows: indices(10), batchSize: 10, firstRate: 1, lastRate: 0.01, budget: 1000, runsToEnd: true };
    const pace = paceOf(limit, testContext(), () => {});
    return { rates, ...train(trainee, { ...schedule, ...pace, random: new Random(1) }) };
  };
  const [idle, busy, slow] = [0, 0.6, 2].map(ratesUnder);
  expect(busy).toEqual(idle);
  expect(idle.interrupted).toBe(false);
  expect(slow.interrupted).toBe(true);
  expect(slow.rates.length).toBeLessThan(50);
  expect(slow.rates.at(-1)).toBeLessThan(0.015);
});
