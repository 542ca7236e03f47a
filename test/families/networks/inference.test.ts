import { expect, test } from "vitest";
import { blankRow, stackRows } from "../../../src/data/evidence/evidence-rows.js";
import { Approximator } from "../../../src/families/networks/approximate/approximator.js";
import { klDivergence } from "../../../src/families/networks/divergence.js";
import { BeliefPropagation } from "../../../src/families/networks/inference/belief-propagation.js";
import { Jointree } from "../../../src/families/networks/inference/jointree.js";
import { logWeightOf, networkOf } from "../../../src/families/networks/network.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { context, entryOf, enumerate, randomEvidence, randomNetwork, totalOf } from "./random-networks.js";

const typeFor = (seed) => (seed % 2 ? "markov" : "bayesian");

test.each([
  ["a jointree", 3, (network) => Jointree.of(network)],
  ["belief propagation without loops", 1, (network) => new BeliefPropagation(network)],
])("%s gives the weight and the marginals of enumeration", (_, mostParents, engineFor) => {
  let impossible = 0;
  for (let seed = 0; seed < 200; seed++) {
    const network = randomNetwork(seed, { type: typeFor(seed), mostParents, size: 7 });
    // Other tables and another row come first, and must leave no trace.
    const engine = engineFor({
      ...network,
      factors: network.factors.map((f) => ({ ...f, values: f.values.toReversed() })),
    });
    const evidence = stackRows(network.columns, [randomEvidence(network, seed + 1), randomEvidence(network, seed)]);
    engine.infer(evidence, 0);
    engine.load(network.factors.map(({ values }) => values));
    const rows = enumerate(network, randomEvidence(network, seed));
    const total = totalOf(rows);
    expect(engine.infer(evidence, 1)).toBeCloseTo(Math.log(total), 8);
    if (total === 0) impossible++;
    for (const [i, factor] of total > 0 ? network.factors.entries() : []) {
      const errors = engine.marginals[i].slice();
      for (const { states, weight } of rows) errors[entryOf(network, factor, states)] -= weight / total;
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-9);
    }
  }
  expect(impossible).toBeGreaterThan(0);
});

test("a thousand observed children do not underflow", () => {
  const columns = Array.from({ length: 1001 }, (_, i) => ({
    name: `v${i}`,
    type: "categorical",
    categories: ["a", "b"],
  }));
  const children = columns.slice(1).map((_, i) => ({
    variables: [0, i + 1],
    values: Float64Array.from(i % 2 ? [0.1, 0.9, 0.2, 0.8] : [0.2, 0.8, 0.1, 0.9]),
  }));
  const network = networkOf("bayesian", columns, [{ variables: [0], values: Float64Array.of(0.3, 0.7) }, ...children]);
  const evidence = { columns, rows: 1, values: new Float64Array(1001).fill(Number.NaN, 0, 1) };
  for (const engine of [Jointree.of(network), new BeliefPropagation(network)]) {
    expect(engine.infer(evidence, 0)).toBeCloseTo(500 * Math.log(0.02), 6);
    expect(engine.marginals[0][0]).toBeCloseTo(0.3, 6);
  }
});

test("max-product finds the best completion where there is no loop", () => {
  for (let seed = 0; seed < 100; seed++) {
    const network = randomNetwork(seed, { type: typeFor(seed), mostParents: 1 });
    const row = randomEvidence(network, seed);
    const best = new Approximator(network, context).bestCompletion(row, false);
    const highest = Math.max(...enumerate(network, row).map(({ weight }) => weight));
    expect(best ? logWeightOf(network, best.values) : -Infinity).toBeCloseTo(Math.log(highest), 9);
  }
});

test.each([
  ["forward", "bayesian", false],
  ["resampled", "bayesian", true],
  ["resampled", "markov", true],
])("%s draws from a %s network with loops have the right frequencies", (_, type, isGiven) => {
  const network = randomNetwork(5, { type, size: 5, arities: [2, 3, 2, 2, 2] });
  const row = blankRow(network.columns);
  if (isGiven) Object.assign(row, { values: row.values.with(3, 0), regions: [undefined, { points: [0, 2] }] });
  const draw = new Approximator(network, context).drawer(row);
  const draws = Array.from({ length: 3000 }, (_, i) => draw(new Random(i)).join());
  const rows = enumerate(network, row);
  let matched = 0;
  for (const { states, weight } of rows) {
    const [key, expected] = [states.join(), (3000 * weight) / totalOf(rows)];
    const count = draws.filter((drawn) => drawn === key).length;
    expect(Math.abs(count - expected)).toBeLessThanOrEqual(4 * Math.sqrt(expected));
    matched += count;
  }
  expect(matched).toBe(3000);
});

