import { describe, expect, it, vi } from "vitest";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { Supports } from "../../../src/circuit/supports.js";
import { anneal } from "../../../src/families/subsets/anneal.js";
import { BasketPass, tallyOf } from "../../../src/families/subsets/basket-pass.js";
import { GAP } from "../../../src/families/subsets/baskets.js";
import { cardinality } from "../../../src/families/subsets/cardinality.js";
import { Joiner } from "../../../src/families/subsets/clusters.js";
import { greedyVtree } from "../../../src/families/subsets/greedy.js";
import { Hierarchy } from "../../../src/families/subsets/hierarchy.js";
import { namedItems } from "../../../src/families/subsets/items.js";
import { nChooseK } from "../../../src/families/subsets/learner.js";
import { logisticChoices } from "../../../src/families/subsets/logistic.js";
import { countedChoices, countSplits, fitLogistic } from "../../../src/families/subsets/parameters.js";
import { circuitOf } from "../../../src/families/subsets/to-psdd.js";
import { variablesUnder, vtreeFromNested } from "../../../src/logic/vtree.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { marginal } from "../../../src/query/marginal.js";
import { mpe } from "../../../src/query/mpe/mpe.js";
import { nestedOf } from "../../logic/formulas.js";
import { ask, GAU, openCircuit, openStored, randomCircuit, randomRow, testContext } from "../../support/circuits.js";
import * as oracle from "../../support/oracle.js";
import { agrees, randomBits, rowOfBits, worlds } from "../../support/vtrees.js";

const effort = { steps: 1e12, checkCancelled() {}, carryOn: () => true };
const itemsOf = (n) => namedItems(Array.from({ length: n }, (_, i) => `x${i}`));
const open = (model) => openStored(storeCircuit(circuitOf(model, itemsOf(model.hierarchy.vtree.leaves.length))));
const subsets = (n, k) => worlds(n).filter((world) => sum(world) === k);
const basketOf = (bits) => Uint8Array.from(bits, (bit) => bit ?? GAP);
const evenOn = (vtree, k) => logisticChoices(new Hierarchy(vtree, k), new Float64Array(vtree.leaves.length));

function randomVtree(random, n) {
  const trees = Array.from({ length: n }, (_, item) => item);
  const take = () => trees.splice(random.below(trees.length), 1)[0];
  while (trees.length > 1) trees.push([take(), take()]);
  return vtreeFromNested(trees[0]);
}

function randomModel(random, n, k) {
  const prior = evenOn(randomVtree(random, n), k);
  const weights = prior.logSplits.map(() => 0.01 + random.next() ** 4);
  return countedChoices(prior, weights, 0);
}

/** Straight from the definition. */
function probabilityOf({ hierarchy, logSplits }, world) {
  const picks = (node) => sum(variablesUnder(hierarchy.vtree, node).map((item) => world[item]));
  const logOf = (group) => logSplits[hierarchy.splitAt(group, picks(group.left), picks(group.right))];
  return Math.exp(sum(hierarchy.groups.map(logOf)));
}

function drawn(model, count, random) {
  const all = subsets(model.hierarchy.vtree.leaves.length, model.hierarchy.k);
  const weights = all.map((world) => probabilityOf(model, world));
  return Array.from({ length: count }, () => basketOf(all[random.pick(weights)]));
}

/** The highest log-likelihood that a vtree can give. */
function scoreOf(vtree, k, baskets) {
  const prior = evenOn(vtree, k);
  const model = countedChoices(prior, countSplits(prior, baskets, 0, effort), 0);
  return tallyOf(model, baskets, () => {}).logLikelihood;
}

describe("the thesis's examples", () => {
  const courses = new Hierarchy(vtreeFromNested(JSON.parse("[[[0, 1], [2, 3]], [4, 5]]")), 3);

  it("gives the logistic model's normaliser", () => {
    expect(Math.exp(logisticChoices(courses, [3, 2, 1, -1, -2, -3]).logTotal)).toBeCloseTo(529.0639, 4);
  });

  it("gives the probabilities of a selection and of evidence", () => {
    const [ai, , cs, math, all] = courses.groups;
    const splits = courses.splitTable();
    const stated = [
      [all, { "1+2": 0.1, "2+1": 0.3, "3+0": 0.6 }],
      [cs, { "0+2": 0.3, "1+1": 0.6, "2+0": 0.1, "1+0": 0.4, "0+1": 0.6 }],
      [math, { "1+0": 0.3, "0+1": 0.7 }],
      [ai, { "1+0": 0.4, "0+1": 0.6 }],
    ];
    for (const [group, shares] of stated) {
      for (const [split, share] of Object.entries(shares)) {
        splits[courses.splitAt(group, ...split.split("+").map(Number))] = share;
      }
    }
    const model = open(countedChoices(evenOn(courses.vtree, 3), splits, 0));
    const [selection, evidence] = ask(marginal, model, { rows: [rowOfBits([1, 1, 0, 0, 1, 0]), { x0: 1, x4: 1 }] });
    expect(selection.probability).toBeCloseTo(0.009, 12);
    expect(evidence.probability).toBeCloseTo(0.0466, 12);
  });
});

