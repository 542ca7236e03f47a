// Checks that the sampler draws from the posterior that it claims to. The tests run them with fewer sweeps.
import { type Circuit, childOf, isProduct, Layer, leafIndexOf, weightsOf } from "../../../src/circuit/circuit.js";
import type { Column } from "../../../src/data/column.js";
import { EVERYTHING } from "../../../src/data/evidence/region.js";
import type { Table } from "../../../src/data/table.js";
import { cellsOf } from "../../../src/families/bayesian-spn/cells.js";
import { Chain } from "../../../src/families/bayesian-spn/chain.js";
import { ColumnModel } from "../../../src/families/bayesian-spn/column-model.js";
import { type Layout, layoutOf, sideAt } from "../../../src/families/bayesian-spn/layout.js";
import { categorical, exponential, normal, poisson } from "../../../src/families/bayesian-spn/likelihoods.js";
import { Network } from "../../../src/families/bayesian-spn/network.js";
import { Router } from "../../../src/families/bayesian-spn/router.js";
import { circuitOf } from "../../../src/families/bayesian-spn/to-circuit.js";
import { concatenate, indices, normalise, sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { SEED } from "../../kit/bench.js";
import { mean } from "../../kit/statistics.js";

type Row = readonly number[];

const range = (count: number) => Array.from(indices(count));
const bitsOf = (number: number): Row => [number & 1, (number >> 1) & 1, number >> 2];
const coin = (name: string) =>
  new ColumnModel({ name, type: "categorical", categories: ["0", "1"] }, [categorical(Float64Array.of(0.5, 0.5))]);

function tableOf({ columns }: Layout, rows: readonly Row[]): Table {
  return { columns: columns.map(({ column }): Column => column), rows: rows.length, values: concatenate(rows) };
}

const TINY_ROWS: Row[] = [
  [1, 1, 0],
  [1, 1, 1],
  [0, 0, 1],
  [0, 0, Number.NaN],
];
const tinyLayout = (concentration?: number) =>
  layoutOf({ depth: 1, partitions: 1, sums: 1, leaves: 2 }, ["a", "b", "c"].map(coin), {
    weightPrior: 1,
    scopePrior: 10,
    concentration,
  });

/** The chance of a series of draws from Pólya's urn, which is what integrating out a Dirichlet leaves. */
function urn(draws: readonly number[], colours: number, prior: number): number {
  const alike = (draw: number, i: number) => draws.slice(0, i).filter((earlier) => earlier === draw).length;
  return draws.reduce((chance, draw, i) => (chance * (prior + alike(draw, i))) / (colours * prior + i), 1);
}

/** p(rows, sides) for each of the eight ways to place the columns, by listing every route of every row. */
function tinyJoint(rows: readonly Row[]): Float64Array {
  return Float64Array.from(range(8).map(bitsOf), (sides) => {
    const byRoutes = range(4 ** rows.length).map((code) => {
      const routes = rows.map((_, row) => (code >> (2 * row)) & 3);
      let chance = urn(routes, 4, 1);
      for (const [column, side] of sides.entries()) {
        for (const leaf of [0, 1]) {
          const cells = rows.filter((_, row) => ((routes[row] >> side) & 1) === leaf).map((row) => row[column]);
          chance *= urn(cells.filter(Number.isFinite), 2, 0.5);
        }
      }
      return chance;
    });
    return urn(sides, 2, 10) * sum(byRoutes);
  });
}

function totalVariation(counts: Float64Array, truth: Float64Array): number {
  normalise(counts);
  normalise(truth);
  return sum(counts.map((share, i) => Math.abs(share - truth[i]))) / 2;
}

function* sweepsOver(layout: Layout, rows: readonly Row[], sweeps: number): Generator<[Chain, Random]> {
  const random = new Random(SEED);
  const chain = new Chain(layout, cellsOf(tableOf(layout, rows)));
  chain.start(random);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    chain.sweep(random);
    yield [chain, random];
  }
}

/** How far a chain lies from the enumerated posterior: over scopes, and at the worst row of each kind of predictive. */
export function tinyPosterior(sweeps: number): { scopes: number; drawn: number; averaged: number } {
  const layout = tinyLayout();
  const newRows = range(8).map(bitsOf);
  const judge = new Router(new Network(layout), cellsOf(tableOf(layout, newRows)));
  const [scopes, drawn, averaged] = range(3).map(() => new Float64Array(8));
  const predict = (state: Float64Array, into: Float64Array) => {
    judge.network.load(state);
    judge.begin();
    for (let row = 0; row < 8; row++) into[row] += Math.exp(judge.logLikelihood(row)) / sweeps;
  };
  for (const [chain, random] of sweepsOver(layout, TINY_ROWS, sweeps)) {
    const [network] = chain.networks;
    scopes[sum(range(3).map((column) => network.state[sideAt(layout, 0, column)] << column))]++;
    predict(network.state, drawn);
    predict(network.averaged(random), averaged);
  }
  const truth = newRows.map((row) => sum(tinyJoint([...TINY_ROWS, row])) / sum(tinyJoint(TINY_ROWS)));
  const worst = (found: Float64Array) => Math.max(...found.map((chance, row) => Math.abs(chance - truth[row])));
  return { scopes: totalVariation(scopes, tinyJoint(TINY_ROWS)), drawn: worst(drawn), averaged: worst(averaged) };
}

function groupingsOf([first, ...rest]: readonly Row[]): Row[][][] {
  if (!first) return [[]];
  return groupingsOf(rest).flatMap((groups) => [
    [...groups, [first]],
    ...groups.map((joined) => groups.map((group) => (group === joined ? [...group, first] : group))),
  ]);
}

