import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { countComparer } from "../../src/explain/fidelity/marginals.js";
import { Random } from "../../src/numeric/random.js";
import { auprc } from "../../src/numeric/scores.js";
import { bell, category, circuit, DET, GAU, MIX, product, sum, table } from "../support/circuits.js";
import { startServer } from "../support/server.js";
import { csvOf, rowsOf } from "../support/tables.js";

const mean = (numbers) => numbers.reduce((a, b) => a + b, 0) / numbers.length;
const real = (name) => ({ name, type: "real" });

/** The total variation distance between two lists of labels. */
function variation(first, second) {
  const share = (list, label) => list.filter((other) => other === label).length / list.length;
  const labels = [...new Set([...first, ...second])];
  return labels.reduce((total, label) => total + Math.abs(share(first, label) - share(second, label)) / 2, 0);
}

/** Y is a fair coin. X is N(0, 1) or N(shift, 1) by Y, and Z is N(0, 1) whatever Y is. */
const twoBells = (shift) =>
  circuit(
    [category("Y", "no", "yes"), real("X"), real("Z")],
    [
      ...[bell("Z", 0, 1), table("Y", 1, 0), bell("X", 0, 1), product(0, 1, 2)],
      ...[table("Y", 0, 1), bell("X", shift, 1), product(0, 4, 5), sum([3, 6], [0.5, 0.5])],
    ],
  );

function twoBellsRow(random) {
  const y = random.below(2);
  return { Y: y ? "yes" : "no", X: 2 * y + random.normal(), Z: random.normal() };
}

/** Φ(2 / √2): the AUROC of X itself, which is the best there is. */
const BEST_AUROC = 0.9214;

describe("the measures", () => {
  it("give the mean distance over every way to deal the rows out again", () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const labels = Array.from({ length: 10 }, () => random.below(1 + (seed % 4)));
      const size = 1 + random.below(9);
      const deals = Array.from({ length: 1024 }, (_, mask) =>
        [1, 0].map((side) => labels.filter((_, i) => ((mask >> i) & 1) === side)),
      ).filter(([first]) => first.length === size);
      const counts = deals[0].map((side) =>
        Int32Array.of(0, 1, 2, 3).map((bin) => side.filter((x) => x === bin).length),
      );
      const { distance, samplingError } = countComparer(10)(...counts);
      expect(distance).toBeCloseTo(variation(...deals[0]), 12);
      expect(samplingError).toBeCloseTo(mean(deals.map((deal) => variation(...deal))), 12);
    }
  });

  it("give average precision by its definition, ties included", () => {
    const rows = rowsOf(200, (random) => ({ score: random.below(12), isPositive: random.next() < 0.3 }));
    const precisionAt = ({ score }) => mean(rows.filter((row) => row.score >= score).map((row) => +row.isPositive));
    const scores = rows.map(({ score }) => score);
    const expected = mean(rows.filter((row) => row.isPositive).map(precisionAt));
    expect(auprc(scores, (row) => rows[row].isPositive)).toBeCloseTo(expected, 12);
    expect(auprc(scores, () => false)).toBeUndefined();
  });
});