it("agrees with enumeration on evidence, expected picks, completions and counts", () => {
  const near = (shares) => shares.map((share) => expect.closeTo(share, 10));
  for (let seed = 0; seed < 200; seed++) {
    const random = new Random(seed);
    const n = 2 + random.below(7);
    const k = random.below(n + 1);
    const model = randomModel(random, n, k);
    const circuit = open(model);
    const bits = randomBits(random, n);
    const rows = [rowOfBits(bits)];
    const fitting = subsets(n, k).filter((world) => agrees(bits, world));
    const weights = fitting.map((world) => probabilityOf(model, world));
    const shareOf = (holds) => sum(weights.filter((_, i) => holds(fitting[i]))) / sum(weights);
    const group = [...bits.keys()].filter((item) => item === 0 || random.next() < 0.5);
    const inGroup = (picks) => sum(group.map((item) => picks[item]));
    const [counts] = ask(cardinality, circuit, { rows, group: group.map((item) => `x${item}`) });

    expect(circuit.deterministic).toBe(true);
    expect(ask(marginal, circuit, { rows })[0].probability).toBeCloseTo(sum(weights), 10);
    if (fitting.length === 0) {
      expect(counts.error.code).toBe("impossible-evidence");
      continue;
    }
    const tally = tallyOf(model, [basketOf(bits)], () => {});
    expect(tally.logLikelihood).toBeCloseTo(Math.log(sum(weights)), 10);
    expect([...tally.picks]).toEqual(near(bits.map((_, item) => shareOf((world) => world[item] === 1))));
    const [{ row }] = ask(mpe, circuit, { rows });
    const best = bits.map((_, item) => Number(row[`x${item}`]));
    expect(probabilityOf(model, best)).toBeCloseTo(Math.max(...weights), 10);
    const wanted = [...group, 0].map((_, count) => shareOf((world) => inGroup(world) === count));
    expect(counts.probabilities).toEqual(near(wanted));
    expect(counts.mean).toBeCloseTo(inGroup(tally.picks), 10);
  }
});

it("turns a logistic model into the same distribution on any hierarchy", () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const [n, k] = [7, random.below(8)];
    const logWeights = Array.from({ length: n }, () => 3 * random.normal());
    const model = logisticChoices(new Hierarchy(randomVtree(random, n), k), logWeights);
    const weightOf = (world) => Math.exp(sum(logWeights.filter((_, item) => world[item])));
    const total = sum(subsets(n, k).map(weightOf));
    for (const world of subsets(n, k)) expect(probabilityOf(model, world)).toBeCloseTo(weightOf(world) / total, 10);
  }
});

it("draws completions as often as the model says", () => {
  const random = new Random(1);
  const model = randomModel(random, 6, 3);
  const bits = [1, null, null, 0, null, null];
  const pass = new BasketPass(model);
  const evidence = Math.exp(pass.up(basketOf(bits)));
  const draws = Array.from({ length: 4000 }, () => pass.draw(random).join());
  for (const world of worlds(6)) {
    const wanted = sum(world) === 3 && agrees(bits, world) ? probabilityOf(model, world) / evidence : 0;
    const seen = draws.filter((draw) => draw === world.join()).length / draws.length;
    expect(Math.abs(seen - wanted)).toBeLessThanOrEqual(4 * Math.sqrt(wanted / draws.length));
  }
});

it("fits logistic weights that pick each item as often as the rows do", () => {
  const random = new Random(2);
  const baskets = drawn(randomModel(random, 7, 3), 300, random);
  const { hierarchy } = evenOn(randomVtree(random, 7), 3);
  const model = logisticChoices(hierarchy, fitLogistic(hierarchy, baskets, effort));
  for (let item = 0; item < 7; item++) {
    const share = sum(subsets(7, 3).map((world) => world[item] * probabilityOf(model, world)));
    expect(share).toBeCloseTo((sum(baskets.map((basket) => basket[item])) + 3 / 7) / 301, 5);
  }
});

it("recovers a model from rows with half their cells hidden", () => {
  const random = new Random(3);
  const planted = randomModel(random, 6, 3);
  const baskets = drawn(planted, 4000, random).map((basket) => basket.map((cell) => (random.below(2) ? GAP : cell)));
  const prior = evenOn(planted.hierarchy.vtree, 3);
  const model = countedChoices(prior, countSplits(prior, baskets, 1, effort), 1);
  const distance = (other) =>
    sum(subsets(6, 3).map((world) => Math.abs(probabilityOf(other, world) - probabilityOf(planted, world)))) / 2;
  expect(distance(prior)).toBeGreaterThan(0.3);
  expect(distance(model)).toBeLessThan(0.06);
});

