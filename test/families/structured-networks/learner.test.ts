import { expect, test } from "vitest";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { restoreCircuit } from "../../../src/circuit/stored-circuit.js";
import { Fault } from "../../../src/errors.js";
import { clustersKind } from "../../../src/families/structured-networks/kind.js";
import { structuredNetwork } from "../../../src/families/structured-networks/learner.js";
import { structuredNaiveBayes } from "../../../src/families/structured-networks/naive-bayes.js";
import { ClusterReasoner } from "../../../src/families/structured-networks/reasoner.js";
import { restoreClusters } from "../../../src/logic/clusters/stored-clusters.js";
import { indices, sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { rowsOf } from "../../support/tables.js";

const context = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };
const limit = { seconds: 60, secondsLeft: () => 60 };
const columnOf = (name, arity = 2) => ({ name, type: "categorical", categories: Array.from(indices(arity), String) });
const columnsOf = (names) => [...names].map((name) => columnOf(name));
const tableOf = (columns, rows) => ({ columns, rows: rows.length, values: Float64Array.from(rows.flat()) });
const repeated = (counted) => counted.flatMap(([row, count]) => Array(count).fill([...row].map(Number)));
const statesOf = (arities) =>
  arities.reduce((rows, arity) => rows.flatMap((row) => Array.from(indices(arity), (state) => [...row, state])), [[]]);

function learn(columns, rows, options, learner = structuredNetwork, target = undefined) {
  const data = { table: tableOf(columns, rows), leftOut: [], bounds: new Map(), target };
  const { model, metrics } = learner(data, options, limit, context);
  const circuit = new CompiledCircuit(restoreCircuit(model));
  const probabilities = (asked) => Array.from(circuit.logMarginals(tableOf(columns, asked)), Math.exp);
  return { part: model.parts["structured-network"], metrics, probabilities };
}

test("the enrolments of Table 4.1 come back as their frequencies, in one cluster or in two", () => {
  const counts = Object.entries({
    "0010": 6,
    "0011": 54,
    "0111": 10,
    1000: 5,
    1010: 1,
    1011: 0,
    1100: 13,
    1110: 8,
    1111: 3,
  });
  const rules = ["P or L", "A -> P", "K -> A or L"];
  const one = [{ name: "all", columns: [..."LKPA"], rules }];
  const two = [
    { name: "first", columns: [..."LPA"], rules: rules.slice(0, 2) },
    { name: "second", columns: ["K"], parents: ["first"], rules: rules.slice(2) },
  ];
  const all = statesOf([2, 2, 2, 2]);
  for (const clusters of [one, two]) {
    const options = { clusters, contexts: "separate", pseudocount: 0 };
    const { probabilities, metrics } = learn(
      columnsOf("LKPA"),
      repeated(counts.map(([row, n]) => [row, 20 * n])),
      options,
    );
    expect(metrics.parameters).toBe(8);
    for (const [i, probability] of probabilities(all).entries()) {
      const count = new Map(counts).get(all[i].join(""));
      if (count === undefined) expect(probability).toBe(0);
      else expect(probability).toBeCloseTo(count / 100, 12);
    }
  }
});

test("tied contexts pool the parent states that the rules treat alike, as in Section 4.3", () => {
  const columns = [columnOf("A"), columnOf("B"), columnOf("C", 4)];
  const clusters = [
    { name: "parents", columns: ["A", "B"] },
    { name: "child", columns: ["C"], parents: ["parents"], rules: ["if A or B then C != 0 else C != 3"] },
  ];
  const rows = repeated(Object.entries({ "000": 3, "001": 1, "002": 6, "011": 7, 102: 1, 113: 2 }));
  const { probabilities, metrics } = learn(columns, rows, { clusters, contexts: "tied", pseudocount: 0 });
  expect(metrics.clusters[1]).toMatchObject({ contexts: 2, parameters: 4 });
  for (const [a, b] of statesOf([2, 2])) {
    const joint = probabilities([0, 1, 2, 3].map((c) => [a, b, c]));
    const expected = a || b ? [0, 0.7, 0.1, 0.2] : [0.3, 0.1, 0.6, 0];
    for (const c of joint.keys()) expect(joint[c] / sum(joint)).toBeCloseTo(expected[c], 12);
  }
});

