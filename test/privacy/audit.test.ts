// Two audits on neighbouring tables. One sees outputs alone and assumes nothing, but it catches only gross faults.
// The other adds up the exact privacy loss of every release. Both are shown to fail on mechanisms broken on purpose.
import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { privateLearners } from "../../openapi/features/private-learners.js";
import { defaultLimits } from "../../src/limits.js";
import { rhoFor } from "../../src/privacy/accounting.js";
import { allRows } from "../../src/privacy/axis.js";
import { Curator } from "../../src/privacy/curator/curator.js";
import { hasWholeDomain, planPrivateTraining } from "../../src/privacy/plan.js";
import { trainPrivately } from "../../src/privacy/train.js";
import { marginal } from "../../src/query/marginal.js";
import { ask, category, openStored } from "../support/circuits.js";
import { epsilonAtLeast, lossBetween, transcribe, weakened } from "../support/privacy/audit.js";
import { sourceOf } from "../support/privacy/noise.js";
import { rowsOf } from "../support/tables.js";

const names = ["id", "ill", "job", "age", "pay"];
const columns = [
  category("ill", "no", "yes"),
  category("job", "clerk", "smith", "king"),
  { name: "age", type: "integer", min: 0, max: 100 },
  { name: "pay", type: "real", min: -1, max: 100 },
];
const extreme = { id: "x", ill: "yes", job: "king", age: 100, pay: 1e12 };
const tiny = rowsOf(3, (_, id) => ({ id, ill: "no", job: "clerk", age: 20, pay: 0.5 }));
/** Large and related enough for the learners to cluster and to choose edges. */
const crowd = rowsOf(1500, (random, id) => {
  const group = random.below(2);
  const [age, pay] = [20 + 40 * group + random.below(15), 50 * group + 20 * random.next()];
  const ill = random.next() < 0.2 + 0.5 * group ? "yes" : "no";
  return { id, ill, job: ["clerk", "smith"][group], age: id % 20 === 0 ? null : age, pay };
});

const person = { identifier: "id", maxRowsPerPerson: 3 };
const settings = [
  ["pure", {}],
  ["pure, with a target", { target: "ill" }],
  ["with a delta", { delta: 1e-6 }],
  ["with a delta and a target", { delta: 1e-6, target: "ill" }],
  ["pure, by person", person],
  ["with a delta, by person", { ...person, delta: 1e-6, target: "ill" }],
  ["pure, finding bounds", { columns: columns.slice(0, 2), domainEpsilon: 0.5 }],
  ["with a delta, finding domains", { columns: columns.slice(0, 1), domainEpsilon: 0.5, delta: 1e-6 }],
];

/** `domainEpsilon` is given above as a part of epsilon. */
function planOf(epsilon, request) {
  const domainEpsilon = request.domainEpsilon && request.domainEpsilon * epsilon;
  return planPrivateTraining(names, { epsilon, columns, ...request, domainEpsilon });
}

/** With an identifier, the neighbour has a person with far more rows than the cap. */
const neighbours = (rows, plan, added = extreme) => [rows, [...rows, ...Array(plan.person ? 40 : 1).fill(added)]];

const learners = await Promise.all(privateLearners.map(async ({ name, load }) => [name, await load()]));

/** Training as a function of the table and the mechanisms. `replan` breaks it by changing the plan. */
function training(learner, plan, replan = (same) => same) {
  return (rows, mechanisms) =>
    trainPrivately(
      sourceOf(rows, names),
      replan(plan, rows),
      learner,
      {},
      { limits: defaultLimits, mechanisms, checkCancelled() {} },
    );
}

const withoutCap = (plan) => ({ ...plan, person: undefined });
const withSeenBounds = (plan, rows) => ({
  ...plan,
  columns: plan.columns.map((column) =>
    column.name === "age" ? { ...column, max: Math.max(...rows.map(({ age }) => age)) } : column,
  ),
});