describe("fidelity over HTTP", () => {
  let server;
  const post = (model, body) => server.post(`/v1/models/${model}/fidelity`, { seed: 1, count: 2000, ...body });
  async function judge(model, body) {
    const reply = await post(model, body);
    expect(reply.status, JSON.stringify(reply.body)).toBe(200);
    return { ...reply.body.summary, warnings: reply.body.warnings?.join("\n") };
  }
  const drawn = async (model, count, seed) =>
    (await server.post(`/v1/models/${model}/sample`, { count, seed })).body.results.map(({ row }) => row);
  const errorOf = ({ oneWay }, column) => oneWay.columns.find(({ name }) => name === column).distance;
  const bells = rowsOf(2000, twoBellsRow);

  beforeAll(async () => {
    server = await startServer();
    const models = { mix: MIX, det: DET, gau: GAU, right: twoBells(2), backwards: twoBells(-2) };
    for (const [name, model] of Object.entries(models)) await server.importModel(name, model);
  });
  afterAll(() => server.stop());

  it("agrees with counting the rows that sample draws, over the real rows that hold the cells", async () => {
    const rows = (await drawn("det", 500, 7)).map((row, i) => (i % 5 ? row : { ...row, B: null }));
    const synthetic = await drawn("mix", 2000, 1);
    const by = (...names) =>
      variation(
        ...[rows, synthetic].map((side) =>
          side.filter((row) => names.every((name) => row[name])).map((row) => names.map((name) => row[name]).join()),
        ),
      );
    const summary = await judge("mix", { rows });
    expect(errorOf(summary, "A")).toBeCloseTo(by("A"), 12);
    expect(errorOf(summary, "B")).toBeCloseTo(by("B"), 12);
    expect(summary.oneWay.mean).toBeCloseTo((by("A") + by("B")) / 2, 12);
    expect(summary.twoWay.worstPairs).toMatchObject([
      { columns: ["A", "B"], distance: expect.closeTo(by("A", "B"), 12) },
    ]);
    // DET never gives (x, v).
    const copied = mean(synthetic.map(({ A, B }) => +(A + B !== "xv")));
    expect(summary.copies).toEqual({ synthetic: copied, real: 1 });
  });

  it("cuts numbers at the real rows' deciles", async () => {
    const rows = Array.from({ length: 100 }, (_, i) => ({ X: i / 20 }));
    const decile = ({ X }) => [9, 19, 29, 39, 49, 59, 69, 79, 89].filter((end) => X > end / 20).length;
    const expected = variation(rows.map(decile), (await drawn("gau", 2000, 1)).map(decile));
    const summary = await judge("gau", { rows });
    expect(summary.oneWay.mean).toBeCloseTo(expected, 12);
    expect(summary.twoWay).toBeUndefined();
  });

  it.each([0, 0.3])("finds no fault with the true model when %f of the cells are gaps", async (share) => {
    const random = new Random(5);
    const rows = bells.map((row) => ({ ...row, Z: random.next() < share ? null : row.Z }));
    const { twoWay, discriminatorAuroc, copies, utility } = await judge("right", { rows, target: "Y" });
    expect(twoWay.mean / twoWay.samplingError).toBeGreaterThan(0.7);
    expect(twoWay.mean / twoWay.samplingError).toBeLessThan(1.3);
    expect(Math.abs(discriminatorAuroc - 0.5)).toBeLessThan(0.04);
    expect(copies).toEqual({ synthetic: 0, real: 0 });
    expect(utility).toMatchObject({ target: "Y", positive: "yes", rows: 2000 });
    for (const { synthetic, real } of [utility.boostedTrees, utility.linear]) {
      for (const { auroc } of [synthetic, real]) expect(Math.abs(auroc - BEST_AUROC)).toBeLessThan(0.025);
      expect(synthetic.auprc).toBeGreaterThan(0.88);
    }
  });

  it("exposes a model that has a dependence backwards", async () => {
    const { oneWay, twoWay, discriminatorAuroc, utility } = await judge("backwards", { rows: bells, target: "Y" });
    expect(oneWay.columns[0].name).toBe("X");
    expect(twoWay.worstPairs[0].columns).toContain("X");
    expect(twoWay.worst).toBeGreaterThan(0.4);
    // Half the rows are alike on both sides, and the other half are told apart nearly always.
    expect(Math.abs(discriminatorAuroc - 0.87)).toBeLessThan(0.03);
    expect(Math.abs(utility.linear.synthetic.auroc - (1 - BEST_AUROC))).toBeLessThan(0.025);
    expect(Math.abs(utility.linear.real.auroc - BEST_AUROC)).toBeLessThan(0.025);
  });

  it("gives the RMSE of a number in its own units", async () => {
    const { linear, boostedTrees } = (await judge("backwards", { rows: bells, target: "X" })).utility;
    for (const { synthetic, real } of [linear, boostedTrees]) {
      expect(Math.abs(real.rmse - 1)).toBeLessThan(0.08);
      // Half the rows are predicted 4 too low.
      expect(Math.abs(synthetic.rmse - Math.sqrt(1 + 16 / 2))).toBeLessThan(0.15);
    }
  });

  it("scores three classes, each against the rest", async () => {
    const nodes = [0, 1, 2].flatMap((k) => [
      table("Y", ...[0, 1, 2].map((i) => +(i === k))),
      bell("X", 20 * k, 1),
      product(3 * k, 3 * k + 1),
    ]);
    const columns = [category("Y", "a", "b", "c"), real("X")];
    await server.importModel("three", circuit(columns, [...nodes, sum([2, 5, 8], [0.5, 0.3, 0.2])]));
    const { utility } = await judge("three", { rows: await drawn("three", 200, 3), target: "Y", count: 300 });
    expect(utility.positive).toBeUndefined();
    expect(utility.linear).toEqual({ synthetic: { auroc: 1, auprc: 1 }, real: { auroc: 1, auprc: 1 } });
    expect(utility.boostedTrees.synthetic.auroc).toBeGreaterThan(0.98);
  });

  it("counts a category that the model lacks against it, unless told otherwise", async () => {
    const rows = bells.slice(0, 400).map((row, i) => (i % 4 ? row : { ...row, Y: "maybe" }));
    const summary = await judge("right", { rows, target: "Y" });
    expect(errorOf(summary, "Y")).toBeCloseTo(0.25, 12);
    expect(summary.warnings).toContain('"Y"');
    expect(summary.utility).toMatchObject({ rows: 300, positive: "yes" });
    expect(errorOf(await judge("right", { rows, unknownCategories: "missing" }), "Y")).toBeLessThan(0.08);
    expect(await judge("right", { rows, unknownCategories: "error" })).toMatchObject({ rows: 300, failedRows: 100 });
  });

  it("leaves out what the rows cannot tell, and survives wild numbers", async () => {
    const few = await judge("right", { rows: [{ X: 1 }, { X: 2 }], target: "Y" });
    expect(few.oneWay.columns.map(({ name }) => name)).toEqual(["X"]);
    expect([few.twoWay, few.discriminatorAuroc, few.utility]).toEqual([undefined, undefined, undefined]);
    expect(few.warnings).toMatch(/Not compared.*\n.*Nothing was trained/);
    const rows = bells.slice(0, 50).map((row, i) => (i < 4 ? { ...row, X: (-1) ** i * 1.7e308, Z: 1e308 } : row));
    for (const target of ["X", "Y"]) {
      expect(JSON.stringify(await judge("right", { rows, target, count: 100 }))).not.toContain("null");
    }
  });

  it("answers alike for rows and for a dataset, and samples a long one evenly", async () => {
    const summaryOf = async (model, dataset, count) =>
      (await server.runJob(`/v1/models/${model}/fidelity`, { dataset, count, seed: 1 })).body.result.summary;
    await server.upload("bells", csvOf(300, twoBellsRow));
    expect(await summaryOf("right", "bells", 300)).toEqual(
      await judge("right", { rows: bells.slice(0, 300), count: 300 }),
    );
    await server.upload("long", `A\n${"x\n".repeat(100_000)}${"y\n".repeat(50_000)}`, { header: "true" });
    const long = await summaryOf("mix", "long", 2000);
    expect(long).toMatchObject({ rows: 150_000, sampledRows: 100_000 });
    expect(Math.abs(long.oneWay.mean - (2 / 3 - 0.34))).toBeLessThan(0.03);
  });

  it("compares a choice of the pairs of a wide table", async () => {
    const names = Array.from({ length: 400 }, (_, i) => `c${i}`);
    const columns = names.map((name) => category(name, "a", "b"));
    const nodes = [...names.map((name) => table(name, 0.5, 0.5)), product(...names.keys())];
    await server.importModel("wide", circuit(columns, nodes));
    const { twoWay, warnings } = await judge("wide", { rows: await drawn("wide", 40, 2), count: 40 });
    expect(twoWay.pairs).toBe(50_000);
    expect(twoWay.mean / twoWay.samplingError).toBeCloseTo(1, 1);
    expect(warnings).toContain("50000 of the 79800 pairs");
  });

  it.each([
    ["right", { rows: bells.slice(0, 1), target: "W" }, '"W"'],
    ["gau", { rows: [{ X: 1 }], target: "X" }, "only column"],
    ["gau", { rows: [{ X: 1 }], count: 1e9 }, "count"],
    ["gau", { rows: [{}] }, "no values"],
    ["gau", { rows: [{ X: "tall" }] }, "no rows"],
  ])("refuses on %s %j", async (model, request, complaint) => {
    const { status, body } = await post(model, request);
    expect(status).toBe(422);
    expect(body.detail).toContain(complaint);
  });
});
