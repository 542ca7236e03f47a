import { describe, expect, it } from "vitest";
import { Fault } from "../../../src/errors.js";
import { defaultLimits, enforceLimits } from "../../../src/limits.js";
import { Random } from "../../../src/numeric/random.js";
import { mpe } from "../../../src/query/mpe/mpe.js";
import { sample } from "../../../src/query/sample.js";
import { circuitFormats, exportAs, importAs, valuesOf } from "../../support/circuit-files.js";
import { ask, category } from "../../support/circuits.js";

const near = (values, digits = 12) => values.map((value) => expect.closeTo(value, digits));
const normal = (x, mean, std) => Math.exp(-0.5 * ((x - mean) / std) ** 2) / (std * Math.sqrt(2 * Math.PI));
const { log } = Math;

const EQUATION = `(0.25*((Bernoulli(V0|p=0.1) * Gaussian(V1|mean=-1.;stdev=2.e-01) * Categorical(V2|p=[0.2, 0.3, 0.5]))) +
0.75*((Histogram(V1|[0. ,1.,
 3.];[0.5 ,0.25];[0.5,2.]) * Bernoulli(V0|p=1.0) * Categorical(V2|p=[np.float64(1.0), np.float64(0.0)]))))`;

const TREE = {
  Sum: {
    id: 0,
    weights: [0.4, 0.6],
    children: [
      { PiecewiseLinear: { id: 1, scope: [0], x_range: [0, 1, 4], y_range: [0, 0.5, 0] } },
      { Gaussian: { id: 2, scope: [0], mean: 1, stdev: 2 } },
    ],
  },
};

const link = (source, target, idx) => ({ source, target, idx });
const tables = (...chances) => chances.map((p) => [log(1 - p), log(p)]);
const GRAPH = {
  directed: true,
  multigraph: false,
  nodes: [
    { id: 0, class: "Product", scope: [0, 1, 2, 3] },
    { id: 1, class: "Sum", scope: [3], weights: [0.3, 0.7] },
    { id: 2, class: "Uniform", scope: [3], params: { start: -1, width: 4 } },
    { id: 3, class: "Isotonic", scope: [3], params: { densities: [0.75, 0.25], breaks: [0.1, 1.1, 3.1] } },
    {
      id: 4,
      class: "BinaryCLT",
      scope: [2, 0, 1],
      params: { root: 1, tree: [1, -1, 0], params: [tables(0.2, 0.9), tables(0.6, 0.6), tables(0.3, 0.5)] },
    },
  ],
  links: [link(3, 1, 1), link(2, 1, 0), link(1, 0, 0), link(4, 0, 1)],
};

const JPC = `c a comment\r\njpc 8\r\nL 0 0 1\r\nL 1 0 -1\r\nC 2 0 2 ${log(0.2)} ${log(0.3)} ${log(0.5)}\r
I 3 0 2 1\r\nP 4 0 2 0 2\r\nP 5 0 2 1 3\r\nS 6 0 2 4 ${log(0.9)} 5 ${log(0.1)}\r\nS 7 0 1 6 0.0`;

const FILES = { "spflow-text": EQUATION, "spflow-json": TREE, "deeprob-json": GRAPH, jpc: JPC };
const textOf = (content) => (typeof content === "string" ? content : JSON.stringify(content));

