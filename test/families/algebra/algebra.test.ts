import { expect, test } from "vitest";
import { algebraCases, thesisExamples } from "../../../bench/families/logic/algebra-cases.js";
import { CircuitBuilder } from "../../../src/circuit/builder.js";
import { categoricalLeaf } from "../../../src/circuit/leaves/categorical.js";
import { jointGaussian } from "../../../src/circuit/leaves/joint-gaussian.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { multiply } from "../../../src/families/algebra/multiply.js";
import { sumOut } from "../../../src/families/algebra/sum-out.js";
import { Random } from "../../../src/numeric/random.js";
import { marginal } from "../../../src/query/marginal.js";
import {
  ask,
  category,
  circuit,
  openCircuit,
  openStored,
  product,
  randomCircuit,
  randomRows,
  sum,
  table,
  testContext,
} from "../../support/circuits.js";
import { logMarginal } from "../../support/oracle.js";

function made(operation, model, options) {
  const context = testContext();
  const { model: stored, metrics } = operation(model, options, context).finish();
  return { model: openStored(stored), metrics, warnings: context.warnings };
}
const logsOf = (model, rows) => ask(marginal, model, { rows }).map(({ logProbability }) => logProbability);
const near = (numbers) => numbers.map((number) => (Number.isFinite(number) ? expect.closeTo(number, 9) : number));

test.each(Object.entries(algebraCases))("%s agrees with enumeration", (_, gapIn) => {
  for (let seed = 0; seed < 15; seed++) expect(gapIn(new Random(2, seed)), `seed ${seed}`).toBeLessThan(1e-9);
});

test("the thesis's examples come out", () => {
  for (const { measured, published } of thesisExamples()) expect(measured).toBeCloseTo(published, 4);
});

test("any circuit can lose columns", () => {
  for (let seed = 0; seed < 15; seed++) {
    const document = randomCircuit(seed, { categorical: 4, real: 2, zeros: 0.2 });
    const columns = ["c1", `r${seed % 2}`, "c3"];
    const { model, metrics } = made(sumOut, openCircuit(document), { columns });
    const rows = randomRows(document, seed, 10, {});
    const expected = rows.map((row) =>
      logMarginal(document, { ...row, ...Object.fromEntries(columns.map((name) => [name, null])) }),
    );
    expect(metrics.method).toBe("dropped-leaves");
    expect(logsOf(model, rows)).toEqual(expected.map((log) => (Number.isFinite(log) ? expect.closeTo(log, 5) : log)));
  }
});

test.each([[["A"]], [["B", "x"]], [["x", "z"]], [["A", "B"]], [["x", "y", "z"]]])(
  "outer products, dense sums and joint Gaussians lose %j",
  (columns) => {
    const reals = ["x", "y", "z"].map((name) => ({ name, type: "real" as const }));
    const builder = new CircuitBuilder([category("A", "a", "b"), category("B", "a", "b"), ...reals] as never);
    const [a, b] = [0, 1].map((column) => builder.leaf(categoricalLeaf(column, [0, 1], [0.1, 0.9, 0.7, 0.3])));
    const pair = builder.denseSum(builder.outer(a, b), [0.1, 0.2, 0.6, 0.1]);
    const covariance = Float64Array.of(2, 1, 0.5, 1, 3, -1, 0.5, -1, 4);
    builder.product([pair, jointGaussian(builder, { columns: [2, 3, 4], mean: Float64Array.of(1, 2, 3), covariance })]);
    const whole = openStored(storeCircuit(builder.build()));
    const row = { A: "a", B: "b", x: 0.5, y: 3, z: -1 };
    for (const name of columns) delete row[name];
    expect(logsOf(made(sumOut, whole, { columns }).model, [row])).toEqual(near(logsOf(whole, [row])));
  },
);

