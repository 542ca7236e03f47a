import { expect, test } from "vitest";
import { freshBudget, modelOf } from "../../bench/families/logic/algebra-cases.js";
import { CircuitBuilder } from "../../src/circuit/builder.js";
import { Layer } from "../../src/circuit/circuit.js";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { categoricalLeaf } from "../../src/circuit/leaves/categorical.js";
import { Budget } from "../../src/logic/budget.js";
import { eliminationOf } from "../../src/logic/elimination.js";
import { compileGraph } from "../../src/logic/psdd/compile-graph.js";
import { Flows } from "../../src/logic/psdd/flows.js";
import { fromSdd } from "../../src/logic/psdd/from-sdd.js";
import { learnParameters } from "../../src/logic/psdd/learn.js";
import { Psdds } from "../../src/logic/psdd/psdds.js";
import { toCircuit } from "../../src/logic/psdd/to-circuit.js";
import { cardinality } from "../../src/logic/sdd/cardinality.js";
import { FALSE, Sdds } from "../../src/logic/sdd/sdds.js";
import { balancedVtree } from "../../src/logic/vtree.js";
import { Random } from "../../src/numeric/random.js";

const upTo = (count: number) => [...Array(count).keys()];
const columnsOf = (arities: readonly number[]) =>
  arities.map((arity, i) => ({ name: `x${i}`, type: "categorical" as const, categories: upTo(arity).map(String) }));
const tableOf = (arities, rows) => ({
  columns: columnsOf(arities),
  rows: rows.length,
  values: Float64Array.from(rows.flat()),
});

function stores(arities: number[]) {
  const sdds = new Sdds(balancedVtree(arities.keys()), arities, freshBudget());
  return { sdds, psdds: new Psdds(sdds.vtree, arities, sdds.budget) };
}

/** x0 = 0 allows x1 = 0 or 1, and x0 = 1 allows all three: five rows and four parameters. */
function fiveRows() {
  const { sdds, psdds } = stores([2, 3]);
  const { node } = fromSdd(psdds, sdds, sdds.or(sdds.literal(0, 1), sdds.literal(1, [0, 1])));
  const learn = (rows, learning) => {
    const learned = learnParameters(psdds, [node], tableOf([2, 3], rows), learning);
    return { ...learned, chanceOf: (row) => Math.exp(new Flows(psdds).logProbability(learned.roots[0], row)) };
  };
  return learn;
}

test("equal nodes are one, unless they are asked not to be", () => {
  const { psdds } = stores([2, 3]);
  const { node } = psdds.terminal(1, [1, 2, 0]);
  expect(psdds.terminal(1, [0.1, 0.2, 0]).node).toBe(node);
  expect(psdds.terminal(1, [1, 2.0001, 0]).node).not.toBe(node);
  expect(psdds.terminal(1, [1, 2, 0], { unshared: true }).node).not.toBe(node);
});

test("with a parameter for each row, learning gives the frequencies, and lists rows that are ruled out", () => {
  const rows = [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
    [1, 2],
    [0, 2],
  ];
  const weights = [54, 6, 10, 25, 5, 7];
  const { chanceOf, impossible, logLikelihood } = fiveRows()(rows, { pseudocount: 0, weights });
  expect(rows.map(chanceOf)).toEqual([0.54, 0.06, 0.1, 0.25, 0.05, 0].map((p) => expect.closeTo(p, 12)));
  expect(impossible).toEqual([5]);
  expect(logLikelihood).toBeCloseTo(
    weights.slice(0, 5).reduce((log, n) => log + n * Math.log(n / 100), 0),
    9,
  );
  expect(fiveRows()(rows, { pseudocount: 1, weights }).chanceOf([0, 1])).toBeCloseTo((61 / 102) * (7 / 62), 12);
});

test("with gaps, EM finds the estimate that is known in closed form when they are all in one column", () => {
  const rows = [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 2],
    [0, NaN],
    [1, NaN],
  ];
  const { chanceOf, iterations } = fiveRows()(rows, { pseudocount: 0, weights: [3, 1, 2, 4, 8, 2] });
  expect(iterations).toBeGreaterThan(1);
  expect(chanceOf([0, 0])).toBeCloseTo((12 / 20) * (3 / 4), 2);
  expect(chanceOf([1, 2])).toBeCloseTo((8 / 20) * (4 / 6), 2);
});

