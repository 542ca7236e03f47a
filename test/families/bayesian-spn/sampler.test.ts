import { describe, expect, test } from "vitest";
import { mannWhitney } from "../../../bench/families/bayesian-spn/bayesian-spn-baselines.js";
import {
  clustersWithoutData,
  geweke,
  tinyClusters,
  tinyPosterior,
} from "../../../bench/families/bayesian-spn/bayesian-spn-oracles.js";
import { CompiledCircuit } from "../../../src/circuit/compiled/compiled-circuit.js";
import { checkScopes } from "../../../src/circuit/scopes.js";
import { EVERYTHING } from "../../../src/data/evidence/region.js";
import { cellsOf } from "../../../src/families/bayesian-spn/cells.js";
import { Chain } from "../../../src/families/bayesian-spn/chain.js";
import { ColumnModel } from "../../../src/families/bayesian-spn/column-model.js";
import { layoutOf, sideAt } from "../../../src/families/bayesian-spn/layout.js";
import { categorical, exponential, normal, poisson } from "../../../src/families/bayesian-spn/likelihoods.js";
import { Network } from "../../../src/families/bayesian-spn/network.js";
import { Router } from "../../../src/families/bayesian-spn/router.js";
import { circuitOf } from "../../../src/families/bayesian-spn/to-circuit.js";
import { concatenate, sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { category } from "../../support/circuits.js";
import { integrate } from "../../support/oracle.js";
import { rowsOf } from "../../support/tables.js";

const priors = { weightPrior: 1, scopePrior: 10 };
const bell = normal({ centre: 1, scale: 2, spread: 3, meanRows: 0.5, step: 0, bounds: EVERYTHING });
const coins = (count) =>
  rowsOf(count, (_, i) => new ColumnModel(category(`x${i}`, "0", "1"), [categorical(Float64Array.of(0.5, 0.5))]));
const tableOf = (columns, rows) => ({
  columns: columns.map(({ column }) => column),
  rows: rows.length,
  values: concatenate(rows),
});

describe("a likelihood's evidence is the integral over its parameters", () => {
  function evidence(likelihood, values) {
    const statistics = new Float64Array(likelihood.statistics);
    for (const value of values) likelihood.add(statistics, 0, value);
    return likelihood.logEvidence(statistics, 0);
  }

  test("categorical", () => {
    const urn = (0.1 / 0.6) * (0.3 / 1.6) * (1.1 / 2.6);
    expect(evidence(categorical(Float64Array.of(0.1, 0.2, 0.3), 5), [5, 7, 5])).toBeCloseTo(Math.log(urn), 12);
  });

  test("Poisson, but for its factorials", () => {
    const area = integrate((rate) => (Math.exp(-rate / 4) / 4) * rate ** 7 * Math.exp(-3 * rate), 0, 40);
    expect(evidence(poisson(4), [2, 0, 5])).toBeCloseTo(Math.log(area), 6);
  });

  test("exponential", () => {
    const area = integrate((rate) => 3 * Math.exp(-3 * rate) * rate ** 2 * Math.exp(-2.5 * rate), 0, 20);
    expect(evidence(exponential(3), [0.5, 2])).toBeCloseTo(Math.log(area), 6);
  });

  test("normal", () => {
    const density = (x, mean, variance) =>
      Math.exp(-((x - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
    // In the column's units, the precision is Gamma(2, 3 * 2^2).
    const given = (variance) => (mean) =>
      density(mean, 1, variance / 0.5) * density(0.3, mean, variance) * density(4, mean, variance);
    const area = integrate((p) => 144 * p * Math.exp(-12 * p) * integrate(given(1 / p), -40, 40, 400), 1e-9, 2, 400);
    expect(evidence(bell, [0.3, 4])).toBeCloseTo(Math.log(area), 4);
  });
});

describe("the chain", () => {
  test("finds the enumerated posterior of a tiny table", () => {
    const { scopes, drawn, averaged } = tinyPosterior(5000);
    expect(scopes).toBeLessThan(0.03);
    expect(Math.max(drawn, averaged)).toBeLessThan(0.01);
  });

  test("finds the enumerated posterior of the number of clusters, and with no data its prior", () => {
    expect(tinyClusters(2500)).toBeLessThan(0.05);
    const { found, expected } = clustersWithoutData(1500);
    expect(Math.abs(found - expected)).toBeLessThan(0.3);
  });

  test("passes Geweke's test", () => {
    expect(Math.max(...geweke(750).map(Math.abs))).toBeLessThan(4);
  });

  test("separates two independent blocks of columns, in the best of several starts", () => {
    const columns = coins(6);
    const rows = rowsOf(200, (random) => {
      const causes = [random.below(2), random.below(2)];
      return columns.map((_, i) => (random.next() < 0.1 ? 1 - causes[i % 2] : causes[i % 2]));
    });
    const layout = layoutOf({ depth: 1, partitions: 1, sums: 1, leaves: 2 }, columns, priors);
    const cells = cellsOf(tableOf(columns, rows));
    const chains = rowsOf(8, (random) => {
      const chain = new Chain(layout, cells);
      chain.start(random);
      for (let sweep = 0; sweep < 50; sweep++) chain.sweep(random);
      return chain;
    });
    const [best] = chains.sort((a, b) => sum(b.logLikelihoods) - sum(a.logLikelihoods));
    const sides = columns.map((_, column) => best.networks[0].state[sideAt(layout, 0, column)]);
    expect(["010101", "101010"]).toContain(sides.join(""));
  });
});

test.each([1, 2, 3])("a network of depth %d and its circuit agree on rows with gaps", (depth) => {
  const columns = [
    ...coins(2),
    new ColumnModel({ name: "size", type: "real" }, [bell, exponential(2)]),
    new ColumnModel({ name: "count", type: "integer" }, [poisson(1), poisson(4)]),
  ];
  const layout = layoutOf({ depth, partitions: 2, sums: 2, leaves: 3 }, columns, priors);
  // Enough sizes that they are too many to code.
  const rows = rowsOf(depth === 1 ? 800 : 20, (random) =>
    [random.below(2), random.below(2), 5 * random.next(), random.below(6)].map((x) => (random.next() < 0.3 ? NaN : x)),
  );
  const cells = cellsOf(tableOf(columns, rows));
  const router = new Router(new Network(layout), cells);
  router.network.drawFromPrior(new Random(depth));
  router.begin();
  const circuit = circuitOf(layout, concatenate([[1], router.network.state]));
  checkScopes(circuit);
  const errors = new CompiledCircuit(circuit)
    .logMarginals(cells.table)
    .map((log, row) => log - router.logLikelihood(row));
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-5);
});

test("the Mann-Whitney test gives SciPy's p-value", () => {
  expect(mannWhitney([1, 2, 2, 5, 7, 3], [2, 6, 7, 8, 9, 9, 4])).toBeCloseTo(0.05181525175, 9);
});
