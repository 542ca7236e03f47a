import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { privateLearners } from "../../openapi/features/private-learners.js";
import { restoreCircuit } from "../../src/circuit/stored-circuit.js";
import { defaultLimits } from "../../src/limits.js";
import { Random } from "../../src/numeric/random.js";
import { coarsen } from "../../src/privacy/learn/profile.js";
import { shrink } from "../../src/privacy/learn/shrink.js";
import { planPrivateTraining } from "../../src/privacy/plan.js";
import { trainPrivately } from "../../src/privacy/train.js";
import { marginal } from "../../src/query/marginal.js";
import { sample } from "../../src/query/sample.js";
import { ask, category, openStored } from "../support/circuits.js";
import { seededMechanisms, sourceOf } from "../support/privacy/noise.js";
import { rowsOf } from "../support/tables.js";

const names = privateLearners.map(({ name }) => name);

async function learn(
  name,
  rows,
  request,
  { options = {}, seed = 1, limits = defaultLimits, checkCancelled = () => {} } = {},
) {
  const source = sourceOf(rows);
  const plan = planPrivateTraining(Object.keys(rows[0]), request);
  const learner = await privateLearners.find((entry) => entry.name === name).load();
  const run = { limits, mechanisms: seededMechanisms(seed), checkCancelled };
  const { model, privacy } = await trainPrivately(source, plan, learner, options, run);
  const opened = openStored(model);
  return {
    model,
    privacy,
    chances: (asked) => ask(marginal, opened, { rows: asked }).map(({ probability }) => probability),
    draw: (count) => ask(sample, opened, { count }).map(({ row }) => row),
  };
}

const bits = { defaultColumn: { categories: ["0", "1"] } };
const asRow = (values) => Object.fromEntries(values.map((value, i) => [`b${i}`, value]));
const states = Array.from({ length: 256 }, (_, state) => Array.from({ length: 8 }, (_, i) => (state >> i) & 1));

/** Eight bits, each with a known chance given those before it. */
function world(chanceOfOne) {
  const truth = states.map((x) =>
    x.reduce((p, bit, i) => p * (bit ? chanceOfOne(x.slice(0, i)) : 1 - chanceOfOne(x.slice(0, i))), 1),
  );
  const rows = rowsOf(8000, (random) => asRow(states[random.pick(truth)]));
  const divergence = ({ chances }) =>
    chances(states.map(asRow)).reduce((nats, q, i) => nats + truth[i] * Math.log(truth[i] / q), 0);
  return { rows, divergence };
}

const chain = world((before) => [0.1, 0.8][before.at(-1)] ?? 0.5);
/** Two hidden groups, with chances of 0.2 and 0.8 for every bit. */
const groups = world((before) => 0.2 + 0.6 / (1 + 4 ** before.reduce((lead, bit) => lead + 1 - 2 * bit, 0)));

// It ends too soon for a cancel over HTTP to show this. Each column and each pair costs a pass over the rows.
test("a tree heeds a cancel at every column and pair, to the last", async () => {
  const [rows, request] = [chain.rows.slice(0, 500), { ...bits, epsilon: 30 }];
  const checks = vi.fn();
  await learn("dp-tree", rows, request, { checkCancelled: checks });
  let left = checks.mock.calls.length;
  expect(left).toBeGreaterThan(8 + 28);
  function checkCancelled() {
    if (--left === 0) throw new Error("cancelled");
  }
  await expect(learn("dp-tree", rows, request, { checkCancelled })).rejects.toThrow("cancelled");
});

describe.each([
  ["pure", {}],
  ["with a delta", { delta: 1e-6 }],
])("against the true distribution, %s", (_, accounting) => {
  const divergence = async (name, { rows, divergence }, options = {}, epsilon = 3) =>
    divergence(await learn(name, rows, { ...bits, ...accounting, epsilon }, { options }));

  test("a tree finds a chain, which independent columns miss", async () => {
    expect(await divergence("dp-tree", chain)).toBeLessThan(0.01);
    expect(await divergence("dp-tree", chain, { maxEdges: 0 })).toBeGreaterThan(1.5);
  });

  test("clusters find hidden groups, which a tree misses", async () => {
    expect(await divergence("dp-tree", groups)).toBeGreaterThan(0.3);
    expect(await divergence("dp-spn", groups)).toBeLessThan(0.15);
  });

  test("auto does well on both", async () => {
    expect(await divergence("auto", chain)).toBeLessThan(0.25);
    expect(await divergence("auto", groups)).toBeLessThan(0.15);
  });
});