test("wide layers hold the same distribution, and are proved deterministic", () => {
  const [count, chosen] = [300, 40];
  const { sdds, psdds } = stores(upTo(count).map(() => 2));
  const sdd = cardinality(
    sdds,
    upTo(count).map((i) => sdds.literal(i, 1)),
    chosen,
    chosen,
  );
  const model = modelOf(toCircuit(psdds, fromSdd(psdds, sdds, sdd).node, columnsOf(psdds.arities)));
  const logs = model.circuit.logMarginals(tableOf(psdds.arities, [upTo(count).map((i) => (i % 299 === 0 ? 1 : NaN))]));
  expect(model.circuit.source.kinds).toContain(Layer.outer);
  expect(model.deterministic).toBe(true);
  expect(Math.exp(logs[0])).toBeCloseTo((40 / 300) * (39 / 299), 12);
});

test("sums that overlap are not passed for looking like one that does not", () => {
  const builder = new CircuitBuilder(columnsOf([2, 2]));
  const leaf = (column, p) => builder.leaf(categoricalLeaf(column, [0, 1], [1 - p, p]));
  const branch = (p, q) => builder.product([leaf(0, p), leaf(1, q)]);
  const sound = builder.sum([branch(0.5, 0), branch(0.3, 1)], [0.5, 0.5]);
  expect(modelOf(builder.build()).deterministic).toBe(true);
  builder.sum([sound, builder.sum([branch(0.2, 0), branch(0.9, 1)], [0.4, 0.6])], [0.5, 0.5]);
  expect(modelOf(builder.build()).deterministic).toBe(false);
});

test("a sum of two diagrams is proved deterministic just when no row is in both", () => {
  const arities = [2, 3, 2, 2, 3];
  const verdicts = upTo(60).map((seed) => {
    const random = new Random(seed);
    const { sdds, psdds } = stores(arities);
    const term = () => sdds.all(upTo(3).map((i) => sdds.literal((i + seed * random.below(3)) % 5, random.below(2))));
    const [a, b] = upTo(2).map(() => sdds.any([term(), term(), term()]));
    if (a === FALSE || b === FALSE) return undefined;
    const builder = new CircuitBuilder(columnsOf(arities));
    const roots = [a, b].map((own) =>
      builder.include(toCircuit(psdds, fromSdd(psdds, sdds, own).node, builder.columns)),
    );
    builder.sum(roots, [0.5, 0.5]);
    const { deterministic } = modelOf(builder.build());
    expect(deterministic, `seed ${seed}`).toBe(sdds.and(a, b) === FALSE);
    return deterministic;
  });
  expect(verdicts).toEqual(expect.arrayContaining([true, false]));
});

test("a wide diagram whose primes each have one sub keeps its distribution as a circuit", () => {
  // Two blocks of 75 bits are equal, and are one of 70 words.
  const random = new Random(1);
  const arities = upTo(150).map(() => 2);
  const { sdds, psdds } = stores(arities);
  const words = upTo(70).map(() => upTo(75).map(() => random.below(2)));
  const rows = words.map((word) => [...word, ...word]);
  const allowed = sdds.any(rows.map((row) => sdds.all(row.map((state, at) => sdds.literal(at, state)))));
  const counted = rows.flatMap((row, i) => upTo(1 + (i % 2)).map(() => row));
  const { node } = fromSdd(psdds, sdds, allowed);
  const { roots } = learnParameters(psdds, [node], tableOf(arities, counted), { pseudocount: 0 });
  const circuit = new CompiledCircuit(toCircuit(psdds, roots[0], columnsOf(arities)));
  const logs = circuit.logMarginals(tableOf(arities, [...rows, [...words[0], ...words[1]]]));
  expect([...logs]).toEqual([...rows.map((_, i) => expect.closeTo(Math.log((1 + (i % 2)) / 105), 9)), -Infinity]);
});

function grid(side: number) {
  const random = new Random(1);
  const pairs = upTo(side * side).flatMap((i) => [
    ...(i % side ? [[i - 1, i]] : []),
    ...(i >= side ? [[i - side, i]] : []),
  ]);
  const factors = pairs.map((variables) => ({ variables, values: new Float64Array(4).map(() => 0.1 + random.next()) }));
  return { arities: upTo(side * side).map(() => 2), factors };
}

test("an elimination covers every factor, and is as narrow as a small grid allows", () => {
  const graph = grid(5);
  const { order, cliques, entries } = eliminationOf(graph);
  expect([...order].sort((a, b) => a - b)).toEqual(upTo(25));
  for (const { variables } of graph.factors)
    expect(cliques.some((own) => variables.every((v) => own.includes(v)))).toBe(true);
  expect(Math.max(...cliques.map(({ length }) => length))).toBe(6);
  expect(entries).toBe(cliques.reduce((all, { length }) => all + 2 ** length, 0));
});

test("a hopeless network is refused before any node is made", () => {
  const graph = grid(30);
  const budget = new Budget("the grid", "Use a smaller one.");
  budget.hold = () => expect.unreachable();
  expect(() => compileGraph(graph, columnsOf(graph.arities), budget)).toThrow(
    /Compiling the grid takes more than \d+ nodes/,
  );
});