test("a cluster with no rules depends on just the parents that the rows show, even through a parity", () => {
  const rows = rowsOf(2000, (random) => {
    const [a, b] = [random.below(2), random.below(2)];
    const noisy = (bit) => (random.next() < 0.9 ? bit : 1 - bit);
    return [a, b, noisy(a), noisy(a ^ b), random.below(2)];
  });
  const children = [..."XYZ"].map((name) => ({ name, columns: [name], parents: ["root"] }));
  const clusters = [{ name: "root", columns: ["A", "B"] }, ...children];
  const contextsWith = (contexts) =>
    learn(columnsOf("ABXYZ"), rows, { clusters, contexts }).metrics.clusters.map((cluster) => cluster.contexts);
  expect(contextsWith("learned")).toEqual([1, 2, 4, 1]);
  expect(contextsWith("separate")).toEqual([1, 4, 4, 4]);
  expect(contextsWith("tied")).toEqual([1, 1, 1, 1]);
});

test("a row with gaps teaches every cluster whose context it settles", () => {
  const clusters = [
    { name: "a", columns: ["A"] },
    { name: "xy", columns: ["X", "Y"], parents: ["a"], rules: ["X xor Y"] },
  ];
  const rows = repeated([
    ["001", 1],
    ["01?", 3],
    ["?10", 5],
    ["1?1", 2],
    ["0??", 2],
  ]);
  const { probabilities, metrics } = learn(columnsOf("AXY"), rows, { clusters, contexts: "separate", pseudocount: 0 });
  expect(metrics.clusters[1].rows).toBe(8);
  expect(probabilities([[0, 1, 0]])[0]).toBeCloseTo((6 / 8) * (3 / 4), 3);
});

test("naive Bayes over single columns is the classical one, with Laplace's smoothing", () => {
  const rows = rowsOf(60, (random) => [random.below(3), random.below(2), random.below(4)]);
  const columns = [columnOf("label", 3), columnOf("f"), columnOf("g", 4)];
  const { probabilities } = learn(columns, rows, {}, structuredNaiveBayes, 0);
  const all = statesOf([3, 2, 4]);
  for (const [i, probability] of probabilities(all).entries()) {
    const own = rows.filter(([label]) => label === all[i][0]);
    const share = (column, arity) =>
      (own.filter((row) => row[column] === all[i][column]).length + 1) / (own.length + arity);
    expect(probability).toBeCloseTo(((own.length + 1) / 63) * share(1, 2) * share(2, 4), 12);
  }
});

test("a search of the cluster's vtree brings paired columns together", () => {
  const names = [..."abcdefABCDEF"];
  const rules = [..."abcdef"].map((name) => `${name} -> ${name.toUpperCase()} or p`);
  const clusters = [
    { name: "root", columns: ["p"] },
    { name: "pairs", columns: names, parents: ["root"], rules },
  ];
  const rows = [Array(13).fill(0), Array(13).fill(1)];
  const [searched, plain] = [true, false].map(
    (minimise) => learn(columnsOf(["p", ...names]), rows, { clusters, contexts: "tied", minimise }).metrics.parameters,
  );
  expect(searched).toBeLessThan(plain / 3);
});

/** Up to 12 columns in a random DAG, with rules as text and as functions, and rows that keep them. */
function randomCase(seed) {
  const random = new Random(seed);
  const arities = [];
  const groups = [];
  while (arities.reduce((a, b) => a * b, 1) <= (seed % 10 === 0 ? 1024 : 48)) {
    const variables = Array.from(
      { length: 1 + random.below(2) },
      () => arities.push(seed % 10 === 0 ? 2 : 2 + random.below(2)) - 1,
    );
    const parents = [...groups.keys()].filter(() => random.next() < 0.5).slice(-2);
    const above = parents.flatMap((parent) => groups[parent].variables);
    const bans = above.length > 0 && random.below(3) ? [[above[random.below(above.length)], variables.at(-1)]] : [];
    groups.push({ variables, parents, bans });
  }
  const keeps = (row) => groups.every(({ bans }) => bans.every(([parent, own]) => row[parent] !== 0 || row[own] !== 1));
  const all = statesOf(arities);
  const favourites = Array.from({ length: 6 }, () => all[random.below(all.length)]);
  const rows = rowsOf(
    150,
    (own) => favourites[own.below(6)].map((state, i) => (own.below(4) ? state : own.below(arities[i]))),
    seed,
  );
  const clusters = groups.map(({ variables, parents, bans }, at) => ({
    name: `c${at}`,
    columns: variables.map((variable) => `x${variable}`),
    parents: parents.map((parent) => `c${parent}`),
    rules: bans.map(([parent, own]) => `if x${parent} = 0 then x${own} != 1`),
  }));
  const columns = arities.map((arity, variable) => columnOf(`x${variable}`, arity));
  return { random, arities, groups, all, keeps, columns, rows, clusters: clusters.reverse() };
}

