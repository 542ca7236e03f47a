import { describe, expect, it } from "vitest";
import { CircuitBuilder } from "../../src/circuit/builder.js";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { impossibleAmong } from "../../src/circuit/compiled/impossible-rows.js";
import { LogSpacePass } from "../../src/circuit/compiled/log-space-pass.js";
import { categoricalLeaf } from "../../src/circuit/leaves/categorical.js";
import { evidenceReader } from "../../src/data/evidence/read-evidence.js";
import { frameFromRows } from "../../src/data/request-rows.js";
import { Op, STEP_WORDS, StepWord } from "../../src/kernels/layout.js";
import { chain } from "../support/chain.js";
import * as make from "../support/circuits.js";
import { logMarginal } from "../support/oracle.js";

const evidenceOf = (columns, rows) => evidenceReader(columns)(frameFromRows(rows, undefined, 0)).evidence;
const expectLog = (actual, expected, digits = 9) =>
  expected === -Infinity ? expect(actual).toBe(expected) : expect(actual).toBeCloseTo(expected, digits);

/** A mixture of products over many coins, each component with one bias. */
function coins(count, biases) {
  const columns = Array.from({ length: count }, (_, i) => make.category(`c${i}`, "h", "t"));
  const nodes = biases.flatMap((p) => columns.map(({ name }) => make.table(name, p, 1 - p)));
  const products = biases.map((_, k) => nodes.push(make.product(...columns.map((_, i) => k * count + i))) - 1);
  nodes.push(
    make.sum(
      products,
      biases.map(() => 1 / biases.length),
    ),
  );
  return make.circuit(columns, nodes);
}

function expectCategories(pass, column, document, row) {
  const { name, categories } = document.columns[column];
  const probabilities = categories.map(() => 0);
  const log = pass.leaveOutCategory(column, probabilities);
  expectLog(log, logMarginal(document, { ...row, [name]: null }), 7);
  if (log === -Infinity) return;
  const expected = categories.map((value) => Math.exp(logMarginal(document, { ...row, [name]: value }) - log));
  expect(probabilities).toEqual(expected.map((probability) => expect.closeTo(probability, 7)));
}

function expectAgreement(compiled, document, rows, checkedColumns = document.columns.keys()) {
  const evidence = evidenceOf(compiled.columns, rows);
  const logs = compiled.logMarginals(evidence);
  const checked = [...checkedColumns];
  for (const pass of compiled.passes(evidence)) {
    const row = rows[pass.row];
    expectLog(logs[pass.row], logMarginal(document, row), 7);
    expect(pass.logValue).toBe(logs[pass.row]);
    for (const column of checked) {
      const { name } = document.columns[column];
      const weights = new Float64Array(compiled.leavesOf(column).count);
      expectLog(pass.leaveOut(column, weights), logMarginal(document, { ...row, [name]: null }), 7);
      expectLog(pass.logWithout(column), logMarginal(document, { ...row, [name]: null }), 7);
      if (compiled.leavesOf(column).tabled) expectCategories(pass, column, document, row);
      if (row[name] != null) continue;
      const totals = weights.slice();
      pass.addWeights(column, -3, totals);
      expect([...totals]).toEqual([...weights].map((weight) => expect.closeTo(-2 * weight, 9)));
    }
  }
}

const usesKernel = (compiled, rows, semiring) =>
  [...compiled.passes(evidenceOf(compiled.columns, rows), semiring)].map((pass) => !(pass instanceof LogSpacePass));

describe("a true zero", () => {
  it.each([4, 5, 6, 7])("is found by logic in just the rows that the oracle rules out (%i)", (seed) => {
    const document = make.randomCircuit(seed, { categorical: 6, zeros: 0.7 });
    const { circuit } = make.openCircuit(document);
    const rows = make.randomRows(document, seed, 70, { gaps: 0.2 });
    const expected = [...rows.keys()].filter((row) => logMarginal(document, rows[row]) === -Infinity);
    expect(expected.length).toSatisfy((count) => count > 0 && count < rows.length);
    expect([...impossibleAmong(circuit.source, evidenceOf(circuit.columns, rows), [...rows.keys()])]).toEqual(expected);
    expectAgreement(circuit, document, rows.slice(0, 20));
  });

  it("is told from underflow, and from a zero that a floor lifts", () => {
    const document = coins(3, [1e-200, 0]);
    document.nodes[2] = make.table("c2", 0, 1);
    const { circuit } = make.openCircuit(document);
    const rows = [{ c0: "h", c1: "h" }, { c2: "h" }];
    const evidence = evidenceOf(circuit.columns, rows);
    expect(usesKernel(circuit, rows)).toEqual([false, true]);
    expectAgreement(circuit, document, rows);
    const floors = new Float64Array(6).fill(1e-300, 5);
    expect(circuit.logMarginals({ ...evidence, floors })[1]).toBeCloseTo(Math.log(1e-300), 9);
  });
});

