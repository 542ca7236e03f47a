import { describe, expect, test } from "vitest";
import { densityFile } from "../../../bench/families/wmi/density-file.js";
import { gridHistograms, iae } from "../../../bench/families/wmi/histograms.js";
import { pairwiseCube } from "../../../bench/families/wmi/known.js";
import { ladder, randomForest, suiteProblem } from "../../../bench/families/wmi/problems.js";
import { recoinHistograms } from "../../../bench/families/wmi/recoin.js";
import { integrate, probabilityOf } from "../../../bench/families/wmi/reference.js";
import { atLeast, atMost, given } from "../../../bench/families/wmi/spec.js";
import { fromDensity } from "../../../src/families/wmi/files/pywmi.js";
import { normalForm } from "../../../src/families/wmi/model/normalise.js";
import { primalGraph } from "../../../src/families/wmi/model/primal-graph.js";
import { edgesToDelete } from "../../../src/families/wmi/recoin/deletion.js";
import { recoin } from "../../../src/families/wmi/recoin/recoin.js";
import { relaxedForm } from "../../../src/families/wmi/recoin/relaxation.js";
import { settingsOf } from "../../../src/families/wmi/recoin/settings.js";
import { approximationOf } from "../../../src/families/wmi/recoin/stored-approximation.js";
import { logMassesOf } from "../../../src/families/wmi/recoin/thresholds.js";
import { SolverBudget } from "../../../src/families/wmi/solver/budget.js";
import { Random } from "../../../src/numeric/random.js";

const budget = new SolverBudget();
const formOf = (spec) => normalForm(fromDensity(densityFile(spec)));
const massesOf = (solution, variable, cuts) => [...logMassesOf(solution.belief(variable, budget), cuts).map(Math.exp)];
const hard = (seed) => suiteProblem(ladder(6), "hard", new Random(seed));
const cube = pairwiseCube().spec;

describe("relaxing", () => {
  test("deletes one edge for each loop, or all of them, and leaves a shallow forest", () => {
    const form = formOf(suiteProblem(ladder(14), "hard", new Random(1)));
    for (const [deletion, count, diameter] of [
      ["loops", 6, 8],
      ["all", 19, 2],
    ]) {
      const deletedEdges = edgesToDelete(form, deletion, budget);
      const graph = primalGraph(relaxedForm(form, { deletedEdges, compensations: [] }));
      expect([deletedEdges.length, graph.loops]).toEqual([count, 0]);
      expect(graph.diameter).toBeLessThanOrEqual(diameter);
    }
  });

  test("leaves a forest as the exact solver has it", () => {
    for (let seed = 0; seed < 6; seed++) {
      const spec = randomForest(3, "product", new Random(seed));
      const found = recoin(formOf(spec), { deleteEdges: seed % 2 ? "all" : "loops" }, budget);
      expect(found).toMatchObject({ relaxation: { deletedEdges: [] }, iterations: 0, residual: 0, converged: true });
      expect(found.solution.logZ).toBeCloseTo(Math.log(integrate(spec)), 9);
    }
  });
});