describe("another library's file", () => {
  it.each(Object.keys(FILES))("in %s is recognised by that format alone", (name) => {
    const files = [{ bytes: Buffer.from(textOf(FILES[name])) }];
    expect(Object.keys(circuitFormats).filter((format) => circuitFormats[format].recognises(files))).toEqual([name]);
  });

  it("in SPFlow's text has the values of its equation", () => {
    const model = importAs("spflow-text", EQUATION);
    expect(model.stored.columns).toEqual([
      category("x0", "0", "1"),
      { name: "x1", type: "real" },
      category("x2", "0", "1", "2"),
    ]);
    expect(valuesOf(model, { x0: 1, x1: -0.9, x2: 2 }, { x1: 1, x2: 0 }, { x0: 0 }, {})).toEqual(
      near([0.025 * normal(-0.9, -1, 0.2) * 0.5, 0.75 * 0.25, 0.225, 1]),
    );
    expect(valuesOf(model, { x1: 3 })[0] / Number.EPSILON).toBeCloseTo(0.75, 9);
    expect(model.warnings).toEqual([]);
  });

  it("in SPFlow's JSON has the values of its tree", () => {
    expect(valuesOf(importAs("spflow-json", TREE), { x0: 2.5 }, { x0: 5 })).toEqual(
      near([0.4 * 0.25 + 0.6 * normal(2.5, 1, 2), 0.6 * normal(5, 1, 2)]),
    );
  });

  it("from deeprob-kit has its Chow-Liu tree expanded, and its breaks compared as float32", () => {
    const model = importAs("deeprob-json", GRAPH);
    expect(valuesOf(model, { x0: 1, x2: 0, x1: 1 }, { x2: 1 }, { x3: 1.1 }, { x3: 0.1 }, { x3: 3 })).toEqual(
      near([0.6 * 0.1 * 0.3, 0.4 * 0.2 + 0.6 * 0.9, 0.075 + 0.7 * 0.2, 0.075, 0.075 + 0.7 * 0.2], 6),
    );
  });

  it("in jpc has the values of its nodes", () => {
    expect(valuesOf(importAs("jpc", JPC), { x0: 1, x1: 2 }, { x1: 1 }, { x0: 0, x1: 0 })).toEqual(
      near([0.45, 0.37, 0]),
    );
  });

  it("takes names and types from the metadata, and leaves out a column with no leaf", () => {
    const text = "Histogram(V1|[0.,1.,2.];[0.3,0.7];[0.,1.])";
    const columns = [{ name: "age", type: "real" }, category("sex", "f", "m")];
    const model = importAs("spflow-text", text, { columns });
    expect(valuesOf(model, { age: 3, sex: "m" })).toEqual(near([0.7]));
    expect(model.warnings).toEqual([expect.stringContaining('"age"')]);
    expect(valuesOf(importAs("spflow-text", text.replace("V1", "sex"), { columns }), { sex: "f" })).toEqual(
      near([0.3]),
    );
    expect(importAs("spflow-text", text).stored.columns).toEqual([category("x1", "0", "1")]);
    expect(() => importAs("spflow-text", text, { columns: columns.slice(1) })).toThrow(
      /line 1, character 1: .*metadata/,
    );
  });

  it("finds a discrete variable's last value in its lines, where its histogram stops short", () => {
    const children = [
      { Histogram: { scope: [0], breaks: [0, 2], densities: [0.5], meta_type: "DISCRETE" } },
      { PiecewiseLinear: { scope: [0], x_range: [-1, 0, 1, 2, 3], y_range: [0, 0, 0, 1, 0] } },
    ];
    const model = importAs("spflow-json", { Sum: { children, weights: [0.1, 0.9] } });
    expect(ask(mpe, model, { rows: [{}] })[0]).toMatchObject({ row: { x0: "2" }, exact: true });
  });

  it("may be nested thousands deep, if the limit allows", ({ onTestFinished }) => {
    const depth = 6000;
    enforceLimits({ ...defaultLimits, modelDepth: 4 * depth });
    onTestFinished(() => enforceLimits(defaultLimits));
    const text = `${"(0.5*Bernoulli(V0|p=0.25) + 0.5*".repeat(depth)}Bernoulli(V0|p=0.5)${")".repeat(depth)}`;
    const model = importAs("spflow-text", text);
    for (const format of ["spflow-json", "deeprob-json"]) {
      expect(valuesOf(importAs(format, exportAs(format, model)), { x0: 1 })).toEqual(near([0.25]));
    }
  });
});