describe("the up and down passes", () => {
  it.each([1, 2, 3, 4, 5, 6])("match the oracle on a random sparse circuit (%i)", (seed) => {
    const document = make.randomCircuit(seed, { categorical: 4, real: seed % 3, zeros: seed > 3 ? 0.3 : 0 });
    expectAgreement(make.openCircuit(document).circuit, document, make.randomRows(document, seed, 21));
  });

  it.each([1, 2, 5, 8])("match the oracle on dense layers of %i states", (states) => {
    const { layered, document } = chain(6, states, states);
    const compiled = new CompiledCircuit(layered);
    const rows = make.randomRows(document, 1, 19);
    expectAgreement(compiled, document, rows);
    expect(usesKernel(compiled, rows)).not.toContain(false);
  });

  it.each([3, 6, 9])("give a row the same bits however many rows come with it, on %i states", (states) => {
    const { layered, document } = chain(7, states, states);
    const compiled = new CompiledCircuit(layered);
    const rows = make.randomRows(document, 2, 16);
    const answers = (some) =>
      Array.from(compiled.passes(evidenceOf(layered.columns, some)), (pass) => {
        const probabilities = [0, 0, 0];
        return [pass.logValue, pass.leaveOutCategory(1, probabilities), ...probabilities];
      });
    const together = answers(rows);
    for (const count of [1, 2, 3, 8, 9, 1, 16]) {
      expect(answers(rows.slice(0, count))).toEqual(together.slice(0, count));
      const logs = compiled.logMarginals(evidenceOf(layered.columns, rows.slice(-count)));
      expect([...logs]).toEqual(together.slice(-count).map(([log]) => log));
    }
  });

  it("stay on the kernel for a row of thousands of columns, thousands of levels deep", () => {
    const { layered, document } = chain(3000, 3, 1);
    const compiled = new CompiledCircuit(layered);
    const rows = make.randomRows(document, 1, 2, { gaps: 0.05, regions: 0 });
    expect(logMarginal(document, rows[0])).toBeLessThan(-3000);
    expectAgreement(compiled, document, rows, [0, 1501, 2999]);
    expect([...usesKernel(compiled, rows), ...usesKernel(compiled, rows, "max")]).not.toContain(false);
  });

  it("stay on the kernel for wide products whose scales differ", () => {
    const document = coins(2500, [0.5, 0.52, 0.01]);
    const { circuit } = make.openCircuit(document);
    const rows = make.randomRows(document, 1, 2, { gaps: 0, regions: 0 });
    expectAgreement(circuit, document, rows, [0, 2499]);
    expect(usesKernel(circuit, rows)).toEqual([true, true]);
  });

  it("recover a unit that underflows beside its neighbour and then turns out to be the one that matters", () => {
    const columns = Array.from({ length: 900 }, (_, i) => make.category(`c${i}`, "h", "t"));
    const builder = new CircuitBuilder(columns);
    const leaves = columns.map((_, i) => builder.leaf(categoricalLeaf(i, [0, 1], [0.99, 0.01, 0.01, 0.99])));
    builder.denseSum(builder.product(leaves), [0.5, 0.5]);
    const row = Object.fromEntries(columns.map(({ name }, i) => [name, i < 400 ? "h" : "t"]));
    expectAgreement(new CompiledCircuit(builder.build()), coins(900, [0.99, 0.01]), [row], [0]);
  });

  it("tell a spike on a real column from the values beside it", () => {
    const columns = [{ name: "X", type: "real" }];
    const nodes = [
      { ...make.table("X", 0.5, 0.5), values: [0, 1] },
      make.bell("X", 0, 1),
      make.sum([0, 1], [0.5, 0.5]),
    ];
    const document = make.circuit(columns, nodes);
    expectAgreement(
      make.openCircuit(document).circuit,
      document,
      [-0.5, -0, 0, 0.5, 1, 1.5, 2].map((X) => ({ X })),
    );
  });

  it.each([6, 300])("are right when tiles differ in a few of %i columns, and other passes come between", (length) => {
    const { layered, document } = chain(length, 3, 2);
    const compiled = new CompiledCircuit(layered);
    let [row] = make.randomRows(document, 1, 1, { regions: 0 });
    for (const [step, other] of make.randomRows(document, 2, 24, { regions: 0.5 }).entries()) {
      const name = `v${(5 * step) % 6}`;
      row = { ...row, [name]: other[name] };
      const evidence = evidenceOf(compiled.columns, [row, { ...row, v1: null }]);
      if (step % 3 === 0) compiled.logMarginals(evidenceOf(compiled.columns, [other]));
      if (step % 7 === 0) Array.from(compiled.passes(evidence, "max"));
      const fresh = new CompiledCircuit(layered).logMarginals(evidence);
      for (const _ of [0, 1])
        expect(Float64Array.from(compiled.passes(evidence), (pass) => pass.logValue)).toEqual(fresh);
    }
  });

  it.each([
    ["dense layers", () => chain(6, 5, 2)],
    ["fused nodes", () => ({ document: make.randomCircuit(3, { categorical: 5, real: 1 }) })],
  ])("are right on %s when tiles grow and shrink, and most of their cells stay", (_, build) => {
    const { layered, document } = build();
    const compiled = layered ? new CompiledCircuit(layered) : make.openCircuit(document).circuit;
    const [base, ...others] = make.randomRows(document, 4, 17, { regions: 0 });
    for (const [step, count] of [1, 16, 2, 8, 1, 9, 3, 16, 1, 1, 5, 2, 16].entries()) {
      const { name } = document.columns[step % 6];
      const rows = others.slice(0, count).map((other, i) => (i ? { ...base, [name]: other[name] } : base));
      expectAgreement(compiled, document, rows, [0, 5]);
      if (step % 4 < 3) continue;
      for (const evidence of [rows.slice(0, 1), rows].map((some) => evidenceOf(compiled.columns, some))) {
        for (const { row, logValue } of compiled.passes(evidence, "max"))
          expectLog(logValue, new LogSpacePass(compiled.source, compiled.leavesOf, evidence, row, "max").logValue);
      }
    }
  });

  it("add each observed cell's floor to its leaves, on the kernel and in log space", () => {
    const { layered, document } = chain(3, 2, 1);
    const compiled = new CompiledCircuit(layered);
    const row = { v0: "a", v2: 0.4 };
    const evidence = { ...evidenceOf(layered.columns, [row]), floors: Float64Array.of(0.3, 0, 0.02) };
    const terms = [
      [row, 1],
      [{ v0: "a" }, 0.02],
      [{ v2: 0.4 }, 0.3],
      [{}, 0.3 * 0.02],
    ];
    const expected = Math.log(
      terms.reduce((total, [cells, factor]) => total + factor * Math.exp(logMarginal(document, cells)), 0),
    );
    const slow = new LogSpacePass(layered, (column) => compiled.leavesOf(column), evidence, 0, "sum");
    const logs = [evidence, { ...evidence, floors: undefined }, evidence].map(
      (rows) => [...compiled.passes(rows)][0].logValue,
    );
    expect([...logs, slow.logValue]).toEqual(
      [expected, logMarginal(document, row), expected, expected].map((log) => expect.closeTo(log, 12)),
    );
  });

  it("give a finite log however far out a value lies, and leave its neighbours alone", () => {
    const rows = [{ X: 1 }, { X: 60 }, { X: -1e8 }, { X: 1e300 }];
    const logs = make.openCircuit(make.GAU).circuit.logMarginals(evidenceOf(make.GAU.columns, rows));
    for (const row of [0, 1, 2]) expect(logs[row] / logMarginal(make.GAU, rows[row])).toBeCloseTo(1, 13);
    expect(logs[3]).toBeGreaterThan(-Infinity);
  });
});