describe("compensating", () => {
  /** A tree whose factors are constant on the halves of each range. The cube beside it makes the model loopy. */
  function bridges(pairs) {
    const [low, high] = [(name) => atMost({ [name]: 1 }, 0.5), (name) => atLeast({ [name]: 1 }, 0.5)];
    const names = [...new Set(pairs.join(""))];
    const tree = {
      reals: Object.fromEntries(names.map((name) => [name, [0, 1]])),
      booleans: [],
      clauses: pairs.map(([a, b]) => [low(a), high(b)]),
      weights: names.map((name, i) => ({ when: high(name), terms: [{ coefficient: 2 + i }] })),
    };
    const whole = { ...given(tree, ...cube.clauses), reals: { ...tree.reals, ...cube.reals } };
    return { form: formOf(whole), truths: names.map((name) => probabilityOf(tree, [low(name)])) };
  }

  test.each([
    ["cells", ["ab", "bc", "bd", "de"]],
    ["literals", ["ab", "bc"]],
  ])("by %s recovers deleted bridges exactly", (method, pairs) => {
    const { form, truths } = bridges(pairs);
    const options = { method, deleteEdges: "all", thresholds: 1, tolerance: 1e-9, iterations: 200 };
    const { solution, converged } = recoin(form, options, budget);
    expect(converged).toBe(true);
    for (const [i, truth] of truths.entries()) expect(massesOf(solution, i, [0.5])[0]).toBeCloseTo(truth, 7);
  });

  test("by cells is exact for a Boolean with three copies, and by literals is not", () => {
    const flag = { flag: "b", is: true };
    const star = {
      reals: { u: [0, 1], v: [0, 1], w: [0, 1], ...cube.reals },
      booleans: ["b"],
      clauses: [...cube.clauses, ...[..."uvw"].map((name) => [flag, atMost({ [name]: 1 }, 0.5)])],
      weights: [{ when: flag, terms: [{ coefficient: 3 }] }],
    };
    const [cells, literals] = ["cells", "literals"].map((method) => {
      const { solution } = recoin(formOf(star), { method, deleteEdges: "all", tolerance: 1e-7 }, budget);
      return massesOf(solution, 6, [0.5])[1];
    });
    expect(cells).toBeCloseTo(24 / 25, 6);
    expect(literals).not.toBeCloseTo(24 / 25, 2);
  });

  test.each([{}, { method: "literals" }, { deleteEdges: "all" }])("with %o halves the error on ladders", (options) => {
    const spec = hard(3);
    const truth = gridHistograms(spec, 5, 50);
    const errorWith = (more) => iae(truth, recoinHistograms(spec, { ...options, ...more }).histograms);
    expect(errorWith({})).toBeLessThan(Math.min(0.05, errorWith({ thresholds: 0 }) / 2));
  });

  test("ends with each copy agreeing with its original", () => {
    for (let seed = 0; seed < 4; seed++) {
      const form = formOf(hard(seed));
      const { relaxation, solution, converged } = recoin(form, { tolerance: 1e-6, iterations: 100 }, budget);
      expect(converged).toBe(true);
      for (const [k, [copied]] of relaxation.deletedEdges.entries()) {
        const { thresholds } = relaxation.compensations.find(({ variable }) => variable === copied);
        const own = massesOf(solution, copied, thresholds).map((mass) => expect.closeTo(mass, 5));
        expect(massesOf(solution, form.variables.length + k, thresholds)).toEqual(own);
      }
    }
  });

  test("gives the same answers far from zero", () => {
    expect(recoinHistograms(hard(1), {}, 1e6).histograms).toEqual(recoinHistograms(hard(1), {}).histograms);
  });

  test("cuts a thin support finely", () => {
    const thin = [..."xyz"].map((name) => [atMost({ [name]: 1 }, 1e-7)]);
    const pairs = cube.clauses.map(([{ sum }]) => [atMost(sum, 1e-7)]);
    const { solution } = recoin(formOf({ ...cube, clauses: [...thin, ...pairs] }), {}, budget);
    for (const variable of [0, 1, 2]) expect(massesOf(solution, variable, [5e-8])[0]).toBeCloseTo(5 / 6, 1);
  });

  test("keeps its best iterate when the paper's update diverges", () => {
    const residuals = [];
    const options = { method: "literals", thresholds: 16, damping: 0, iterations: 12 };
    const found = recoin(formOf(cube), options, budget, (_, residual) => residuals.push(residual));
    expect(found).toMatchObject({ converged: false, iterations: 12, residual: Math.min(...residuals) });
    expect(residuals.at(-1)).toBeGreaterThan(found.residual);
    expect(massesOf(found.solution, 0, [])).toEqual([expect.closeTo(1)]);
  });

  test("stops when it is cancelled", () => {
    const checkCancelled = () => {
      throw new Error("cancelled");
    };
    expect(() => recoin(formOf(hard(1)), {}, new SolverBudget({ checkCancelled }))).toThrow("cancelled");
  });
});

test.each([
  ["settings", (stored) => Object.assign(stored.settings, { thresholds: 1e9 })],
  ["figures", (stored) => Object.assign(stored, { residual: "small" })],
  ["deleted edges", ({ relaxation }) => relaxation.deletedEdges.pop()],
  ["deleted edges", ({ relaxation }) => relaxation.deletedEdges.push([0, 7])],
  ["weights", ({ relaxation }) => relaxation.compensations[0].thresholds.reverse()],
  ["weights", ({ relaxation }) => relaxation.compensations[0].logWeights.pop()],
  ["weights", ({ relaxation }) => relaxation.compensations[0].logWeights[0].fill("1")],
])("a stored approximation with bad %s is refused", (part, spoil) => {
  const form = formOf(cube);
  const { solution: _, ...found } = recoin(form, { iterations: 1 }, budget);
  const approximation = JSON.parse(JSON.stringify({ ...found, settings: settingsOf({}) }));
  expect(approximationOf({ meta: { approximation } }, form)).toMatchObject(found);
  spoil(approximation);
  expect(() => approximationOf({ meta: { approximation } }, form)).toThrow(`unusable ${part}`);
});
