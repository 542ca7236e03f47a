import { describe, expect, it } from "vitest";
import { empiricalLeaf } from "../../../src/circuit/leaves/empirical.js";
import { poissonLeaf } from "../../../src/circuit/leaves/poisson.js";
import { stableLeaf } from "../../../src/circuit/leaves/stable.js";
import { frameFromRows } from "../../../src/data/request-rows.js";
import { distance } from "../../../src/families/characteristic/distance/distance.js";
import { sample } from "../../../src/query/sample.js";
import {
  ask,
  bell,
  category,
  circuit,
  openCircuit,
  product,
  randomCircuit,
  table,
  testContext,
} from "../../support/circuits.js";
import { built, joint, normal, real, single, total, worlds } from "./models.js";

const between = (model, other, options = {}) => distance(model, { other, ...options }, testContext()).summary();

/** The squared maximum mean discrepancy between two lists of weighted rows. */
function discrepancy(p, q, squaredGap, scale) {
  const signed = [...p, ...q.map((world) => ({ ...world, p: -world.p }))];
  return total(signed, (a) =>
    total(signed, (b) => a.p * b.p * Math.exp((-(scale ** 2) * squaredGap(a.row, b.row)) / 2)),
  );
}
const differences = (a, b) => total(Object.keys(a), (name) => Number(a[name] !== b[name]));

describe("between two models", () => {
  it("is the discrepancy by enumeration: exactly if they are compatible, and else within its error", () => {
    const kinds = new Set();
    for (let seed = 1; seed <= 12; seed++) {
      const documents = [seed, seed + 100].map((own) => randomCircuit(own, { categorical: 3 }));
      const expected = discrepancy(...documents.map((document) => worlds(document)), differences, 0.8);
      const found = between(...documents.map(openCircuit), { scale: 0.8 });
      expect(Math.abs(found.distance - expected)).toBeLessThan(found.exact ? 1e-12 : 4 * found.standardError);
      kinds.add(found.exact);
    }
    expect(kinds.size).toBe(2);
  });

  const leaves = {
    normal: normal(0.5, 1.5),
    bounded: normal(0, 2, { low: 0, high: 3 }),
    stable: single(stableLeaf, { alpha: 0.7, beta: 0.4, scale: 0.5, location: -1 }),
    empirical: single(empiricalLeaf, [-1, 0.2, 0.2, 4]),
    joint: joint([0, 1], [1, 0.7, 0.7, 2]),
    opposed: joint([0.3, 1], [1, -0.7, -0.7, 1]),
  };
  it.each([
    ["normal", "empirical"],
    ["bounded", "stable"],
    ["stable", "joint"],
    ["joint", "normal"],
    ["joint", "opposed"],
  ])("is exact for %s and %s leaves, as sampling confirms", (a, b) => {
    const exact = between(leaves[a], leaves[b], { scale: 1.5 });
    const estimate = between(leaves[a], leaves[b], { scale: 1.5, samples: a === "normal" ? 100_000 : 4000 });
    expect([exact.exact, estimate.exact]).toEqual([true, false]);
    expect(Math.abs(exact.distance - estimate.distance)).toBeLessThan(4 * estimate.standardError);
    expect(between(leaves[b], leaves[a], { scale: 1.5 }).distance).toBeCloseTo(exact.distance, 10);
  });

  it.each([0.2, 3])("matches a double sum over counts at scale %s", (scale) => {
    const models = [single(poissonLeaf, { rate: 4 }, "integer"), normal(6, 2, undefined, "integer")];
    const counts = Array.from({ length: 60 }, (_, i) => i - 15);
    const [p, q] = models.map(({ circuit }) =>
      counts.map((row) => ({ row, p: Math.exp(circuit.source.leaves[0].logPoint(0, row)) })),
    );
    const expected = discrepancy(p, q, (a, b) => (a - b) ** 2, scale);
    expect(between(...models, { scale, columnUnits: { X: 1 } }).distance).toBeCloseTo(expected, 9);
  });

  it("samples where a joint Gaussian meets a product", () => {
    const apart = openCircuit(
      circuit([real("X"), real("Y")], [bell("X", 0, 1), bell("Y", 1, 2 ** 0.5), product(0, 1)]),
    );
    expect(between(apart, leaves.joint)).toMatchObject({
      exact: false,
      distance: expect.toSatisfy((gap) => gap > 0.001),
    });
  });

  it("matches columns by name and categories by label, and sums the rest out", () => {
    const own = circuit([category("A", "x", "y"), real("X")], [table("A", 0.2, 0.8), bell("X", 0, 1), product(0, 1)]);
    const theirs = circuit(
      [real("Z"), real("X"), category("A", "z", "y", "x")],
      [bell("Z", 9, 1), bell("X", 0, 1), table("A", 0, 0.8, 0.2), product(0, 1, 2)],
    );
    for (const samples of [undefined, 20]) {
      expect(between(openCircuit(own), openCircuit(theirs), { samples }).distance).toBeCloseTo(0, 12);
    }
  });

  it("does not depend on the units, and finds the scale of the largest gap", () => {
    const options = { sweep: [0.01, 1, 100] };
    const [small, large] = [1, 1000].map((unit) => between(normal(0, unit), normal(unit, 2 * unit), options));
    expect(large.distance).toBeCloseTo(small.distance, 9);
    expect(small.maximum).toEqual({
      scale: 1,
      distance: Math.max(...small.sweep.map((at) => at.distance)),
      exact: true,
    });
  });

  it("refuses models that cannot be compared", () => {
    const coin = (name) => openCircuit(circuit([category(name, "x", "y")], [table(name, 0.5, 0.5)]));
    expect(() => between(leaves.normal, coin("A"))).toThrow(/share no column/);
    expect(() => between(leaves.normal, coin("X"))).toThrow(/"X" is real in one model and categorical/);
    expect(() => between(leaves.joint, leaves.normal, { columns: ["Y"] })).toThrow(/other model has no column "Y"/);
  });
});