describe("flows", () => {
  const { layered, document } = chain(4, 3, 7);
  // The last row underflows, so it goes through log space. Repeats are counted, not run again.
  const distinct = [...make.randomRows(document, 2, 20, { regions: 0 }), { v0: "a", v2: 45 }];
  const rows = [...distinct, ...distinct.slice(15), distinct[17]];
  const evidence = evidenceOf(layered.columns, rows);
  const flows = new CompiledCircuit(layered).flows(evidence);

  /** The derivative of the oracle's log-likelihood in one number of one node. */
  function slope(holder, key) {
    const total = (offset) => {
      const kept = holder[key];
      holder[key] += offset;
      const log = rows.reduce((sum, row) => sum + logMarginal(document, row), 0);
      holder[key] = kept;
      return log;
    };
    return (total(1e-6) - total(-1e-6)) / 2e-6;
  }

  it("of edges are each weight times the derivative in it", () => {
    const sums = document.nodes.filter((node) => node.type === "sum");
    const expected = sums.flatMap(({ weights }) => weights.map((weight, i) => weight * slope(weights, i)));
    expect(flows.edges).toHaveLength(expected.length);
    for (const [edge, flow] of expected.entries()) expect(flows.edges[edge]).toBeCloseTo(flow, 5);
  });

  it("of leaves give the derivatives in their parameters", () => {
    const leavesOn = (name) => document.nodes.filter((node) => node.column === name);
    for (const [unit, { probabilities }] of leavesOn("v0").entries()) {
      for (const [value, p] of probabilities.entries()) {
        expect(flows.leaves[0][3 * value + unit]).toBeCloseTo(p * slope(probabilities, value), 5);
      }
    }
    for (const [unit, node] of leavesOn("v2").entries()) {
      const [flow, first, second] = flows.leaves[2].subarray(3 * unit);
      expect(first).toBeCloseTo(slope(node, "mean"), 4);
      expect(second - flow).toBeCloseTo(slope(node, "std"), 4);
    }
  });
});

