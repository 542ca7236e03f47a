import { describe, expect, it } from "vitest";
import { restoreCircuit } from "../../src/circuit/stored-circuit.js";
import { columnValues } from "../../src/data/table.js";
import { blurOf } from "../../src/learn/copula/blur.js";
import { fitCopula } from "../../src/learn/copula/copula.js";
import { directDependence } from "../../src/learn/copula/direct-dependence.js";
import { dependenceMatrix, dependenceTree, pairIndex } from "../../src/learn/dependence.js";
import { layGroundwork } from "../../src/learn/ensemble/groundwork.js";
import { trainTree } from "../../src/learn/ensemble/tree.js";
import { hclt } from "../../src/learn/hclt.js";
import { indices, sum } from "../../src/numeric/arrays.js";
import { Random } from "../../src/numeric/random.js";
import { logMarginalsOf } from "../../src/train/circuit-optimiser.js";
import { category, testContext } from "../support/circuits.js";
import { rowsOf } from "../support/tables.js";

const reals = (count) => Array.from({ length: count }, (_, i) => ({ name: `x${i}`, type: "real" }));
const tableOf = (columns, rows, rowFrom, seed = 1) => ({
  columns,
  rows,
  values: Float64Array.from(rowsOf(rows, rowFrom, seed).flat()),
});
const copulaOf = (table, seconds = 10) => fitCopula(table, indices(table.rows), seconds, () => {});
const mean = (values) => sum(values) / values.length;

/** Standard normals with a correlation of 0.8. */
function pair(random) {
  const x = random.normal();
  return [x, 0.8 * x + 0.6 * random.normal()];
}

describe("a copula", () => {
  it("finds a correlation through a monotone bend and gaps", () => {
    const table = tableOf(reals(2), 3000, (random) =>
      pair(random).map((z) => (random.next() < 0.3 ? Number.NaN : Math.exp(2 * z))),
    );
    expect(Math.abs(copulaOf(table).covariance[0][1] - 0.8)).toBeLessThan(0.04);
  });

  it("is not fitted to a table that is mostly flags, to too few rows, or without the time", () => {
    expect(
      copulaOf(tableOf(reals(5), 200, (random) => [random.below(2), random.below(2), 7, ...pair(random)])),
    ).toBeUndefined();
    expect(copulaOf(tableOf(reals(2), 7, pair))).toBeUndefined();
    expect(copulaOf(tableOf(reals(2), 200, pair), 1e-6)).toBeUndefined();
  });
});

describe("direct dependence", () => {
  function measure(table) {
    const dependence = dependenceMatrix(table, () => true);
    return { dependence, direct: directDependence(copulaOf(table), dependence, table.columns.length) };
  }

  it("is the information left given the other columns", () => {
    // In a chain, the ends are independent given the middle, and the squared partial correlation of a link is 16/41.
    const chain = (random) => {
      const [middle, end] = pair(random);
      return [0.8 * middle + 0.6 * random.normal(), middle, end];
    };
    const { direct } = measure(tableOf(reals(3), 3000, chain));
    expect(Math.abs(direct[pairIndex(0, 2)])).toBeLessThan(0.003);
    expect(Math.abs(direct[pairIndex(0, 1)] + Math.log(1 - 16 / 41) / 2)).toBeLessThan(0.03);
  });

  it("joins a grade to the price that it sets, though the two are independent", () => {
    // Larger stones have lower grades, by just enough to cancel the grade's effect on the price.
    const stone = (random) => {
      const grade = random.below(3);
      const size = random.normal() - grade / 2;
      return [size + grade / 2 + 0.1 * random.normal(), size, size + 0.3 * random.normal(), grade];
    };
    const { dependence, direct } = measure(tableOf([...reals(3), category("grade", "a", "b", "c")], 2000, stone));
    expect(dependenceTree(dependence, 4, 0).parents[3]).not.toBe(0);
    expect(dependenceTree(direct, 4, 0).parents[3]).toBe(0);
  });

  it("stands aside for a ring", () => {
    const ring = (random) => {
      const angle = 2 * Math.PI * random.next();
      return [Math.cos(angle), Math.sin(angle), random.normal()];
    };
    expect(measure(tableOf(reals(3), 1000, ring)).direct).toBeUndefined();
  });
});

