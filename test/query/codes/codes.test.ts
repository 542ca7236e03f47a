import { expect, test } from "vitest";
import { checkRandomCircuit } from "../../../bench/families/codes/code-oracles.js";
import { CircuitBuilder } from "../../../src/circuit/builder.js";
import { categoricalLeaf } from "../../../src/circuit/leaves/categorical.js";
import { jointGaussian } from "../../../src/circuit/leaves/joint-gaussian.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { Random } from "../../../src/numeric/random.js";
import { augment } from "../../../src/query/codes/augment.js";
import { decode, encode, reconstruct } from "../../../src/query/codes/coding.js";
import { inspect } from "../../../src/query/codes/inspect.js";
import { reconstructionReport } from "../../../src/query/codes/report.js";
import { SetScore } from "../../../src/query/codes/set-score.js";
import { mpe } from "../../../src/query/mpe/mpe.js";
import {
  ask,
  bell,
  category,
  circuit,
  DET,
  MIX,
  openCircuit,
  openStored,
  product,
  randomCircuit,
  randomDistribution,
  randomRows,
  sum,
  table,
  testContext,
} from "../../support/circuits.js";

const kinds = ["cat", "cat-dense", "act", "act-full"];
const codesOf = (model, rows, options) => ask(encode, model, { rows, ...options }).map(({ code }) => code);
const decoded = (model, codes, options) =>
  ask(decode, model, { rows: JSON.parse(JSON.stringify(codes.map((code) => ({ code })))), ...options });
const rowsOf = (results) => results.map(({ row }) => row);
const through = (model, rows, kind) => rowsOf(decoded(model, codesOf(model, rows, { kind }), { kind }));
const listed = (model, options) => [...inspect(model, options, testContext()).results()].flat();

/** Dense sums over an outer product of wide leaves. */
function layered(width) {
  const random = new Random(1);
  const builder = new CircuitBuilder([category("A", "x", "y", "z"), category("B", "u", "v", "w")]);
  const draws = (count, length) => Array.from({ length: count }, () => randomDistribution(random, length)).flat();
  const [a, b] = [0, 1].map((column) => builder.leaf(categoricalLeaf(column, [0, 1, 2], draws(3, 3))));
  const pairs = builder.outer(builder.denseSum(a, draws(width, 3)), b);
  builder.denseSum(builder.denseSum(pairs, draws(width, pairs.width)), draws(1, width));
  return openStored(storeCircuit(builder.build()));
}

test("codes match the enumeration of trees, and of the augmented circuit", () => {
  for (let seed = 0; seed < 25; seed++)
    expect(checkRandomCircuit(new Random(seed))).toEqual({ compared: 24, mismatches: 0 });
});

test.each([1, 2, 3, 4, 5, 6])(
  "on mixed circuit %i, three kinds decode alike, and gaps fill as max-product does",
  (seed) => {
    const document = randomCircuit(seed, { categorical: 3, real: 2, zeros: seed % 2 ? 0.2 : 0 });
    const model = openCircuit(document);
    const possible = (rows) => rows.filter((row) => codesOf(model, [row])[0]);
    const rows = possible(randomRows(document, seed, 20));
    expect(through(model, rows, "cat-dense")).toEqual(through(model, rows, "cat"));
    expect(through(model, rows, "act")).toEqual(through(model, rows, "cat"));

    const gappy = [{}, ...possible(randomRows(document, seed, 20, { regions: 0 }))];
    const best = rowsOf(ask(mpe, model, { rows: gappy, method: "max-product" }));
    expect(rowsOf(ask(reconstruct, model, { rows: gappy }))).toEqual(best);
    for (const kind of kinds) {
      const nulls = codesOf(model, [{}], { kind })[0].map(() => null);
      expect(decoded(model, [nulls], { kind })).toEqual([{ row: best[0], filledPositions: [...nulls.keys()] }]);
    }

    const roots = (rows) => codesOf(model, rows, { kind: "act" }).map((code) => code.at(-1));
    const after = roots(through(model, rows, "cat"));
    for (const [i, before] of roots(rows).entries()) expect(after[i]).toBeGreaterThanOrEqual(before - 1e-12);
  },
);

