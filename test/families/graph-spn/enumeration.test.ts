// Every query in every mode, against sums over all the graphs of up to 3 nodes with two labels of each kind.
import { describe, expect, test } from "vitest";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { frameFromRows } from "../../../src/data/request-rows.js";
import { encodeGraph } from "../../../src/families/graph-spn/encoding.js";
import { fitGraphs } from "../../../src/families/graph-spn/learn/fit.js";
import { GraphLikelihood } from "../../../src/families/graph-spn/learn/likelihood.js";
import { graphSpnKind, storeGraphSpn } from "../../../src/families/graph-spn/model.js";
import { impute, mpe } from "../../../src/families/graph-spn/query/complete.js";
import { conditional } from "../../../src/families/graph-spn/query/conditional.js";
import { sample } from "../../../src/families/graph-spn/query/sample.js";
import { marginal } from "../../../src/families/graph-spn/query/scores.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { chiSquareTail } from "../../../src/numeric/special/chi-square.js";
import { Coordinates } from "../../../src/train/coordinates.js";
import { allGraphs, chains, choices, edgeAt, pairsOf, permutations, renumber, shuffled, times } from "./fixtures.js";

const alphabet = { nodeLabels: ["a", "b"], edgeLabels: ["x", "y"] };
const context = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };
const everyGraph = [1, 2, 3].flatMap((size) => allGraphs(size, ["a", "b"], ["x", "y"]));
const key = (graph) => [...graph.nodes, ...pairsOf(graph.nodes.length).map(([a, b]) => edgeAt(graph, a, b))].join();

/** Untrained, so that no encoding is negligible. Modes with as many slots get the same circuit. */
function modelOf(settings) {
  const usual = { maxGraphNodes: 3, slots: 3, sizeShares: [1], traversal: "depth-first", orders: 20 };
  const design = { ...alphabet, ...usual, ...settings };
  const training = chains(30, 3).map((graph) => encodeGraph(graph, design));
  const options = { epochs: 0, depth: 2, leaves: 3, sums: 2, repetitions: 2 };
  const limit = { seconds: 60, secondsLeft: () => 60 };
  const fitted = fitGraphs({ training }, { ...design, invariance: "exact" }, options, limit, context);
  const stored = storeGraphSpn({ ...fitted, design }, { name: "g", leftOut: [] });
  const kind = graphSpnKind();
  return kind.open(stored, kind.inspect(stored));
}

const models = {
  none: modelOf({ invariance: "none" }),
  exact: modelOf({ invariance: "exact" }),
  rand: modelOf({ invariance: "rand", orders: 6 }),
  kary: modelOf({ invariance: "kary", slots: 2, sizeShares: [0.3, 0.7] }),
  sort: modelOf({ invariance: "sort" }),
};

const run = (operation, model, graphs, options = {}) =>
  operation(model, options, context).answer(
    frameFromRows(
      graphs.map((g) => ({ g })),
      undefined,
    ),
  );

function chancesOf({ circuit }, rows) {
  const table = { columns: circuit.columns, rows: rows.length, values: Float64Array.from(rows.flat()) };
  return Array.from(circuit.logMarginals(table), Math.exp);
}

/** The circuit's value at a padded graph, going by the names of its columns. */
function base(model, graph) {
  const row = model.circuit.columns.map(({ name }) => {
    const [a, b] = name.match(/\d+/g).map(Number);
    return b === undefined ? ["a", "b"].indexOf(graph.nodes[a]) + 1 : ["x", "y"].indexOf(edgeAt(graph, a, b)) + 1;
  });
  return chancesOf(model, [row])[0];
}

/** The paper's equations as naive loops, scaled to add up to 1. Numbered draws of `sort` are those of `none`. */
function truthOf(model) {
  const { invariance, slots, sizeShares } = model.design;
  const masses = everyGraph.map((graph) => {
    if (invariance === "none" || invariance === "sort") return base(model, graph);
    const size = graph.nodes.length;
    const tuples = permutations([...graph.nodes.keys()], Math.min(size, slots));
    const uniform = size > slots ? 1 / (2 * 3 * 3) : 1;
    const mean = sum(tuples.map((tuple) => base(model, renumber(graph, tuple)))) / tuples.length;
    return mean * uniform * (sizeShares[size - slots] ?? 1);
  });
  return everyGraph.map((graph, i) => ({ graph, p: masses[i] / sum(masses) }));
}

function fits(graph, partial, isFragment = false) {
  const size = partial.nodes.length;
  if (isFragment ? graph.nodes.length < size : graph.nodes.length !== size) return false;
  const [known, whole] = [partial, renumber(graph, [...partial.nodes.keys()])].map((one) => key(one).split(","));
  return known.every((label, i) => label === "" || label === whole[i]);
}