describe.each(learners)("from the outputs of %s", (name, learner) => {
  function audit(plan, { replan, tamper = (same) => same } = {}) {
    const [tables, train] = [neighbours(tiny, plan), training(learner, plan, replan)];
    const corner = { ill: "yes", job: "king", age: { gte: 90 }, pay: { gte: 90 } };
    const row = Object.fromEntries(plan.columns.filter(hasWholeDomain).map(({ name }) => [name, corner[name]]));
    const observe = async (side, mechanisms) => {
      const { model } = await train(tables[side], tamper(mechanisms));
      // The chance of the added row, and whether a column's domain was found.
      return ask(marginal, openStored(model), { rows: [row] })[0].probability + model.columns.length;
    };
    return epsilonAtLeast(observe, { runs: 60, delta: plan.delta });
  }

  test.each([0, 3, 4, 7].map((i) => settings[i]))("%s, epsilon is within the claim", async (_, request) => {
    expect(await audit(planOf(1, request))).toBeLessThanOrEqual(1);
  });

  test("too little noise is caught", async () => {
    expect(await audit(planOf(1, {}), { tamper: weakened(1000) })).toBeGreaterThan(1);
  });

  // These two faults lie outside the learner, so one learner is enough.
  if (name !== "auto") return;

  test("a bound taken from the data is caught", async () => {
    expect(await audit(planOf(1, {}), { replan: withSeenBounds })).toBeGreaterThan(1);
  });

  test("an ignored cap is caught", async () => {
    expect(await audit(planOf(1, person), { replan: withoutCap })).toBeGreaterThan(1);
  });
});

const open = (rows, plan, mechanisms) => Curator.open(sourceOf(rows, names), plan, mechanisms, () => {});
const ofRows = (query) => async (curator) => query(await curator.read(columns));
const illness = { column: 0, cells: 2, cuts: Float64Array.of(0), cellOfBin: Int32Array.of(0, 1) };
const guess = (...expected) => ({ axes: [illness], expected: Float64Array.from(expected), handicap: 0 });

/** Each spends the whole budget, and gives the number that the added row moves most. */
const queries = Object.entries({
  countAndThin: (curator) => curator.countAndThin(1000, 1),
  thinning: async (curator) => {
    curator.countAndThin(40, 0.05);
    return (await curator.read(columns)).count([illness], 0.95, "audit").values[1];
  },
  tally: async (curator) =>
    (await curator.tally("pay", [{ column: columns[3], cuts: Float64Array.of(50) }], 1)).values[1],
  count: ofRows((rows) => rows.count([illness], 1, "audit").values[1]),
  sum: ofRows((rows) => rows.sum(allRows, illness, Int32Array.of(1, -100), 1, "audit").values[0]),
  contest: ofRows((rows) => rows.contest([guess(0, 0), guess(3, 3)], "audit")(Int32Array.of(0, 1), 1)),
  split: ofRows((rows) => rows.split(illness).map((part) => part.count([allRows], part.left, "audit").values[0])[1]),
});

describe.each(queries)("from the outputs of the curator's %s", (_, query) => {
  const audit = (plan, tamper = (same) => same) => {
    const tables = neighbours(tiny, plan);
    const observe = async (side, mechanisms) => query(await open(tables[side], plan, tamper(mechanisms)));
    return epsilonAtLeast(observe, { runs: 1000, delta: plan.delta });
  };

  test.each([{}, person])(
    "epsilon is within the claim, and three times as much is caught, under %j",
    async (request) => {
      expect(await audit(planOf(1, request))).toBeLessThanOrEqual(1);
      expect(await audit(planOf(1, request), weakened(3))).toBeGreaterThan(1);
    },
  );

  test("the same holds with a delta, at ten times as much", async () => {
    expect(await audit(planOf(1, { delta: 1e-3 }))).toBeLessThanOrEqual(1);
    expect(await audit(planOf(1, { delta: 1e-3 }), weakened(10))).toBeGreaterThan(1);
  });
});

test.each([{}, person])("one person's label comes out no more often than delta allows, under %j", async (request) => {
  const plan = planOf(1, { ...request, columns: [], domainEpsilon: 0.5, delta: 0.02 });
  const tables = neighbours(tiny, plan);
  const audit = (tamper) => {
    const observe = async (side, mechanisms) =>
      Number((await (await open(tables[side], plan, tamper(mechanisms))).labels("job", 1)).includes("king"));
    return epsilonAtLeast(observe, { runs: 1000, delta: plan.delta / 2 });
  };
  expect(await audit((same) => same)).toBe(0);
  // Here it is more noise that breaks the mechanism, as the threshold no longer covers it.
  expect(await audit(weakened(1 / 5))).toBeGreaterThan(1);
});