test("layers read as their single nodes do", () => {
  const model = layered(4);
  const rows = ["x", "y", "z"].flatMap((A) => [{ A }, { A, B: "w" }]);
  const best = rowsOf(ask(mpe, model, { rows, method: "max-product" }));
  for (const kind of kinds) expect(rowsOf(ask(reconstruct, model, { rows, kind }))).toEqual(best);
  expect(codesOf(model, [{}])[0]).toHaveLength(9);
  const larger = openStored(augment(model).finish().model);
  const [{ row }] = ask(mpe, larger, { rows: [rows[1]], method: "max-product" });
  expect(Object.values(row).slice(2).map(Number)).toEqual(codesOf(model, [rows[1]])[0]);
  expect(() => augment(layered(100))).toThrow(/201 sums/);
});

test("a joint Gaussian is chosen by its joint density", () => {
  const builder = new CircuitBuilder(["X", "Y"].map((name) => ({ name, type: "real" })));
  const joint = (mean, r) => ({
    columns: [0, 1],
    mean: Float64Array.of(mean, 0),
    covariance: Float64Array.of(1, r, r, 1),
  });
  builder.sum([jointGaussian(builder, joint(0, 0.9)), jointGaussian(builder, joint(0.1, -0.9))], [0.5, 0.5]);
  const model = openStored(storeCircuit(builder.build()));
  const rows = [1, -1].map((Y) => ({ X: 1, Y }));
  for (const kind of kinds) expect(through(model, rows, kind)).toEqual([0, 0.1].map((X) => ({ X, Y: 0 })));
});

test("ACT holds the leaves under a sum, and spells the log of 0 as a number", () => {
  const coins = circuit(
    [category("A", "x", "y")],
    [table("A", 0.1, 0.9), table("A", 0.9, 0.1), sum([0, 1], [0.6, 0.4])],
  );
  expect(through(openCircuit(coins), [{ A: "x" }], "act")).toEqual([{ A: "x" }]);
  const model = openCircuit(DET);
  expect(codesOf(model, [{ A: "x" }], { kind: "act" })).toEqual([[0, -1e30, Math.log(0.4)]]);
  expect(ask(encode, model, { rows: [{ A: "x", B: "v" }] })[0].error.code).toBe("impossible-evidence");
});

test("ACT-full gives back categories, both sides of a bell, and counts", () => {
  const columns = [category("A", "x", "y"), { name: "X", type: "real" }, { name: "N", type: "integer" }];
  const half = (p, mean) => [
    table("A", p, 1 - p),
    bell("X", mean, 1),
    { type: "poisson", column: "N", rate: 3 + mean },
  ];
  const nodes = [...half(0.5, 0), ...half(0.3, 4), product(0, 1, 2), product(3, 4, 5), sum([6, 7], [0.5, 0.5])];
  const rows = [-1.5, 1.5, 3, 60].map((X, i) => ({ A: "xy"[i % 2], X, N: [2, 3, 0, 25][i] }));
  const close = rows.map((row) => ({ ...row, X: expect.closeTo(row.X, 6) }));
  expect(through(openCircuit(circuit(columns, nodes)), rows, "act-full")).toEqual(close);
});

test("ACT-full takes an activation that no category has for the nearest one", () => {
  const model = openCircuit(circuit([category("A", "w", "x", "y", "z")], [table("A", 0, 0.1, 0.3, 0.6)]));
  const codes = [0.01, 0.19, 0.21, 0.9].map((chance) => [Math.log(chance)]);
  expect(rowsOf(decoded(model, codes, { kind: "act-full" })).map(({ A }) => A)).toEqual(["x", "x", "y", "z"]);
});