const mass = (entries, f = () => 1) => sum(entries.map(({ graph, p }) => p * f(graph)));
const mean = (entries, f) => mass(entries, f) / mass(entries);
const gappy = {
  nodes: ["a", null, "b"],
  edges: [
    [0, 1, "x"],
    [0, 2, null],
    [1, 2, null],
  ],
};
const piece = { nodes: ["b", null], edges: [[0, 1, "y"]] };
const cases = [
  [gappy, false],
  [piece, false],
  [piece, true],
  [{ nodes: ["a"], edges: [] }, true],
];

function expectDrawnFrom(graphs, entries) {
  const counts = new Map(entries.map(({ graph }) => [key(graph), 0]));
  for (const graph of graphs) counts.set(key(graph), counts.get(key(graph)) + 1);
  expect(counts.size).toBe(entries.length);
  const scale = graphs.length / mass(entries);
  const statistic = sum(entries.map(({ graph, p }) => (counts.get(key(graph)) - scale * p) ** 2 / (scale * p)));
  expect(chiSquareTail(statistic, entries.length - 1)).toBeGreaterThan(1e-4);
}

test("the base circuit adds up to 1 over all encodings", () => {
  expect(sum(chancesOf(models.none, choices(times(6, () => [0, 1, 2]))))).toBeCloseTo(1, 11);
});

describe.each(["none", "exact", "rand", "kary"])("%s", (mode) => {
  const model = models[mode];
  const truth = truthOf(model);
  const within = (partial, isFragment) => truth.filter(({ graph }) => fits(graph, partial, isFragment));

  test("scores and marginals equal the sums", () => {
    for (const [i, { logProbability }] of run(marginal, model, everyGraph).entries()) {
      expect(logProbability).toBeCloseTo(Math.log(truth[i].p), 10);
    }
    for (const [partial, fragment] of cases) {
      const [{ logProbability, exact }] = run(marginal, model, [partial], { fragment });
      expect([logProbability, exact]).toEqual([expect.closeTo(Math.log(mass(within(partial, fragment))), 10), true]);
    }
    expect(run(marginal, model, [null])[0].probability).toBeCloseTo(1, 11);
  });

  test("conditionals, events and expectations equal the sums", () => {
    const factors = [
      { each: "node", values: { a: -2 } },
      { each: "edge", values: { none: 0.5, x: 3 } },
      { node: 0, values: { b: 7 }, otherwise: 2 },
    ];
    const product = ({ nodes, edges }) =>
      (-2) ** nodes.filter((label) => label === "a").length *
      0.5 ** (pairsOf(nodes.length).length - edges.length) *
      3 ** edges.filter(([, , label]) => label === "x").length *
      (nodes[0] === "b" ? 7 : 2);
    for (const [partial, fragment] of cases) {
      const entries = within(partial, fragment);
      const [{ unknowns, expectation }] = run(conditional, model, [partial], { fragment, factors, targets: ["g"] });
      expect(expectation).toBeCloseTo(mean(entries, product), 9);
      expect(unknowns.length).toBe(
        key(partial)
          .split(",")
          .filter((label) => !label).length,
      );
      for (const { node, edge, distribution } of unknowns) {
        for (const { value, probability } of distribution) {
          const holds = (graph) => (edge ? edgeAt(graph, ...edge) : graph.nodes[node]) === value;
          expect(probability).toBeCloseTo(mean(entries, holds), 10);
        }
      }
      const [ofOneNode] = run(conditional, model, [partial], { fragment, factors: factors.slice(2) });
      expect(ofOneNode.expectation).toBeCloseTo(
        mean(entries, ({ nodes }) => (nodes[0] === "b" ? 7 : 2)),
        9,
      );
    }
    const event = {
      nodes: [null, "b", null],
      edges: [
        [0, 1, null],
        [1, 2, "y"],
      ],
    };
    const [{ probability }] = run(conditional, model, [gappy], { event: { g: event } });
    expect(probability).toBeCloseTo(
      mean(within(gappy), (graph) => fits(graph, event)),
      10,
    );
  });

  test("an event that the row contradicts is impossible", () => {
    const [{ logProbability }] = run(conditional, model, [gappy], { event: { g: { nodes: ["b"] } } });
    expect(logProbability).toBe(-Infinity);
  });

  test("mpe finds the best completion", () => {
    const [{ row, logProbability, exact }] = run(mpe, model, [gappy]);
    expect([fits(row.g, gappy), exact]).toEqual([true, true]);
    expect(logProbability).toBeCloseTo(Math.log(Math.max(...within(gappy).map(({ p }) => p))), 10);
  });

  test("draws follow the probabilities, with and without evidence", () => {
    const draw = (count, given) =>
      [...sample(model, { count, given }, context).results()].flat().map(({ row }) => row.g);
    expectDrawnFrom(draw(4000), truth);
    expectDrawnFrom(draw(1500, { g: piece }), within(piece, true));
    const filled = run(
      impute,
      model,
      times(500, () => gappy),
      { strategy: "sample" },
    );
    expectDrawnFrom(
      filled.map(({ row }) => row.g),
      within(gappy),
    );
  });
});

