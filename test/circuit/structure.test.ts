import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { circuitKind } from "../../src/circuit/kind.js";
import { Fault } from "../../src/errors.js";
import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import { marginal } from "../../src/query/marginal.js";
import { sample } from "../../src/query/sample.js";
import {
  ask,
  bell,
  category,
  circuit,
  DET,
  MIX,
  openCircuit,
  openStored,
  product,
  randomCircuit,
  readCircuit,
  sum,
  table,
} from "../support/circuits.js";

const [A, B] = MIX.columns;
const coin = (name) => table(name, 0.5, 0.5);

describe("circuit-json", () => {
  it.each([
    [
      "a product that repeats a column",
      [A],
      [coin("A"), coin("A"), product(0, 1)],
      /Node 2 is not decomposable: column "A"/,
    ],
    ["a product that repeats a child", [A], [coin("A"), product(0, 0)], /Node 1 is not decomposable/],
    ["a column with no leaf", [A, B], [coin("A")], /column "B" has no leaf/],
    ["a child that comes later", [A], [product(1), coin("A")], /Node 0: its child 1 is not an earlier node/],
    ["a node that is its own child", [A], [coin("A"), product(1)], /Node 1: its child 1/],
    ["weights that are all 0", [A], [coin("A"), sum([0, 0], [0, 0])], /Node 1: its weights leave no row/],
    [
      "a negative weight",
      [A],
      [coin("A"), sum([0, 0], [1.5, -0.5])],
      /Node 1: "weights" must be finite and not negative/,
    ],
    ["too few weights", [A], [coin("A"), sum([0, 0], [1])], /Node 1: "weights" must be a list of 2/],
    ["too few probabilities", [A], [table("A", 1)], /Node 0: "probabilities" must be a list of 2/],
    ["an unknown leaf type", [A], [{ type: "bogus", column: "A" }], /Node 0: its type "bogus" is unknown/],
    ["a misspelt column", [A], [coin("a")], /Node 0: .*Did you mean "A"/],
    ["a misspelt field", [{ name: "X", type: "real" }], [{ ...bell("X", 0, 1), sd: 1 }], /Node 0: .* not "sd"/],
    ["a deviation of 0", [{ name: "X", type: "real" }], [bell("X", 0, 0)], /Node 0: its std must be positive/],
    ["a gaussian on categories", [A], [bell("A", 0, 1)], /Node 0: a categorical column cannot/],
    ["no nodes", [A], [], /at least one node/],
  ])("refuses %s, and says where", (_, columns, nodes, message) => {
    expect(() => readCircuit(circuit(columns, nodes))).toThrow(message);
  });

  it("drops nodes that the root does not reach, with a warning", () => {
    const warnings = [];
    const stored = readCircuit(circuit([A], [table("A", 1, 0), table("A", 0.25, 0.75)]), (text) => warnings.push(text));
    expect(ask(marginal, openStored(stored), { rows: [{ A: "y" }] })[0].probability).toBeCloseTo(0.75, 14);
    expect(warnings).toEqual([expect.stringContaining("node 0")]);
  });

  it("reads leaves on integer columns, and probabilities that were rounded by hand", () => {
    const columns = ["N", "K"].map((name) => ({ name, type: "integer" }));
    const nodes = [{ ...table("N", 0.333333, 0.666666), values: [30, -2] }, bell("K", 0, 3), product(0, 1)];
    const results = ask(marginal, openCircuit(circuit(columns, nodes)), { rows: [{ N: -2 }, { K: 0 }, { N: 0 }] });
    expect(results.map(({ probability }) => probability)).toEqual(
      [2 / 3, 1 / 3 / Math.sqrt(2 * Math.PI), 0].map((p) => expect.closeTo(p, 12)),
    );
  });

  it("keeps every bit of its numbers through export and import", () => {
    const document = circuit([A], [table("A", 1e-300, 1), table("A", 0, 1), sum([0, 1], [1 / 3, 2 / 3])]);
    const { source } = openStored(decodeModel(encodeModel(readCircuit(document)))).circuit;
    expect([...source.weights]).toEqual([1 / 3, 2 / 3]);
    expect([...source.leaves[0].parameters]).toContain(1e-300);
  });
});

describe("a circuit's properties", () => {
  const propertiesOf = (document) => circuitKind.inspect(readCircuit(document)).properties;

  it("say whether it is deterministic", () => {
    expect(propertiesOf(DET).deterministic).toBe(true);
    expect(propertiesOf(MIX).deterministic).toBe(false);
    const twice = circuit([A], [table("A", 1, 0), table("A", 1, 0), table("A", 0, 1), sum([0, 1, 2], [0.3, 0.3, 0.4])]);
    expect(propertiesOf(twice).deterministic).toBe(false);
  });

  it("say whether all its products follow one tree", () => {
    const nodes = [coin("A"), coin("B"), coin("C"), product(0, 1), product(3, 2), product(1, 2), product(0, 5)];
    const crossed = circuit([A, B, category("C", "h", "t")], [...nodes, sum([4, 6], [0.5, 0.5])]);
    expect(propertiesOf(crossed).structuredDecomposable).toBe(false);
    expect(propertiesOf(MIX).structuredDecomposable).toBe(true);
  });
});

describe("a stored circuit", () => {
  const stored = readCircuit(randomCircuit(2, { categorical: 3, real: 1 }));

  it("with an unknown leaf type is refused, naming the node", () => {
    const strange = { ...stored, meta: { families: stored.meta.families.map(() => "cauchy") } };
    expect(() => circuitKind.inspect(strange)).toThrow(/Node 0 .* "cauchy" is unknown/);
  });

  it("with any number changed is either refused or still a distribution", () => {
    const names = Object.keys(stored.arrays);
    const values = fc.constantFrom(-1, 0, 1, 2, 3, 7, 0.5, 255, 2 ** 31 - 1, -(2 ** 31), 1e308, Number.NaN, Infinity);
    const property = fc.property(fc.constantFrom(...names), fc.nat(), values, (name, place, value) => {
      const array = stored.arrays[name].slice();
      array[place % array.length] = value;
      let model;
      try {
        model = openStored({ ...stored, arrays: { ...stored.arrays, [name]: array } });
      } catch (error) {
        expect(error).toBeInstanceOf(Fault);
        return;
      }
      const rows = ask(sample, model, { count: 3 }).map(({ row }) => row);
      const [blank, ...drawn] = ask(marginal, model, { rows: [{}, ...rows] });
      expect(blank.probability).toBeCloseTo(1, 9);
      for (const { logProbability } of drawn) expect(Number.isFinite(logProbability)).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 600 });
  });
});