test("entries off the tree change nothing, and -1 on it is imputed", () => {
  const document = randomCircuit(3);
  const model = openCircuit(document);
  const codes = codesOf(model, randomRows(document, 1, 10));
  expect(codes.flat()).toContain(-1);
  const changed = codes.map((code) => code.map((edge) => (edge < 0 ? 1 : edge)));
  expect(decoded(model, changed)).toEqual(decoded(model, codes));
  expect(decoded(openCircuit(MIX), [[-1]])).toEqual([{ row: { A: "y", B: "u" }, filledPositions: [0] }]);
});

test("a missing activation is worked out from its children if they are all there", () => {
  const model = openCircuit(MIX);
  const options = { kind: "act-full" };
  // Given A = y and B = v the first component wins, by 0.15 to 0.072, where with no evidence the second does.
  const [code] = codesOf(model, [{ A: "y", B: "v" }], options);
  const secondLeafOfB = listed(model, { view: "layout", ...options }).findLast(({ scope }) => `${scope}` === "B");
  const without = (...gone) => code.map((entry, i) => (gone.includes(i) ? null : entry));
  expect(rowsOf(decoded(model, [without(4, 5, 6), without(4, 5, 6, secondLeafOfB.position)], options))).toEqual([
    { A: "y", B: "v" },
    { A: "y", B: "u" },
  ]);
});

test("a subset is those entries of the whole code, and decodes with the others unknown", () => {
  const document = randomCircuit(3);
  const model = openCircuit(document);
  const rows = randomRows(document, 2, 10);
  for (const kind of kinds) {
    const kept = listed(model, { view: "layout", kind }).filter(({ scope }) => scope.length >= 2);
    const positions = kept.map(({ position }) => position);
    const [whole, subset] = [codesOf(model, rows, { kind }), codesOf(model, rows, { kind, minColumns: 2 })];
    expect(subset).toEqual(whole.map((code) => positions.map((position) => code[position])));
    const masked = whole.map((code) => code.map((entry, i) => (positions.includes(i) ? entry : null)));
    const nodes = kept.map(({ node }) => node);
    expect(rowsOf(decoded(model, subset, { kind, nodes }))).toEqual(rowsOf(decoded(model, masked, { kind })));
  }
});

test("a node's pattern is the likeliest of its scope, and wide nodes come first", () => {
  const near = (probability) => expect.closeTo(Math.log(probability), 12);
  expect(listed(openCircuit(DET), {})).toMatchObject([
    { type: "sum", scope: ["A", "B"], pattern: { A: "x", B: "u" }, logValue: near(0.4), exact: true },
    { type: "product", pattern: { A: "y", B: "v" }, logValue: near(0.55) },
    { type: "product", pattern: { A: "x", B: "u" }, logValue: near(1) },
  ]);
  const nodes = listed(openCircuit(randomCircuit(3)), {});
  const sizes = nodes.map(({ scope }) => scope.length);
  expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
  expect(nodes[0].exact).toBe(false);
});

test("scores match a worked example", () => {
  const score = new SetScore([0, 1, 2].map((i) => ({ name: `y${i}`, type: "integer", min: 0, max: 1 })));
  score.add([1, 1, 0], [0, 1, 1]);
  score.add([0, 0, 0], [0, 0, 0]);
  score.add([1, 0, 1], [1, 0, Number.NaN]);
  expect(score.summary()).toEqual({
    jaccard: expect.closeTo(7 / 9),
    hamming: expect.closeTo(7 / 9),
    exactMatch: 2 / 3,
  });

  const columns = [category("C", "a", "b", "c"), category("F", "yes", "no"), { name: "X", type: "real" }];
  const model = openCircuit(
    circuit(columns, [table("C", 0.5, 0.3, 0.2), table("F", 0.9, 0.1), bell("X", 1, 1), product(0, 1, 2)]),
  );
  const rows = [{ C: "b", F: "yes", X: 4 }, { C: "a", F: "no" }, { C: "d" }];
  expect(ask(reconstructionReport, model, { rows })).toEqual({
    ...{ rows: 2, failedRows: 1, embeddingDim: 0, columnRmse: { X: 3 } },
    ...{ jaccard: expect.closeTo((1 / 3 + 1 / 2) / 2), hamming: 0.5, exactMatch: 0 },
  });
});