test("dp-spn's options shape its circuit", async () => {
  const shape = async (options) => {
    const { model, privacy } = await learn("dp-spn", groups.rows, { ...bits, epsilon: 50 }, { options });
    const { kinds, arities } = restoreCircuit(model);
    const count = (kind, arity) => kinds.filter((own, i) => own === kind && arities[i] === arity).length;
    return { sums: count(3, 2), wholeProducts: count(1, 8), steps: privacy.spend.map(({ step }) => step) };
  };
  expect(await shape({ depth: 1 })).toEqual({ sums: 0, wholeProducts: 1, steps: ["row count", "survey", "leaves"] });
  expect(await shape({ depth: 3, splitFailure: 1 })).toMatchObject({ sums: 3, wholeProducts: 4 });
  expect(await shape({ depth: 3, splitFailure: 0 })).toMatchObject({ sums: 5, wholeProducts: 0 });
  expect(await shape({ depth: 5, minRows: 6000 })).toMatchObject({ sums: 1 });
});

describe.each(names)("%s on mixed columns", (name) => {
  const columns = [
    category("plan", "free", "paid", "unused"),
    { name: "spend", type: "real", min: 0, max: 1e6 },
    { name: "seats", type: "integer", min: -500, max: 500 },
    { name: "since", type: "date", min: "1990-01-01", max: "2030-12-31" },
  ];
  const rows = rowsOf(12_000, (random) => {
    const isPaid = random.next() < 0.3;
    return {
      plan: isPaid ? "paid" : "free",
      spend: isPaid ? 100 + 100 * random.next() : 0,
      seats: random.next() < 0.4 ? null : isPaid ? 9999 : 1,
      since: random.next() < 0.1 ? "unknown" : `${isPaid ? 2005 : 2020}-06-15`,
    };
  });

  test.each([[undefined], ["plan"], ["spend"]])(
    "keeps spikes, loose bounds and gaps apart, target %s",
    async (target) => {
      const { chances } = await learn(name, rows, { columns, epsilon: 5, target });
      const [paid, nothing, usual, clamped, paidEarly, unused] = chances([
        { plan: "paid" },
        { spend: { lte: 0 } },
        { spend: { gt: 0, lt: 1000 } },
        { seats: 500 },
        { plan: "paid", since: { lt: "2012-01-01" } },
        { plan: "unused" },
      ]);
      for (const chance of [paid, 1 - nothing, usual, clamped, paidEarly])
        expect(Math.abs(chance - 0.3)).toBeLessThan(0.03);
      expect(unused).toBeGreaterThan(0);
      expect(unused).toBeLessThan(0.01);
    },
  );
});

test("a table beyond the limit is thinned, and still learned", async () => {
  const limits = { ...defaultLimits, trainingCells: 8 * 2000 };
  const thinned = await learn("dp-tree", chain.rows, { ...bits, epsilon: 20 }, { limits });
  expect(thinned.model.meta.rows).toBe(2000);
  expect(chain.divergence(thinned)).toBeLessThan(0.03);
});