describe("the search for a hierarchy", () => {
  function nLogN(keys) {
    const counts = new Map();
    for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
    return sum([...counts.values()].map((count) => count * Math.log(count)));
  }

  /** The best score of all vtrees, by trying every way to divide every set of items. */
  function bestScore(baskets, n) {
    const under = (set) => baskets.map((basket) => sum(basket.filter((_, item) => (set >> item) & 1)));
    const picks = Array.from({ length: 2 ** n }, (_, set) => under(set));
    const best = [];
    for (let set = 1; set < 2 ** n; set++) {
      best[set] = set & (set - 1) ? -Infinity : 0;
      for (let part = (set - 1) & set; part > (set ^ part); part = (part - 1) & set) {
        const own = nLogN(picks[part].map((x, row) => x * 16 + picks[set][row])) - nLogN(picks[set]);
        best[set] = Math.max(best[set], own + best[part] + best[set ^ part]);
      }
    }
    return best.at(-1);
  }

  it("first joins the items that always go together", () => {
    const baskets = ["100110", "010011", "101100", "011001", "100101", "011010"].map((row) => basketOf(row));
    expect(JSON.stringify(nestedOf(greedyVtree(new Joiner(baskets, 3), () => {})))).toContain("[0,3]");
  });

  it.each([1, 2, 3, 4])("anneals from a random tree to the best of all, and scores it truly (%i)", (seed) => {
    const random = new Random(seed);
    const baskets = drawn(randomModel(random, 7, 3), 200, random);
    const start = randomVtree(random, 7);
    const schedule = { moves: 28, steps: 1e12, carryOn: () => true };
    const { vtree, gain } = anneal(new Joiner(baskets, 3), start, schedule, random);
    expect(scoreOf(vtree, 3, baskets)).toBeCloseTo(bestScore(baskets, 7), 6);
    expect(scoreOf(vtree, 3, baskets) - scoreOf(start, 3, baskets)).toBeCloseTo(200 * gain, 6);
  });

  it("stops when its steps are spent", () => {
    const random = new Random(5);
    const joiner = new Joiner(drawn(randomModel(random, 7, 3), 200, random), 3);
    anneal(joiner, randomVtree(random, 7), { moves: 1e6, steps: 1e6, carryOn: () => true }, random);
    expect(joiner.steps / 1e6).toBeCloseTo(1, 1);
  });
});

describe("cardinality on other circuits", () => {
  it("counts conditions under sets and gaps as enumeration does", () => {
    for (let seed = 0; seed < 60; seed++) {
      const document = randomCircuit(seed, { categorical: 4, zeros: 0.1 });
      const random = new Random(seed, 1);
      const row = randomRow(document, random);
      const group = Object.fromEntries(
        document.columns.slice(1).map(({ name, categories }) => [name, { in: categories.slice(random.below(2), 2) }]),
      );
      const wanted = [0, 0, 0, 0];
      for (const full of oracle.completions(document, row)) {
        const count = Object.entries(group).filter(([name, cell]) => cell.in.includes(full[name])).length;
        wanted[count] += oracle.marginal(document, full);
      }
      const [{ probabilities, error }] = ask(cardinality, openCircuit(document), { rows: [row], group });
      if (sum(wanted) === 0) expect(error.code).toBe("impossible-evidence");
      else expect(probabilities).toEqual(wanted.map((share) => expect.closeTo(share / sum(wanted), 10)));
    }
  });

  it("takes a range on a real column, and refuses a point", () => {
    const count = (group) => ask(cardinality, openCircuit(GAU), { rows: [{}], group })[0];
    expect(count({ X: { gt: 2 } })).toMatchObject({ mean: expect.closeTo(0.5, 10), std: expect.closeTo(0.5, 10) });
    expect(() => count({ X: 2 })).toThrow(/give it a range/);
    expect(() => count(["X"])).toThrow(/is not a flag/);
    expect(() => count({})).toThrow(/is empty/);
  });
});

it("tells numbers of picks apart by their totals, and only those that share no row", () => {
  const { source } = open(randomModel(new Random(1), 7, 3)).circuit;
  const supports = new Supports(source);
  const root = supports.twinOf(source.layerOfUnit.length - 1);
  const splits = supports.childrenOf(root);
  const primes = splits.map((split) => supports.childrenOf(split)[0]);
  expect(primes.length).toBeGreaterThan(1);
  for (const a of primes) for (const b of primes) expect(supports.differInTotal(a, b)).toBe(a !== b);
  expect(supports.differInTotal(splits[0], root)).toBe(false);
});

it("says so when it runs past its time limit", () => {
  const columns = itemsOf(3).map(({ column }) => column);
  const data = { table: { columns, rows: 2, values: Float64Array.of(1, 0, 0, 0, 1, 0) }, leftOut: [] };
  const warningsWith = (left) => {
    const warn = vi.fn();
    nChooseK(data, {}, { seconds: 1, secondsLeft: () => left }, { ...testContext(), warn });
    return warn.mock.calls.join();
  };
  expect(warningsWith(1)).toBe("");
  expect(warningsWith(-1)).toMatch(/ran past "timeLimitSeconds"/);
});