/** The total variation between an infinite mixture's number of clusters and the enumerated posterior of that. */
export function tinyClusters(sweeps: number, concentration = 1.5): number {
  const [truth, counts] = range(2).map(() => new Float64Array(TINY_ROWS.length + 1));
  const orders = (count: number): number => (count < 2 ? 1 : count * orders(count - 1));
  for (const groups of groupingsOf(TINY_ROWS)) {
    const factors = groups.map((group) => concentration * orders(group.length - 1) * sum(tinyJoint(group)));
    truth[groups.length] += factors.reduce((a, b) => a * b);
  }
  for (const [chain] of sweepsOver(tinyLayout(concentration), TINY_ROWS, sweeps)) counts[chain.clusters]++;
  return totalVariation(counts, truth);
}

/** With no cell observed the chain must return the prior. */
export function clustersWithoutData(sweeps: number, rows = 10): { found: number; expected: number } {
  const blank = range(rows).map(() => [Number.NaN, Number.NaN, Number.NaN]);
  const found = mean(Array.from(sweepsOver(tinyLayout(1), blank, sweeps), ([chain]) => chain.clusters));
  return { found, expected: sum(range(rows).map((i) => 1 / (1 + i))) };
}

/** From the exported circuit, so that the check covers that too. */
function drawRow(circuit: Circuit, random: Random): number[] {
  const row: number[] = [];
  const pending = [circuit.layerOfUnit.length - 1];
  for (const unit of pending) {
    const layer = circuit.layerOfUnit[unit];
    const own = unit - circuit.firstUnit[layer];
    const arity = circuit.arities[layer];
    if (circuit.kinds[layer] === Layer.leaf) {
      const leaf = circuit.leaves[leafIndexOf(circuit, layer)];
      row[leaf.column] = leaf.sample(own, { low: -Infinity, high: Infinity }, random);
    } else {
      const weights = weightsOf(circuit, layer).subarray(own * arity, (own + 1) * arity);
      const edges = isProduct(circuit.kinds[layer]) ? range(arity) : [random.pick(weights)];
      pending.push(...edges.map((edge) => childOf(circuit, layer, own, edge)));
    }
  }
  return row;
}

const BATCHES = 25;

/** A mean, and its variance from the means of batches, which allows for a chain's memory. */
function estimate(series: readonly number[]): [number, number] {
  const length = Math.floor(series.length / BATCHES);
  const means = range(BATCHES).map((batch) => mean(series.slice(batch * length, (batch + 1) * length)));
  const overall = mean(means);
  return [overall, mean(means.map((own) => (own - overall) ** 2)) / (BATCHES - 1)];
}

/**
 * Geweke's test (2004), at depth 2 with mixed leaves and gaps: drawing rows and sweeping in turn must keep to the
 * joint distribution that drawing from the prior gives. Returns a z-score for each statistic.
 */
export function geweke(sweeps: number): number[] {
  const bell = normal({ centre: 1, scale: 2, spread: 3, meanRows: 1, step: 0, bounds: EVERYTHING });
  const columns = [
    coin("coin"),
    new ColumnModel({ name: "size", type: "real" }, [bell, exponential(2)]),
    new ColumnModel({ name: "count", type: "integer" }, [poisson(1), poisson(4)]),
  ];
  const layout = layoutOf({ depth: 2, partitions: 2, sums: 2, leaves: 2 }, columns, {
    weightPrior: 0.5,
    scopePrior: 1,
  });
  const random = new Random(SEED);

  function rowsFrom(state: Float64Array): Row[] {
    const circuit = circuitOf(layout, concatenate([[1], state]));
    return range(5).map((row) => drawRow(circuit, random).map((cell, column) => (column === row - 2 ? NaN : cell)));
  }
  function statisticsOf(state: Float64Array, [first, second]: readonly Row[]): number[] {
    const side = (partition: number, column: number) => state[sideAt(layout, partition, column)];
    const [coinAt, sizeAt, countAt] = layout.parametersAt;
    const weight = state[layout.graph.root.firstWeight];
    const leaves = [state[coinAt + 1], Math.exp(state[sizeAt]), Math.exp(state[countAt])];
    const parameters = [2, 4, 6].map((i) => state[sizeAt + i]).concat(state[countAt + 3], state[countAt + 5]);
    const agreements = [0, 1].flatMap((p) => [side(p, 0), +(side(p, 0) === side(p, 1)), +(side(p, 1) === side(p, 2))]);
    const cells = first.flatMap((cell, column) => [cell, Math.abs(cell - second[column])]);
    const moments = [weight, ...leaves, ...parameters.map(Math.atan)].flatMap((x) => [x, x * x]);
    return [...moments, ...agreements, ...cells.map(Math.atan), first[0] * leaves[0]];
  }

  const prior = new Network(layout);
  const direct = range(sweeps).map(() => {
    prior.drawFromPrior(random);
    return statisticsOf(prior.state, rowsFrom(prior.state));
  });
  let { state } = prior;
  const chained = range(sweeps).map(() => {
    const rows = rowsFrom(state);
    const chain = new Chain(layout, cellsOf(tableOf(layout, rows)));
    chain.resume(state, new Int32Array(rows.length));
    chain.sweep(random);
    state = chain.states();
    return statisticsOf(state, rows);
  });
  return direct[0].map((_, statistic) => {
    const [a, b] = [direct, chained].map((series) => estimate(series.map((all) => all[statistic])));
    return (a[0] - b[0]) / Math.sqrt(a[1] + b[1]);
  });
}