describe("to rows", () => {
  it("is the distance to their empirical distribution", () => {
    const values = [-1, 0.2, 0.2, 4];
    const options = { columnUnits: { X: 2 }, scale: 1 };
    const found = ask(distance, normal(0, 1), { rows: values.map((X) => ({ X })), samples: 20_000, ...options });
    const expected = between(
      normal(0, 1),
      built([real("X")], (b) => b.leaf(empiricalLeaf(b.columns, 0, [values]))),
      options,
    );
    expect(Math.abs(found.distance - expected.distance)).toBeLessThan(4 * found.standardError);
  });

  const model = openCircuit(randomCircuit(3, { categorical: 2, real: 2 }));
  // Whether a cell is missing depends on another, so leaving those rows out would shift the rest.
  const rows = ask(sample, model, { count: 1500 }).map(({ row }) =>
    row.r0 > 0 ? { ...row, r1: null, c0: null } : row,
  );

  it("stays near the noise for the model's own rows, gaps and all, and rises with a shift", () => {
    const own = ask(distance, model, { rows });
    expect(own.distance).toBeLessThan(4 * own.samplingError);
    expect(ask(distance, model, { rows: rows.map((row) => ({ ...row, r0: row.r0 + 2 })) }).distance).toBeGreaterThan(
      30 * own.samplingError,
    );
  });

  it("draws a gap given the values near one that has no density", () => {
    const cluster = (centre) => Array.from({ length: 100 }, (_, i) => centre + i / 100);
    const leaf = (column, centre) => ({ type: "empirical", column, values: cluster(centre) });
    const nodes = [leaf("X", 0), leaf("Y", 0), product(0, 1), leaf("X", 9), leaf("Y", 9), product(3, 4)];
    const paired = openCircuit(
      circuit([real("X"), real("Y")], [...nodes, { type: "sum", children: [2, 5], weights: [0.5, 0.5] }]),
    );
    // None of these values was seen. Were Y drawn without regard to X, half of the rows would lie in neither cluster.
    const unseen = [0.005, 9.005].flatMap(cluster).map((X) => ({ X }));
    const found = ask(distance, paired, { rows: unseen });
    expect(found.distance).toBeLessThan(2 * found.samplingError);
  });

  it("does not depend on where frames end, or on rows that cannot be read", () => {
    const run = distance(model, {}, testContext());
    run.add(frameFromRows([...rows.slice(0, 70), { c0: "unheard of" }], undefined, 0));
    run.add(frameFromRows(rows.slice(70, 200), undefined, 71));
    expect(run.summary()).toEqual(ask(distance, model, { rows: rows.slice(0, 200) }));
  });
});