/** A Markov chain that starts at the last of `order`, and changes state with the chance `lean`. */
function chain(order: number[], lean: number) {
  const columns = order.map((_, i) => category(`x${i}`, "0", "1"));
  const nodes = [];
  const add = (node) => nodes.push(node) - 1;
  const step = (i, state, below) => {
    const literal = add(table(`x${i}`, 1 - state, state));
    return below ? add(product(literal, below[state])) : literal;
  };
  let below: number[] | undefined;
  for (const i of order) {
    const branches = [step(i, 0, below), step(i, 1, below)];
    below = [add(sum(branches, [1 - lean, lean])), add(sum(branches, [lean, 1 - lean]))];
  }
  return openCircuit(circuit(columns, nodes));
}
const upTo = (count) => [...Array(count).keys()];

test("a rebuild that overruns falls back on dropping leaves, and says so", () => {
  const model = chain(upTo(12), 0.2);
  const rebuilt = made(sumOut, model, { columns: ["x5"] });
  const dropped = made(sumOut, model, { columns: ["x5"], maxNodes: 20 });
  expect([rebuilt.metrics.method, rebuilt.model.deterministic]).toEqual(["rebuilt", true]);
  expect([dropped.metrics.method, dropped.model.deterministic]).toEqual(["dropped-leaves", false]);
  expect(dropped.warnings).toEqual([expect.stringMatching(/more than 20 nodes.*dropped instead/)]);
  const rows = [{ x4: "0", x6: "1" }];
  for (const own of [rebuilt, dropped])
    expect(logsOf(own.model, rows)).toEqual(near([Math.log(2 * 0.2 * 0.8) + logsOf(model, [{ x6: "1" }])[0]]));
});

test("vtrees that disagree are reconciled if that is cheap, and else refused", () => {
  const model = chain(upTo(30), 0.2);
  expect(made(multiply, model, { other: chain(upTo(30), 0.3) }).metrics.rebuilt).toBe(false);
  expect(made(multiply, model, { other: chain(upTo(30).reverse(), 0.3) }).metrics.rebuilt).toBe(true);
  const other = chain(
    upTo(30).map((i) => (i * 13) % 30),
    0.3,
  );
  expect(() => made(multiply, model, { other, maxNodes: 5000 })).toThrow(/incompatible vtrees.*5000 nodes/);
});

test("a chain of a thousand columns is multiplied and summed out", () => {
  const model = chain(upTo(1000), 0.5);
  expect(made(multiply, model, { rules: ["x0 = 1"] }).metrics.logPartitionFunction).toBeCloseTo(-Math.LN2, 9);
  expect(made(sumOut, model, { columns: ["x0"] }).metrics.method).toBe("rebuilt");
});

test("values are matched by name, whole numbers too, and one that a model lacks is impossible", () => {
  const die = openCircuit(
    circuit([{ name: "n", type: "integer", min: 3, max: 5 }], [{ ...table("n", 0.2, 0.3, 0.5), values: [3, 4, 5] }]),
  );
  const other = openCircuit(circuit([category("n", "5", "9", "4")], [table("n", 0.1, 0.3, 0.6)]));
  const { model, metrics } = made(multiply, die, { other });
  expect(metrics.logPartitionFunction).toBeCloseTo(Math.log(0.23), 12);
  expect(logsOf(model, [{ n: 3 }, { n: 4 }, { n: 5 }])).toEqual(near([0, 18 / 23, 5 / 23].map(Math.log)));
});

test("what cannot be multiplied is refused with a reason", () => {
  const coin = (...labels) => openCircuit(circuit([category("A", ...labels)], [table("A", 1, 0)]));
  const refusal = (model, options) => expect(() => made(multiply, model, options));
  refusal(coin("h", "t"), { other: coin("t", "h") }).toThrow(/empty: no row is possible in both/);
  refusal(coin("h", "t"), { rules: ["A = t"] }).toThrow(/empty: no possible row keeps the rules/);
  refusal(coin("h", "t"), { other: coin("0", "1") }).toThrow(/need one in common/);
  refusal(coin("h", "t"), { other: openCircuit(randomCircuit(1, { categorical: 7 })) }).toThrow(
    /other model .* do not follow one tree/,
  );
});