/** The same distribution, with the variables in reverse order. */
function reversed({ columns, factors }) {
  const flipped = factors.map(({ variables, values }) => ({
    variables: variables.map((v) => columns.length - 1 - v),
    values,
  }));
  return { columns: columns.toReversed(), factors: flipped.toReversed() };
}

test("the KL divergence is that of enumeration, whatever the graphs and the order of columns", () => {
  let infinite = 0;
  for (let seed = 0; seed < 200; seed++) {
    const p = randomNetwork(seed, { type: typeFor(seed), size: 5 });
    const q = randomNetwork(seed + 1000, { type: typeFor(seed >> 1), size: 5, arities: p.arities, zeros: 0.03 });
    const [ours, theirs] = [p, q].map((network) =>
      enumerate(network).map(({ weight }, _, all) => weight / totalOf(all)),
    );
    const expected = ours.reduce((sum, share, i) => sum + (share && share * Math.log(share / theirs[i])), 0);
    const { columns, factors } = reversed(q);
    const found = klDivergence(p, networkOf(q.type, columns, factors), context);
    expect(found).toMatchObject({ distance: expect.closeTo(expected, 9), exact: true });
    if (expected === Infinity) infinite++;
    else if (seed < 12) {
      const { distance, exact, standardError } = klDivergence(p, q, context, 500);
      expect(Math.abs(distance - expected)).toBeLessThanOrEqual(4 * standardError + 1e-9);
      expect(exact).toBe(false);
    }
  }
  expect(infinite).toBeGreaterThan(5);
});

test("the KL divergence of networks too wide for one jointree is exact, family by family", () => {
  const roots = [...Array(14).keys()];
  const families = [...roots.map((root) => [root]), ...roots.flatMap((a) => roots.slice(0, a).map((b) => [a, b]))];
  const columns = families.map((_, i) => ({ name: `v${i}`, type: "categorical", categories: [..."abcd"] }));
  const random = new Random(1);
  function distribution() {
    const weights = Array.from({ length: 4 }, () => 0.1 + random.next());
    return weights.map((weight) => weight / sum(weights));
  }
  const [ours, theirs] = [0, 1].map(() =>
    families.map(({ length }) => Array.from({ length: length === 1 ? 1 : 16 }, distribution)),
  );
  const [p, q] = [ours, theirs].map((tables) => {
    const factors = families.map((family, i) => ({
      variables: family.length === 1 ? family : [...family, i],
      values: Float64Array.from(tables[i].flat()),
    }));
    return networkOf("bayesian", columns, factors);
  });
  // By the chain rule. The parents are roots, and so independent.
  const terms = families.flatMap(([a, b], i) =>
    ours[i].map((own, at) => {
      const chance = b === undefined ? 1 : ours[a][0][at >> 2] * ours[b][0][at & 3];
      return chance * sum(own.map((share, state) => share * Math.log(share / theirs[i][at][state])));
    }),
  );
  expect(Jointree.of(p)).toBeUndefined();
  expect(klDivergence(p, q, context)).toMatchObject({ distance: expect.closeTo(sum(terms), 9), exact: true });
});

test("states are matched by name, and one that the other network lacks makes the divergence infinite", () => {
  const coin = (categories, ...values) =>
    networkOf(
      "bayesian",
      [{ name: "c", type: "categorical", categories }],
      [{ variables: [0], values: Float64Array.from(values) }],
    );
  const [two, three] = [coin(["a", "b"], 0.25, 0.75), coin(["b", "c", "a"], 0.375, 0.5, 0.125)];
  expect(klDivergence(two, three, context).distance).toBeCloseTo(Math.LN2, 12);
  expect(klDivergence(three, two, context).distance).toBe(Infinity);
});