describe("fused layers", () => {
  const opsIn = ({ runner: { kernel, last } }) => {
    const words = kernel.words.subarray(last.firstStep / 4, last.endOfSteps / 4);
    return words.filter((_, at) => at % STEP_WORDS === StepWord.op);
  };

  it.each([
    ["leaves that products look up", Op.lines, coins(9, [0.2, 0.45, 0.9])],
    ["leaves that products of several scales look up", Op.lines, coins(700, [0.2, 0.45, 0.9])],
    ["pairs that sums multiply", Op.pairSum, chain(6, 3, 1).document],
    ["both, beside other nodes", Op.pairSum, make.randomCircuit(2, { categorical: 6, real: 1 })],
  ])("give the oracle's marginals and the best trees of log space: %s", (_, op, document) => {
    const { circuit } = make.openCircuit(document);
    const rows = make.randomRows(document, 5, 18);
    const evidence = evidenceOf(circuit.columns, rows);
    for (const [row, log] of circuit.logMarginals(evidence).entries())
      expectLog(log, logMarginal(document, rows[row]), 7);
    expect(opsIn(circuit)).toContain(op);
    for (const pass of circuit.passes(evidence, "max")) {
      const slow = new LogSpacePass(circuit.source, circuit.leavesOf, evidence, pass.row, "max");
      expect(pass.logValue).toBeCloseTo(slow.logValue, 9);
      expect(pass.descend()).toEqual(slow.descend());
    }
    expect(opsIn(circuit)).toContain(op);
  });
});

describe("a descent", () => {
  it.each([
    ["a narrow circuit", 5],
    ["a circuit with scales", 400],
  ])("of %s follows the same best tree as in log space", (_, length) => {
    const { layered, document } = chain(length, 4, 3);
    const compiled = new CompiledCircuit(layered);
    const evidence = evidenceOf(layered.columns, make.randomRows(document, 3, 5));
    for (const pass of compiled.passes(evidence, "max")) {
      const slow = new LogSpacePass(layered, (column) => compiled.leavesOf(column), evidence, pass.row, "max");
      expect(pass).not.toBeInstanceOf(LogSpacePass);
      expect(pass.logValue).toBeCloseTo(slow.logValue, 9);
      expect(pass.descend()).toEqual(slow.descend());
    }
  });
});
