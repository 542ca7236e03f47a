import { describe, expect, it } from "vitest";
import { sufficientExplanation } from "../../src/explain/predictions/sufficient-explanation.js";
import { valueOfInformation } from "../../src/explain/predictions/value-of-information.js";
import * as make from "../support/circuits.js";
import { completions, logMarginal, marginal } from "../support/oracle.js";
import { calibratedForest, expectation, randomForest, weighedCompletions } from "../support/predictors.js";

const { ask } = make;
const only = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));
const subsetsOf = (names) => names.reduce((all, name) => all.flatMap((subset) => [subset, [...subset, name]]), [[]]);

// A product at the root would leave some columns with nothing to say of the others.
const seeds = [...new Array(20).keys()]
  .filter((seed) => make.randomCircuit(seed).nodes.at(-1).type === "sum")
  .slice(0, 3);

describe.each(seeds)("on random circuit %i", (seed) => {
  const document = make.randomCircuit(seed, { categorical: 5 });
  const model = make.openCircuit(document);
  const features = document.columns.slice(0, 4);
  const rows = make.randomRows(document, seed, 4, { gaps: 0.15, regions: 0.15 });
  const classOf = (row) =>
    document.columns[4].categories.map(
      (c4) => marginal(document, { ...row, c4 }) / marginal(document, { ...row, c4: null }),
    );

  // Each case gives the options, and the scores of a complete row with one for each class.
  const binary = randomForest(features, seed, { link: "logistic", target: "c4" });
  const multiclass = randomForest(features, seed, { link: "softmax", outputs: 3, trees: 6, target: "c4" });
  const turned = calibratedForest(binary, -1.7, [0.4]);
  const shifted = calibratedForest(multiclass, 0.6, [0.5, -0.3, 0]);
  const cases = [
    ["a binary forest", { predictor: binary.predictor }, (row) => [0, binary.scoresOf(row)[0]]],
    ["a multiclass forest", { predictor: multiclass.predictor }, multiclass.scoresOf],
    ["a forest that calibration turned round", { predictor: turned.predictor }, (row) => [0, turned.scoresOf(row)[0]]],
    ["a calibrated multiclass forest", { predictor: shifted.predictor }, shifted.scoresOf],
    ["the circuit's own target", { target: "c4" }, classOf],
  ];

  it.each(cases)("a wide beam finds the strongest pair of cells for %s", (_, options, scoresOf) => {
    const meansGiven = (row) => {
      const weighed = weighedCompletions(document, row);
      return scoresOf(weighed[0].full).map((_, i) => expectation(weighed, (full) => scoresOf(full)[i]));
    };
    const topOf = (scores) => scores.indexOf(Math.max(...scores));
    for (const [i, result] of ask(sufficientExplanation, model, {
      rows,
      k: 2,
      beam: 10,
      samples: 4000,
      ...options,
    }).entries()) {
      const known = features.map(({ name }) => name).filter((name) => rows[i][name] !== null);
      const top = topOf(meansGiven(only(rows[i], known)));
      const strengthOf = (names) => {
        const means = meansGiven(only(rows[i], names));
        return means[top] - Math.max(...means.filter((_, other) => other !== top));
      };
      const best = Math.max(
        ...subsetsOf(known)
          .filter((names) => names.length <= 2)
          .map(strengthOf),
      );
      expect(strengthOf(result.selected)).toBeCloseTo(best, 9);

      const kept = only(rows[i], result.selected);
      const sameDecision = expectation(weighedCompletions(document, kept), (full) =>
        Number(topOf(scoresOf(full)) === top),
      );
      expect(result.rawScore.at(-1)).toBeCloseTo(meansGiven(kept).at(-1), 9);
      expect(result.logProbability).toBeCloseTo(logMarginal(document, kept), 9);
      expect(Math.abs(result.sameDecisionProbability - sameDecision)).toBeLessThan(0.035);
      expect(result.sameDecisionBound).toBeLessThanOrEqual(sameDecision + 1e-12);
    }
  });

  it("a threshold stops at the first size that reaches it", () => {
    const complete = make.randomRows(document, seed, 5, { gaps: 0, regions: 0 });
    const options = { predictor: binary.predictor, beam: 10 };
    for (const [i, result] of ask(sufficientExplanation, model, {
      rows: complete,
      threshold: 0.9,
      ...options,
    }).entries()) {
      const bySize = [0, 1, 2, 3, 4].map(
        (k) => ask(sufficientExplanation, model, { rows: [complete[i]], k, ...options })[0],
      );
      expect(result).toEqual(bySize.find((sized) => sized.sameDecisionProbability >= 0.9) ?? bySize[4]);
    }
  });

  const gappy = [{}, { c0: "a", c4: "b" }, { c1: { in: ["a", "b"] }, c2: "b" }];
  const expectedCut = (row, name, uncertaintyOf) =>
    uncertaintyOf(row) -
    completions(document, row, [name]).reduce(
      (total, next) => total + (marginal(document, next) / marginal(document, row)) * uncertaintyOf(next),
      0,
    );
  const varianceOf = (row) => {
    const weighed = weighedCompletions(document, row);
    return (
      expectation(weighed, (full) => binary.scoresOf(full)[0] ** 2) -
      expectation(weighed, (full) => binary.scoresOf(full)[0]) ** 2
    );
  };
  const entropyOf = (row) => -classOf(row).reduce((total, p) => total + p * Math.log(p), 0);

  it.each([
    ["a predictor's variance", { predictor: binary.predictor }, varianceOf],
    ["a calibrated predictor's variance", { predictor: turned.predictor }, (row) => 1.7 ** 2 * varianceOf(row)],
    ["a target's entropy", { target: "c4" }, entropyOf],
  ])("the value of a gap is the expected cut in %s", (_, options, uncertaintyOf) => {
    for (const [i, { candidates, exact }] of ask(valueOfInformation, model, { rows: gappy, ...options }).entries()) {
      const gaps = features.map(({ name }) => name).filter((name) => typeof gappy[i][name] !== "string");
      const values = gaps.map((name) => ({ name, value: expectedCut({ ...gappy[i], c4: null }, name, uncertaintyOf) }));
      expect(exact).toBe(true);
      expect(candidates).toEqual(candidates.toSorted((a, b) => b.value - a.value));
      expect(candidates.toSorted((a, b) => a.name.localeCompare(b.name))).toEqual(
        values.map(({ name, value }) => ({ name, value: expect.closeTo(value, 9) })),
      );
    }
  });

  it("only the named candidates are valued, a known one at 0, and the target cannot be one", () => {
    const options = { rows: [{ c0: "a" }], target: "c4" };
    expect(ask(valueOfInformation, model, { ...options, candidates: ["c0", "c2"] })[0].candidates).toContainEqual({
      name: "c0",
      value: 0,
    });
    expect(ask(valueOfInformation, model, { ...options, candidates: ["c2"] })[0].candidates).toEqual([
      { name: "c2", value: expect.closeTo(expectedCut({ c0: "a" }, "c2", entropyOf), 9) },
    ]);
    expect(() => ask(valueOfInformation, model, { ...options, candidates: ["c4"] })).toThrow(/"c4" is the target/);
  });

  it("a cutoff is a probability, which moves the decision", () => {
    const [row] = make.randomRows(document, seed, 1, { gaps: 0, regions: 0 });
    const chance = 1 / (1 + Math.exp(-turned.scoresOf(row)[0]));
    const decisionAt = (cutoff) =>
      ask(sufficientExplanation, model, { rows: [row], predictor: turned.predictor, k: 1, cutoff })[0].decision;
    expect([chance - 1e-6, chance + 1e-6].map(decisionAt)).toEqual(["out0", "not out0"]);
  });
});

it.each([
  ["sufficient-explanation", sufficientExplanation],
  ["value-of-information", valueOfInformation],
])("%s fails an impossible row alone", (_, operation) => {
  const { predictor } = randomForest(make.DET.columns, 1, { link: "logistic" });
  const rows = [{ A: "x", B: "v" }, { A: "y" }];
  const results = ask(operation, make.openCircuit(make.DET), { rows, predictor });
  expect(results.map(({ error }) => error?.code)).toEqual(["impossible-evidence", undefined]);
});