// The job has been charged by the time that a learner runs, so no table or domain may make one fail.
test("any domain, table and budget give a sound circuit whose samples are declared values", async () => {
  const domain = fc.constantFrom(
    { categories: ["a"] },
    { categories: ["a", "1"] },
    { categories: Array.from({ length: 300 }, (_, i) => `c${i}`) },
    { type: "integer", min: 1, max: 1 },
    { type: "integer", min: 0, max: 1 },
    { type: "integer", min: -4e15, max: 4e15 },
    { type: "real", min: -1e99, max: 1e99 },
    { type: "real", min: 0, max: 1e-80 },
    { type: "real", min: 1, max: 1.00000001 },
    { type: "real", min: -1e-30, max: 5 },
    { type: "date", min: "2020-01-01", max: "2020-01-02" },
    { type: "date", time: true, min: "0001-01-01", max: "9999-01-01" },
  );
  const cells = [null, "a", "c7", 1, 0, 1e-90, -1e300, "2020-01-01", "?!"];
  const request = fc.record({
    name: fc.constantFrom(...names),
    domains: fc.array(domain, { minLength: 1, maxLength: 4 }),
    count: fc.constantFrom(1, 30, 600),
    variety: fc.integer({ min: 1, max: cells.length }),
    epsilon: fc.constantFrom(1e-6, 0.1, 10, 1e6),
    delta: fc.constantFrom(0, 1e-6),
    target: fc.constantFrom(undefined, "b0"),
  });
  const property = fc.asyncProperty(request, async ({ name, domains, count, variety, ...rest }) => {
    const columns = domains.map((own, i) => ({ name: `b${i}`, ...own }));
    const rows = rowsOf(count, (random) => asRow(domains.map(() => cells[random.below(variety)])));
    const { privacy, chances, draw } = await learn(name, rows, { columns, ...rest });
    expect(chances([{}])[0]).toBeCloseTo(1, 9);
    expect(privacy.spend.reduce((total, { epsilon }) => total + epsilon, 0)).toBeLessThanOrEqual(rest.epsilon);
    for (const row of draw(20)) {
      for (const { name, categories, min, max } of columns) {
        const value = typeof min === "string" ? row[name].slice(0, 10) : row[name];
        expect(categories ? categories.includes(value) : value >= min && value <= max).toBe(true);
      }
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
});

test("shrinking takes most of the noise out of a sparse histogram, and leaves its peaks", () => {
  const random = new Random(3);
  const truth = new Float64Array(200).map((_, i) => (i % 40 === 0 ? 2000 : 0));
  const values = truth.map((count) => count + 50 * random.normal());
  const [counts] = shrink([{ values, expected: truth.map(() => 50), variances: [2500] }]);
  const error = (estimate) => estimate.reduce((total, count, i) => total + Math.abs(count - truth[i]), 0);
  expect(error(counts)).toBeLessThan(0.6 * error(values.map((count) => Math.max(count, 0))));
  for (const i of [0, 40, 80]) expect(Math.abs(counts[i] - values[i])).toBeLessThan(50);
});

test("coarsening merges as a plain search for the lightest cell would", () => {
  const weights = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 40 });
  const property = fc.property(weights, fc.integer({ min: 2, max: 20 }), fc.nat(12), (fine, most, least) => {
    const merged = fine.map((share) => ({ share, span: 1 }));
    while (merged.length > 2) {
      const shares = merged.map(({ share }) => share);
      const at = shares.indexOf(Math.min(...shares));
      if (merged.length <= most && shares[at] >= least) break;
      const left = (shares[at - 1] ?? Infinity) <= (shares[at + 1] ?? Infinity) ? at - 1 : at;
      const [a, b] = merged.slice(left);
      merged.splice(left, 2, { share: a.share + b.share, span: a.span + b.span });
    }
    const cells = { cells: fine.length, shares: Float64Array.from(fine), cellOfBin: Int32Array.from(fine.keys()) };
    const coarse = coarsen(cells, most, least);
    expect([...coarse.shares]).toEqual(merged.map(({ share }) => share));
    expect([...coarse.cellOfBin]).toEqual(merged.flatMap(({ span }, cell) => Array(span).fill(cell)));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a column of days counts a time on its day", async () => {
  const rows = rowsOf(500, () => ({ seen: "2024-03-05T18:30:00Z" }));
  const columns = [{ name: "seen", type: "date", min: "2024-03-01", max: "2024-03-08" }];
  const { chances } = await learn("auto", rows, { epsilon: 10, columns });
  expect(chances([{ seen: "2024-03-05" }])[0]).toBeGreaterThan(0.9);
});

test("finding domains does not read the table again for each column", async () => {
  const rows = rowsOf(200, (random) => asRow(Array.from({ length: 30 }, () => random.next())));
  const source = sourceOf(rows);
  const frames = vi.fn(() => source.frames());
  const plan = planPrivateTraining(Object.keys(rows[0]), { epsilon: 1000, domainEpsilon: 900 });
  const run = { limits: defaultLimits, mechanisms: seededMechanisms(1), checkCancelled() {} };
  const { model } = await trainPrivately({ ...source, frames }, plan, await privateLearners[0].load(), {}, run);
  expect(model.columns).toHaveLength(30);
  expect(frames).toHaveBeenCalledTimes(2);
});