describe("a broken file", () => {
  const withNode = (id, fields) => ({
    ...GRAPH,
    nodes: GRAPH.nodes.map((node) => (node.id === id ? { ...node, ...fields } : node)),
  });
  const withLinks = (...more) => ({ ...GRAPH, links: [...GRAPH.links, ...more] });

  it.each([
    ["spflow-text", EQUATION.replace("Histogram", "Gamma"), /line 2, .*"Gamma" is not supported/],
    ["spflow-text", EQUATION.slice(0, -1), /line 3, .*the file ends before/],
    ["spflow-text", `${EQUATION})`, /line 3, .*the end of the file/],
    ["spflow-text", EQUATION.replace("0.5 ,0.25", "0.5"), /line 3, .*a density between each/],
    ["spflow-text", EQUATION.replace("V0|p=1.0", "V2|p=1.0"), /line 2, character 7 is not decomposable/],
    ["spflow-text", EQUATION.replace("2.e-01", "0"), /line 1, character 31: its std/],
    ["spflow-text", "(0.5 + 0.5*Bernoulli(V0|p=1))", /a weight must multiply a node/],
    ["spflow-json", textOf(TREE).replace("Gaussian", "LogNormal"), /Node 2: the leaf type "LogNormal"/],
    ["spflow-json", textOf(TREE).replace("0.4,", ""), /Node 0: "weights" must be a list of 2/],
    ["spflow-json", { Product: { id: 7, children: [TREE, null] } }, /Child 1 of node 7/],
    ["spflow-json", JSON.stringify(TREE, null, 1).slice(0, 40), /not valid JSON at line 5/],
    ...["NaN", "-Infinity", "tru", "'a'", "]", ",", "[}", '{"b":}'].map((stray) => [
      "spflow-json",
      `{"Sum": {"a": ["\\" NaN,]", [], {}, -1e-3, null],\n"weights": [1,\n${stray}]}}`,
      /not valid JSON at line 3, /,
    ]),
    ["deeprob-json", withNode(2, { class: "Beta" }), /Node 2: the leaf type "Beta"/],
    ["deeprob-json", withNode(4, { params: { ...GRAPH.nodes[4].params, tree: [2, -1, 0] } }), /Node 4: "tree"/],
    ["deeprob-json", withLinks(link(9, 1, 2)), /Link 4: its "source" is 9/],
    ["deeprob-json", withLinks(link(1, 1, 2)), /Node 1 is its own descendant/],
    ["deeprob-json", withLinks(link(2, 1, 5)), /Node 1: no link .* 2/],
    ["jpc", JPC.replace("2 0 2\r", "2 0 6\r"), /line 7: the child 6 is not an earlier node/],
    ["jpc", JPC.replace("I 3 0 2 1", "B 3 0 2 4 -1"), /line 6: .*binomial/],
    ["jpc", JPC.replace("2 1 3", "2 1 0"), /line 8 is not decomposable/],
    ["jpc", JPC.replace("L 0 0 1", "L 0 0 0"), /line 3: its variable/],
    ["jpc", JPC.slice(0, JPC.indexOf("S 6")), /line 8: it ends after 6 nodes/],
  ])("in %s is refused at the place of its flaw: %#", (format, content, message) => {
    expect(() => importAs(format, content)).toThrow(
      expect.objectContaining({ code: "invalid-model", message: expect.stringMatching(message) }),
    );
  });

  const STRAYS = [
    "",
    "0",
    "-1",
    "2",
    "0.5",
    "1e999",
    "1e-320",
    "1e308",
    "99999",
    "null",
    "[]",
    "{}",
    '"x"',
    "(",
    ")",
    "\n",
    "-Inf",
  ];
  const [ownFormat] = exportAs("circuit-json", importAs("deeprob-json", GRAPH));

  it.each(Object.entries({ ...FILES, "circuit-json": ownFormat }))(
    "in %s is refused or else answers",
    (format, content) => {
      const tokens = textOf(content).match(/"\w*"|[\w.+-]+|[^\w]/g);
      const outcomes = new Set();
      for (let seed = 0; seed < 250; seed++) {
        const random = new Random(seed);
        const numbers = [...tokens.keys()].filter((i) => seed % 3 === 0 || /^-?\d/.test(tokens[i]));
        const stray = seed % 2 ? STRAYS[random.below(STRAYS.length)] : tokens[numbers[random.below(numbers.length)]];
        const damaged = tokens.with(numbers[random.below(numbers.length)], stray).join("");
        let model;
        try {
          model = importAs(format, damaged, { normalize: true });
        } catch (error) {
          expect(error, damaged).toBeInstanceOf(Fault);
          expect(error.message, damaged).toMatch(/node|line|link|column|JSON|file|"format"/i);
          outcomes.add("refused");
          continue;
        }
        outcomes.add("read");
        const [blank, drawn] = valuesOf(model, {}, ask(sample, model, { count: 1 })[0].row);
        expect(blank, damaged).toBeCloseTo(1, 9);
        expect(drawn, damaged).toBeGreaterThanOrEqual(0);
      }
      expect(outcomes.size).toBe(2);
    },
  );
});
