import { describe, expect, test } from "vitest";
import { chooseThresholds, logLikelihood, Ranking } from "../../../src/families/focs/learn/thresholds.js";
import { restoreTable, storeTable } from "../../../src/families/focs/stored-table.js";
import { contextOf, hiddenUnitsOf, scoresOf } from "../../../src/families/focs/table.js";
import { randomMlp } from "../../../src/neural/mlp.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { inputsFor } from "../../../src/predict/supervised/network-inputs.js";
import { rowsOf } from "../../support/tables.js";

const rankingOf = (pairs) => new Ranking(...[0, 1].map((i) => Float64Array.from(pairs, (pair) => pair[i])));

describe("thresholds", () => {
  test("score as in figure 7.1 of the thesis, whose best cut isolates one row", () => {
    const rows = ["001", "100", "110", "011", "111"].map((bits) => [...bits].map(Number));
    const ranking = rankingOf(rows.map(([a, b, x]) => [6 * a * b - 4 * a - 3 * b + 2, x]));
    const logs = [-3, -1.5, 0, 1.5].map(
      (cut) => logLikelihood(ranking.tally(-Infinity, cut)) + logLikelihood(ranking.tally(cut, Infinity)),
    );
    expect(logs).toEqual([-3.3651, -2.2493, -3.2958, -2.7726].map((log) => expect.closeTo(log, 4)));
    expect(ranking.bestCut(-Infinity, Infinity)).toMatchObject({ threshold: -1.5, gain: expect.closeTo(1.1158, 3) });
  });

  test("are the best of all cuts, and never part equal scores", () => {
    for (let seed = 0; seed < 30; seed++) {
      const pairs = rowsOf(25, (random) => [random.below(6), random.below(2)], seed);
      const logOf = (side) => sum(side.map(([, x]) => Math.log(side.filter(([, y]) => y === x).length / side.length)));
      const gainAt = (cut) =>
        logOf(pairs.filter(([f]) => f < cut)) + logOf(pairs.filter(([f]) => f >= cut)) - logOf(pairs);
      const { threshold, gain } = rankingOf(pairs).bestCut(-Infinity, Infinity);
      expect(gain).toBeCloseTo(Math.max(...[1, 2, 3, 4, 5].map(gainAt)), 10);
      expect(gain).toBeCloseTo(gainAt(threshold), 10);
    }
  });

  test("find planted contexts and no others, with or without validation rows", () => {
    const drawn = (count, seed, chances) =>
      rankingOf(
        rowsOf(
          count,
          (random, row) => [(3 * row) / count, +(random.next() < chances[Math.floor((3 * row) / count)])],
          seed,
        ),
      );
    const planted = [0.05, 0.9, 0.4];
    for (const held of [1000, 0]) {
      const cuts = (chances, most) => [...chooseThresholds(drawn(3000, 1, chances), drawn(held, 2, chances), most)];
      expect(cuts(planted, 16)).toEqual([expect.closeTo(1, 1), expect.closeTo(2, 1)]);
      expect(cuts(planted, 2)).toEqual([expect.closeTo(1, 1)]);
      expect(cuts([0.3, 0.3, 0.3], 16)).toEqual([]);
    }
  });

  test("belong to the context above them", () => {
    expect([-1, 0, 1, 2].map((score) => contextOf({ thresholds: [0, 2] }, score))).toEqual([0, 1, 1, 2]);
  });
});

describe("a table over mixed parents", () => {
  const columns = [
    { name: "colour", type: "categorical", categories: ["r", "g", "b"] },
    { name: "size", type: "real" },
    { name: "side", type: "categorical", categories: ["left", "right"] },
    { name: "constant", type: "integer" },
  ];
  const rows = rowsOf(300, (random) => [random.below(3), 1e6 + random.normal(), random.below(2), 7]);
  const parents = { columns, rows: rows.length, values: Float64Array.from(rows.flat()) };
  const network = randomMlp({ widths: [6, 5, 1], activation: "step" }, new Random(1));
  const contexts = { thresholds: Float64Array.of(0, 1), probabilities: Float64Array.of(0.1, 0.5, 0.8) };
  const table = { inputs: inputsFor(parents), network, ...contexts };

  test("scores as its hidden units say", () => {
    const { bias, units } = hiddenUnitsOf(table);
    const isOn = (unit, row) => unit.bias + sum(row.map((value, parent) => unit.term(parent, value))) >= 0;
    const expected = rows.map((row) => bias + sum(units.map((unit) => (isOn(unit, row) ? unit.weight : 0))));
    expect(new Set(expected).size).toBeGreaterThan(5);
    expect([...scoresOf(table, parents)]).toEqual(expected.map((score) => expect.closeTo(score, 10)));
  });

  test("is stored whole, and refused when damaged", () => {
    const restored = (changes) => restoreTable(storeTable({ ...table, ...changes }, columns[2]));
    expect(restored({})).toEqual(table);
    expect(() => restored({ thresholds: Float64Array.of(1, 0) })).toThrow("ascending");
    expect(() => restored({ probabilities: Float64Array.of(0, 0.5, 1) })).toThrow("between 0 and 1");
    expect(() => restored({ inputs: { ...table.inputs, units: new Float64Array(6) } })).toThrow("out of range");
    expect(() => restored({ network: randomMlp({ ...network, widths: [5, 5, 1] }, new Random(1)) })).toThrow(
      "6 inputs",
    );
  });
});