test("with separate contexts, the joint circuit is the product of the families' frequencies", () => {
  for (let seed = 0; seed < 40; seed++) {
    const { groups, all, keeps, columns, rows, clusters } = randomCase(seed);
    const { probabilities, metrics } = learn(columns, rows, { clusters, contexts: "separate", pseudocount: 0 });
    const kept = rows.filter(keeps);
    expect(metrics.brokenRows).toBe(rows.length - kept.length);
    const joint = probabilities(all);
    // A cluster of two may take its columns as independent, but the first one's frequency is the same either way.
    for (const { variables, parents } of groups) {
      const scope = parents.flatMap((parent) => groups[parent].variables);
      const agrees = (on) => (row) => on.every((variable) => row[variable] === kept[0][variable]);
      const mass = (on) => sum(joint.filter((_, i) => agrees(on)(all[i])));
      const family = [...scope, variables[0]];
      expect(mass(family) / mass(scope)).toBeCloseTo(
        kept.filter(agrees(family)).length / kept.filter(agrees(scope)).length,
        9,
      );
    }
  }
});

test("the joint circuit, the clusters and both jointrees agree with enumeration", () => {
  for (let seed = 0; seed < 200; seed++) {
    const { random, arities, all, keeps, columns, rows, clusters } = randomCase(seed);
    const { part, probabilities } = learn(columns, rows, {
      clusters,
      contexts: ["learned", "separate", "tied"][seed % 3],
    });
    const network = restoreClusters(part);
    const joint = all.map((row) => Math.exp(network.logProbability(row)));
    expect(sum(joint)).toBeCloseTo(1, 10);
    expect(joint.map((probability) => probability > 0)).toEqual(all.map(keeps));
    expect(Math.max(...probabilities(all).map((probability, i) => Math.abs(probability - joint[i])))).toBeLessThan(
      1e-12,
    );

    const values = Float64Array.from(arities, (arity) => (random.below(3) ? NaN : random.below(arity)));
    const fits = (row) => row.every((state, i) => Number.isNaN(values[i]) || values[i] === state);
    const within = joint.map((probability, i) => (fits(all[i]) ? probability : 0));
    const target = random.below(arities.length);
    for (const kept of [{}, { planned: {} }]) {
      const reasoner = new ClusterReasoner(
        network,
        arities.map(() => 0),
        kept,
        context,
      );
      expect(Math.exp(reasoner.logProbability({ values }).log)).toBeCloseTo(sum(within), 12);
      const [belief, best] = [reasoner.beliefs({ values }, [target])?.[target], reasoner.bestCompletion({ values })];
      if (sum(within) === 0) {
        expect([belief, best, reasoner.drawer({ values })]).toEqual([undefined, undefined, undefined]);
        continue;
      }
      expect(belief[0]).toBeCloseTo(sum(within.filter((_, i) => all[i][target] === 0)) / sum(within), 10);
      expect(fits([...best.values])).toBe(true);
      expect(Math.exp(network.logProbability(best.values))).toBeCloseTo(Math.max(...within), 12);
    }
  }
});

test("10,000 draws given some evidence keep the rules, and have the right frequencies", () => {
  const { arities, all, keeps, columns, rows, clusters } = randomCase(7);
  const { part, probabilities } = learn(columns, rows, { clusters });
  const values = Float64Array.from(arities, (_, variable) => (variable === 2 ? 0 : NaN));
  const draw = clustersKind.open(part).reasoner(context).drawer({ values });
  const counts = new Map();
  for (const row of rowsOf(10_000, (random) => draw(random).join())) counts.set(row, (counts.get(row) ?? 0) + 1);
  const possible = all.filter((row) => keeps(row) && row[2] === 0);
  const shares = probabilities(possible);
  expect(sum(possible.map((row) => counts.get(row.join()) ?? 0))).toBe(10_000);
  for (const [i, row] of possible.entries()) {
    const expected = (10_000 * shares[i]) / sum(shares);
    expect(Math.abs((counts.get(row.join()) ?? 0) - expected)).toBeLessThan(4.5 * Math.sqrt(expected) + 2);
  }
});

test("a stored network with any one number changed is refused, or is still a distribution", () => {
  const { all, columns, rows, clusters } = randomCase(3);
  const { part } = learn(columns, rows, { clusters });
  const random = new Random(1);
  let refused = 0;
  for (let trial = 0; trial < 300; trial++) {
    const diagrams = part.arrays.diagrams.slice();
    diagrams[random.below(diagrams.length)] = random.below(8) - 2;
    let network;
    try {
      network = restoreClusters({ ...part, arrays: { ...part.arrays, diagrams } });
    } catch (error) {
      expect(error).toBeInstanceOf(Fault);
      refused++;
    }
    if (network) expect(sum(all.map((row) => Math.exp(network.logProbability(row))))).toBeCloseTo(1, 9);
  }
  expect(refused).toBeGreaterThan(100);
});
