import { describe, expect, test } from "vitest";
import { checkColumns } from "../../src/data/check-columns.js";
import { formatDate } from "../../src/data/dates.js";
import { statedRange, valueReader } from "../../src/data/values.js";
import { Curator } from "../../src/privacy/curator/curator.js";
import { findDomains } from "../../src/privacy/domains.js";
import { planPrivateTraining } from "../../src/privacy/plan.js";
import { seededMechanisms, sourceOf } from "../support/privacy/noise.js";
import { rowsOf } from "../support/tables.js";

/** Also checks what must always hold: the spend, and that the result would pass as a request's own columns. */
async function find(rows, request, seed = 1) {
  const names = Object.keys(rows[0]);
  const plan = planPrivateTraining(names, { epsilon: 2, domainEpsilon: 1, ...request });
  const curator = await Curator.open(sourceOf(rows), plan, seededMechanisms(seed), () => {});
  const columns = await findDomains(curator, plan);
  expect(curator.spent.reduce((total, { share }) => total + share, 0)).toBeLessThanOrEqual(plan.domainShare);
  expect(checkColumns(columns)).toEqual(columns);
  if (columns.length > 0) expect(planPrivateTraining(names, { epsilon: 1, columns }).columns).toEqual(columns);
  return Object.fromEntries(columns.map((column) => [column.name, column]));
}

const ordinary = [
  ["age", { type: "integer" }, (random) => 18 + random.below(40) + random.below(35)],
  ["flag", { type: "integer", min: 0, max: 1 }, (random) => random.below(2)],
  ["year", { type: "integer" }, (random) => 1990 + random.below(35)],
  ["debt", { type: "integer" }, (random) => -random.below(5000)],
  ["share", { type: "real", min: 0 }, (random) => random.next()],
  ["change", { type: "real" }, (random) => 1e-7 * random.normal()],
  ["income", { type: "real" }, (random) => Math.exp(10 + 0.7 * random.normal())],
  ["latitude", { type: "real" }, (random) => 51.3 + 0.4 * random.next()],
  ["born", { type: "date" }, (random) => formatDate(random.below(25_000) - 12_000)],
  ["seen", { type: "date", time: true }, (random) => formatDate(19_800 + 90 * random.next(), true)],
];
const table = rowsOf(20_000, (random) => ({
  ...Object.fromEntries(ordinary.map(([name, , draw]) => [name, random.next() < 0.1 ? null : draw(random)])),
  town: ["Rye", "Ely", "Wem"][random.below(3)],
  note: `note ${random.word()}`,
}));

describe.each([0, 1e-6])("with delta %f", (delta) => {
  test("ordinary columns get their types, and bounds that hold their values with little to spare", async () => {
    const found = await find(table, { delta });
    for (const [name, expected] of ordinary) {
      expect(found[name], name).toMatchObject(expected);
      const { low, high } = statedRange(found[name]);
      const values = Float64Array.from(table, (row) => valueReader(found[name])(row[name]))
        .filter(Number.isFinite)
        .sort();
      expect(values.filter((x) => x >= low && x <= high).length / values.length, name).toBeGreaterThan(0.97);
      expect((high - low) / (values.at(-1) - values[0]), name).toBeLessThan(2.5);
    }
    expect(found.town?.categories).toEqual(delta ? ["Ely", "Rye", "Wem"] : undefined);
    expect(found.note).toBeUndefined();
  });

  test.each([1, 1e5])("one person's values do not show at a domainEpsilon of %f", async (domainEpsilon) => {
    const crowd = rowsOf(3000, (random, id) => ({ id, pay: random.below(100), job: `job${random.below(2)}` }));
    const rows = [...crowd, ...Array(500).fill({ id: "x", pay: 1e9 + 0.5, job: "king" })];
    const request = { epsilon: 2 * domainEpsilon, domainEpsilon, delta, identifier: "id", maxRowsPerPerson: 2 };
    for (let seed = 0; seed < 10; seed++) {
      const { pay, job } = await find(rows, request, seed);
      expect(pay.type).toBe("integer");
      expect(pay.max).toBeLessThan(1000);
      expect(job?.categories).toEqual(delta ? ["job0", "job1"] : undefined);
    }
  });

  test("a table too small to stand out from the noise gives nothing", async () => {
    for (let seed = 0; seed < 10; seed++) expect(await find(table.slice(0, 5), { delta }, seed)).toEqual({});
  });
});

test("what was declared is kept", async () => {
  const columns = [
    { name: "age", min: -5 },
    { name: "year", type: "real", max: 3000 },
    { name: "flag", min: 0, max: 7 },
    { name: "debt", min: -0.5, max: 9 },
    { name: "born", min: "1800-01-01" },
    { name: "town", type: "categorical", categories: ["Ely", "York"] },
  ];
  const found = await find(table.slice(0, 5000), { columns });
  for (const column of columns) expect(found[column.name]).toMatchObject(column);
  expect([found.age.type, found.flag.type, found.debt.type]).toEqual(["integer", "integer", "real"]);
  expect(found.year.min).toBeGreaterThan(1900);
});

test.each([0, 7, 0.1, -1e300, 1e-300, 2 ** 53 - 1, "9999-12-31", "0000-01-01T00:00:01Z", "9999-12-31T23:59:59Z"])(
  "a column that is always %s gets a fit domain or none, whatever is declared",
  async (x) => {
    const rows = Array(300).fill({ x, y: 1 });
    const dated = typeof x === "string";
    const [min, max] = dated ? ["9999-12-31", "0000-01-01"] : [1e15, -1e15];
    for (const declared of [{}, { min }, { max }, dated ? { time: true, min: `${min}T12:00:00Z` } : { type: "real" }]) {
      const found = await find(rows, { epsilon: 200, domainEpsilon: 100, columns: [{ name: "x", ...declared }] });
      expect(found.y).toMatchObject({ type: "integer", min: 1, max: 1 });
    }
  },
);