/** The loss of one run as a part of the claim. It is infinite if the same answers lead to another model. */
async function partSpent(train, plan, tables, options = {}) {
  const first = await transcribe((mechanisms) => train(tables[0], mechanisms), options);
  const second = await transcribe((mechanisms) => train(tables[1], mechanisms), {
    ...options,
    earlier: first.releases,
  });
  if (!isDeepStrictEqual(first.result, second.result)) return Infinity;
  const rows = Math.min(Math.abs(tables[1].length - tables[0].length), plan.person?.maxRows ?? 1);
  const { epsilon, rho } = lossBetween(first.releases, second.releases, rows);
  if (plan.delta === 0) return epsilon / plan.epsilon;
  return rho / rhoFor(plan.epsilon, plan.findsCategories ? plan.delta / 2 : plan.delta);
}

describe.each(learners)("from the releases of %s", (_, learner) => {
  test.each(settings)("%s, the loss is within the claim, and half the noise is caught", async (_, request) => {
    const parts = [];
    for (const [seed, [rows, epsilon, added]] of [
      [tiny, 1, extreme],
      [crowd, 1, { ...crowd[1], id: "x" }],
      [crowd, 30, extreme],
      [crowd, 30, { id: "x", ill: "no", job: "unheard of", age: -1e9, pay: null }],
    ].entries()) {
      const plan = planOf(epsilon, request);
      parts.push(await partSpent(training(learner, plan), plan, neighbours(rows, plan, added), { seed }));
    }
    expect(Math.max(...parts)).toBeLessThanOrEqual(1);

    const plan = planOf(30, request);
    const broken = { tamper: weakened(2) };
    expect(await partSpent(training(learner, plan), plan, neighbours(crowd, plan), broken)).toBeGreaterThan(1);
  });

  test("a bound taken from the data, and an ignored cap, are caught", async () => {
    for (const [plan, replan] of [
      [planOf(1, {}), withSeenBounds],
      [planOf(1, person), withoutCap],
    ]) {
      expect(await partSpent(training(learner, plan, replan), plan, neighbours(crowd, plan))).toBeGreaterThan(1);
    }
  });

  test.each([0, 1e-6])("rows in another order give identical statistics, with delta %f", async (delta) => {
    const plan = planOf(30, { delta, columns: [...columns.slice(0, 3), { ...columns[3], min: -1e18, max: 1e18 }] });
    const rows = crowd.map((row, i) => (i % 7 === 0 ? { ...row, pay: (-1) ** i * 1e17 } : row));
    const sorted = rows.toSorted((a, b) => a.pay - b.pay);
    expect(await partSpent(training(learner, plan), plan, [rows, sorted])).toBe(0);
  });

  test("the bounds [-1, 100] and [-100, 1] get equal noise", async () => {
    const run = (sign, [min, max], earlier) => {
      const plan = planOf(1, { columns: [{ name: "pay", type: "real", min, max }] });
      const rows = crowd.map((row) => ({ pay: sign * row.pay }));
      return transcribe((mechanisms) => training(learner, plan)(rows, mechanisms), { earlier });
    };
    const { releases } = await run(1, [-1, 100]);
    const mirrored = await run(-1, [-100, 1], releases);
    const scales = (all) => all.map(({ noises, rate }) => rate ?? noises[0].size);
    expect(scales(mirrored.releases)).toEqual(scales(releases));
  });
});

test("a sum's noise follows its largest weight, of either sign", async () => {
  for (const weights of [Int32Array.of(-1, 100), Int32Array.of(-100, 1)]) {
    const query = ofRows((rows) => rows.sum(allRows, illness, weights, 1, "audit"));
    const { releases } = await transcribe(async (mechanisms) => query(await open(tiny, planOf(1, {}), mechanisms)));
    expect(releases[0].noises[0].size).toBeCloseTo(100, 6);
  }
});

// Such rows are capped as one person, so a new one can displace another, which is two changes.
test("a row without an identifier costs no more than any other", async () => {
  const plan = planOf(1, { identifier: "id" });
  const tables = neighbours([{ ...tiny[0], id: null }], {}, { ...extreme, id: null });
  const query = ofRows((rows) => rows.count([illness], 1, "audit"));
  const run = async (rows, mechanisms) => query(await open(rows, plan, mechanisms));
  for (const seed of [0, 1]) expect(await partSpent(run, plan, tables, { seed })).toBeLessThanOrEqual(1);
});
