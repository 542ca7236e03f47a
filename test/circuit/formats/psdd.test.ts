import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { psddFormat } from "../../../src/circuit/formats/psdd/psdd.js";
import { pairFold } from "../../../src/circuit/pair-fold.js";
import { Random } from "../../../src/numeric/random.js";
import { marginal } from "../../../src/query/marginal.js";
import { mpe } from "../../../src/query/mpe/mpe.js";
import { ask, category, openStored } from "../../support/circuits.js";
import {
  agrees,
  chain,
  openPsdd,
  randomBits,
  randomPsdd,
  randomVtree,
  readTexts,
  rowOfBits,
  vtreeText,
  worlds,
} from "../../support/vtrees.js";

const PAIR = "vtree 3\nL 0 1\nL 1 2\nI 2 0 1";
const THREE = `${PAIR}\nL 3 3\nI 4 2 3`;
const LITERALS = "psdd 0\nL 0 0 1\nL 1 0 -1\nL 2 1 2\nL 3 1 -2";
const probabilities = (model, rows) =>
  ask(marginal, model, { rows: rows.map(rowOfBits) }).map((one) => one.probability);

describe("a PSDD", () => {
  it("has the marginals and the exact MPE that enumeration gives", () => {
    const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 6 }), (seed, count) => {
      const random = new Random(seed);
      const vtree = randomVtree(random, count);
      const { text, probability } = randomPsdd(random, vtree, random.next());
      const model = seed % 2 ? openPsdd(text, vtreeText(vtree)) : openPsdd(vtreeText(vtree), text);
      expect(model.deterministic).toBe(true);
      const bits = randomBits(random, count);
      const masses = worlds(count)
        .filter((world) => agrees(bits, world))
        .map(probability);
      expect(probabilities(model, [bits])[0]).toBeCloseTo(
        masses.reduce((a, b) => a + b),
        12,
      );
      const [best] = ask(mpe, model, { rows: [rowOfBits(bits)] });
      if (Math.max(...masses) === 0) expect(best.error.code).toBe("impossible-evidence");
      else
        expect(best).toMatchObject({ exact: true, logProbability: expect.closeTo(Math.log(Math.max(...masses)), 10) });
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it("is deterministic if its primes are disjoint, though on no one column, and not if they share a row", () => {
    const withPrimes = (second) => `${LITERALS}\nT 4 3 3 -1
      D 5 2 2 0 2 ${-Math.LN2} 1 3 ${-Math.LN2}
      D 6 2 2 0 3 ${-Math.LN2} ${second} ${-Math.LN2}
      D 7 4 2 5 4 ${-Math.LN2} 6 4 ${-Math.LN2}`;
    expect(openPsdd(withPrimes("1 2"), THREE).deterministic).toBe(true);
    expect(openPsdd(withPrimes("1 3"), THREE).deterministic).toBe(false);
  });

  it("makes a variable uniform wherever it is skipped", () => {
    const skipping = `${LITERALS}\nL 4 3 3\nD 6 4 2 0 4 ${Math.log(0.8)} 1 3 ${Math.log(0.2)}`;
    const rows = [
      [1, 0, 1],
      [1, 1, 1],
      [1, 1, 0],
      [0, 0, 0],
      [0, 1, 1],
    ];
    expect(probabilities(openPsdd(skipping, THREE), rows)).toEqual(
      [0.4, 0.4, 0, 0.1, 0].map((p) => expect.closeTo(p, 12)),
    );
    expect(probabilities(openPsdd("psdd 1\nL 0 1 -2", THREE), [[1, 0, 1]])[0]).toBeCloseTo(0.25, 12);
  });

  it("keeps rounded weights as written, and says so", () => {
    const warnings = [];
    const text = `${LITERALS}\nD 4 2 3 0 2 -0.69 1 2 -0.69 1 3 -Inf`.replaceAll("\n", "\r\n");
    const model = openStored(readTexts(psddFormat, [text, PAIR], {}, (message) => warnings.push(message)));
    expect(probabilities(model, [[1, 1]])[0]).toBeCloseTo(Math.exp(-0.69), 12);
    expect(warnings).toEqual([expect.stringContaining("line 6")]);
  });

  it("takes its names from the metadata, if they are those of binary columns", () => {
    const read = (...columns) => readTexts(psddFormat, [`${LITERALS}\nD 4 2 1 0 3 0`, PAIR], { columns });
    const model = openStored(read(category("rain", "dry", "wet"), category("sun", "no", "yes")));
    expect(ask(marginal, model, { rows: [{ rain: "wet", sun: "no" }] })[0].probability).toBe(1);
    expect(() => read(category("rain", "dry", "wet"))).toThrow("2 variables");
    expect(() => read(category("a", "x", "y"), category("b", "x", "y", "z"))).toThrow('"b"');
  });

  it("may be thousands of levels deep", () => {
    const model = openPsdd(
      ...chain(
        6000,
        "psdd 0",
        (id, variable) => `T ${id} 0 ${variable} -1`,
        (a, b) => `1 ${a} ${b} 0`,
      ),
    );
    const [{ logProbability }] = ask(marginal, model, { rows: [rowOfBits(new Array(6000).fill(1))] });
    expect(logProbability).toBeCloseTo(-6000, 6);
  });

  it.each([
    [[`${LITERALS}\nD 4 2 1 0 9 0`, PAIR], /\.psdd file, line 6: the sub 9 is not an earlier node/],
    [[`${LITERALS}\nD 4 2 2 0 2 0`, PAIR], /line 6: it declares 2 elements/],
    [[`${LITERALS}\nD 4 2 1 0 1 0`, PAIR], /line 6: a prime and its sub/],
    [[`${LITERALS}\nD 4 2 2 0 2 Inf 1 2 0.5`, PAIR], /line 6: "weights" must be finite/],
    [[`${LITERALS}\nD 4 2 1 0 2 NaN`, PAIR], /line 6: a log-weight must be a number/],
    [[`${LITERALS}\nL 3 0 1`, PAIR], /line 6: the id 3/],
    [[`${LITERALS}\nL 4 0 -3`, PAIR], /line 6: the vtree has the variables 1 to 2, but not 3/],
    [["c\n\npsdd 1\nT 0 0 1 0.3", PAIR], /line 4: a log-probability/],
    [["psdd 1\nL 0 0 1 7", PAIR], /line 2: the line should end before "7"/],
    [["psdd 1\nX 0", PAIR], /line 2: a node's type/],
    [["psdd 0", PAIR], /no nodes/],
    [[LITERALS, "vtree 3\nL 0 1\nI 2 0 0"], /\.vtree file, line 3: the child 0 already has a parent/],
    [[LITERALS, "vtree 3\nL 0 1\nL 1 2"], /one tree, not 2/],
    [[LITERALS, "vtree 3\nL 0 1\nL 1 3\nI 2 0 1"], /variable 2 has no leaf/],
    [["L 0 1", LITERALS], /\.vtree file, line 1: it must open with/],
    [[LITERALS], /its vtree is missing/],
    [[PAIR], /not 1 vtree and 0 other files/],
  ])("is refused at the place of a flaw: %#", (texts, message) => {
    expect(() => openPsdd(...texts)).toThrow(
      expect.objectContaining({ code: "invalid-model", message: expect.stringMatching(message) }),
    );
  });
});

describe("a fold over pairs", () => {
  function* latticePaths(a, b) {
    return a === 0 || b === 0 ? 1 : (yield [a - 1, b]) + (yield [a, b - 1]);
  }

  it("works each pair out once, at any depth", () => {
    expect(pairFold(latticePaths, 2 * 20 * 20)(20, 20)).toBe(137_846_528_820);
    expect(pairFold(latticePaths, Infinity)(100_000, 1)).toBe(100_001);
  });

  it("gives nothing past its budget", () => {
    expect(pairFold(latticePaths, 2 * 20 * 20 - 1)(20, 20)).toBeUndefined();
  });
});