test("kary with a slot for every node is exact", () => {
  const logsOf = (model) => run(marginal, model, everyGraph).map(({ logProbability }) => logProbability);
  expect(logsOf(modelOf({ invariance: "kary" }))).toEqual(logsOf(models.exact));
});

test("with too many completions, mpe settles the surest labels first and says that it is not exact", () => {
  const model = modelOf({ invariance: "none", maxGraphNodes: 5, slots: 5 });
  const blank = { nodes: times(5, () => null), edges: pairsOf(5).map((pair) => [...pair, null]) };
  const [{ row, logProbability, exact }] = run(mpe, model, [blank]);
  expect([exact, logProbability]).toEqual([false, run(marginal, model, [row.g])[0].logProbability]);
  const draws = run(
    impute,
    model,
    times(20, () => blank),
    { strategy: "sample" },
  ).map(({ row }) => row.g);
  for (const drawn of run(marginal, model, draws)) expect(drawn.logProbability).toBeLessThanOrEqual(logProbability);
});

test("rand with too few orders says so, and is right on average", () => {
  const model = modelOf({ invariance: "rand", orders: 2 });
  const estimates = times(400, (orderSeed) => run(marginal, model, [gappy], { orderSeed })[0]);
  expect(estimates[0].exact).toBe(false);
  const [{ probability }] = run(marginal, models.exact, [gappy]);
  expect(sum(estimates.map((one) => one.probability)) / 400 / probability).toBeCloseTo(1, 1);
});

describe("sort", () => {
  const { sort: model } = models;
  const truth = truthOf(model);
  const numberings = (graph) => permutations([...graph.nodes.keys()]).map((order) => key(renumber(graph, order)));
  const scoreOf = (graph) => run(marginal, model, [graph])[0].probability;

  test("a score is that of one numbering, whichever is given", () => {
    const chanceOf = new Map(truth.map(({ graph, p }) => [key(graph), p]));
    const random = new Random(1);
    for (const graph of everyGraph) {
      expect(scoreOf(shuffled(graph, random))).toBe(scoreOf(graph));
      expect(numberings(graph).map((one) => chanceOf.get(one))).toContainEqual(expect.closeTo(scoreOf(graph), 12));
    }
  });

  test("unknown labels sum over the distinct graphs that they allow, in any numbering", () => {
    const partial = {
      nodes: [null, "a", null],
      edges: [
        [0, 1, null],
        [1, 2, null],
      ],
    };
    const allowed = everyGraph.filter((graph) => fits(graph, partial));
    const distinct = [...new Map(allowed.map((graph) => [numberings(graph).sort()[0], graph])).values()];
    expect(distinct.length).toBeLessThan(allowed.length);
    expect(scoreOf(partial)).toBeCloseTo(sum(distinct.map(scoreOf)), 12);
    expect(scoreOf(renumber(partial, [1, 2, 0]))).toBeCloseTo(scoreOf(partial), 12);
    expect(scoreOf(run(mpe, model, [partial])[0].row.g)).toBe(Math.max(...distinct.map(scoreOf)));
  });

  test("a fragment is about the first slots, and keeps its own numbering in draws", () => {
    const fragment = { nodes: ["b", "a"], edges: [[0, 1, "y"]] };
    const entries = truth.filter(({ graph }) => fits(graph, renumber(fragment, [1, 0]), true));
    expect(run(marginal, model, [fragment], { fragment: true })[0].probability).toBeCloseTo(mass(entries), 12);
    const drawn = [...sample(model, { count: 800, given: { g: fragment } }, context).results()].flat();
    expectDrawnFrom(
      drawn.map(({ row: { g } }) => renumber(g, [1, 0, 2].slice(0, g.nodes.length))),
      entries,
    );
  });
});

test.each(["none", "exact", "kary"])("the gradient of %s matches finite differences", (mode) => {
  const { circuit, design } = models[mode];
  const graphs = chains(6, 3).map((graph) => encodeGraph(graph, design));
  const likelihood = new GraphLikelihood(graphs, design, new Random(1), () => {});
  const table = { columns: [{ name: "graph", type: "integer" }], rows: 6, values: Float64Array.from(graphs.keys()) };
  const leafPriors = circuit.columns.map(() => ({ pseudocount: 0 }));
  const coordinates = new Coordinates(circuit.source, { pseudocount: 0, leafPriors, frozen: new Set() });
  const gradient = coordinates.gradient(circuit.source, likelihood.flows(circuit, table));
  const moved = new CompiledCircuit(circuit.source);
  const start = coordinates.start();
  const scoreAt = (i, step) => {
    moved.replaceParameters(coordinates.circuitAt(start.with(i, start[i] + step)));
    return likelihood.score(moved, table);
  };
  for (let i = 0; i < start.length; i += 3)
    expect(gradient[i]).toBeCloseTo((scoreAt(i, 1e-5) - scoreAt(i, -1e-5)) / 2e-5, 7);
});