describe("blurred rows", () => {
  const blurred = (table, width) => blurOf(copulaOf(table), table)(table, width, new Random(2));

  it("move as far as the width says, and keep a tight tie and each category's mean", () => {
    const table = tableOf([...reals(2), category("group", "a", "b")], 3000, (random, row) => {
      const x = random.normal() + (row % 2);
      return [x, x + 0.1 * random.normal(), row % 2];
    });
    const moved = blurred(table, 0.8);
    const [before, x, y] = [columnValues(table, 0), columnValues(moved, 0), columnValues(moved, 1)];
    // Two standard normals with a correlation of 0.6 lie a squared distance of 0.8 apart.
    expect(Math.abs(mean(x.map((value, row) => (value - before[row]) ** 2)) - 0.8)).toBeLessThan(0.08);
    expect(Math.sqrt(mean(x.map((value, row) => (value - y[row]) ** 2)))).toBeLessThan(0.13);
    const meanOf = (group) => mean(x.filter((_, row) => row % 2 === group));
    expect(Math.abs(meanOf(1) - meanOf(0) - 1)).toBeLessThan(0.1);
    expect(columnValues(moved, 2)).toEqual(columnValues(table, 2));
  });

  it("keep gaps, whole numbers and a spike's share", () => {
    const table = tableOf([{ name: "gain", type: "integer" }, ...reals(1)], 3000, (random, row) => [
      random.next() < 0.8 ? 0 : 1 + random.below(500),
      row % 5 === 0 ? Number.NaN : random.normal(),
    ]);
    const moved = blurred(table, 0.6);
    expect(moved.values.map(Number.isNaN)).toEqual(table.values.map(Number.isNaN));
    const gains = columnValues(moved, 0);
    expect(gains.every((gain) => Number.isInteger(gain) && gain >= 0 && gain <= 500)).toBe(true);
    expect(Math.abs(mean(gains.map((gain) => gain === 0)) - 0.8)).toBeLessThan(0.025);
  });
});

describe("a tree of an ensemble", () => {
  const limit = { seconds: 9, secondsLeft: () => 9 };
  const dataOf = (table) => ({ table, leftOut: [], bounds: new Map() });

  function grow(table, budget, target) {
    const work = layGroundwork({ ...dataOf(table), target }, limit, testContext());
    return trainTree(work, { fold: 1, states: 16, budget }, { carryOn: () => true }, testContext());
  }

  function factors(random) {
    const shared = rowsOf(3, () => random.normal());
    return rowsOf(9, (_, i) => shared[i % 3] + (i / 4 - 1) * shared[(i + 1) % 3] + 0.5 * random.normal());
  }

  it("beats a plain one on fresh rows by blurring a small, smooth table, within its budget", () => {
    const table = tableOf(reals(9), 300, factors);
    const tree = grow(table, 20_000);
    expect(tree.blur).toBeGreaterThan(0);
    expect(tree.rowsSeen).toBeLessThan(20_000 + 256);
    const plain = restoreCircuit(hclt(dataOf(table), { states: 16 }, limit, testContext()).model);
    const fresh = tableOf(reals(9), 2000, factors, 2);
    const scoreOf = (circuit) => mean(logMarginalsOf(circuit, fresh, testContext()));
    expect(scoreOf(tree.final) - scoreOf(plain)).toBeGreaterThan(0.25);
  });

  it("is blurred for a target that is a number, but not for a class", () => {
    const table = tableOf([...reals(9), category("class", "a", "b")], 300, (random, row) => [
      ...factors(random),
      row % 2,
    ]);
    expect([0, 9].map((target) => grow(table, 20_000, target).blur > 0)).toEqual([true, false]);
  });

  it("is not blurred where that would smear tight clusters", () => {
    const clusters = (random) => {
      const cluster = random.below(7);
      return [cluster, (3 * cluster) % 7].map((centre) => centre + 0.05 * random.normal());
    };
    expect(grow(tableOf(reals(2), 600, clusters), 40_000).blur).toBe(0);
  });
});
