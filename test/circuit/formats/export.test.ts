import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { CircuitBuilder } from "../../../src/circuit/builder.js";
import { dotFormat } from "../../../src/circuit/formats/dot.js";
import { categoricalLeaf } from "../../../src/circuit/leaves/categorical.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { Random } from "../../../src/numeric/random.js";
import { exportAs, importAs, valuesOf } from "../../support/circuit-files.js";
import {
  bell,
  category,
  circuit,
  MIX,
  product,
  randomCircuit,
  randomRows,
  sum,
  table,
} from "../../support/circuits.js";
import { marginal } from "../../support/oracle.js";
import { startServer } from "../../support/server.js";
import { csvOf, rowsOf } from "../../support/tables.js";
import { formOf, randomPsdd, randomVtree, rowOfBits, vtreeText, worlds } from "../../support/vtrees.js";

const near = (values, digits = 12) => values.map((value) => expect.closeTo(value, digits));
const through = (format, model) => importAs(format, exportAs(format, model), { columns: model.stored.columns });
const own = (columns, nodes) => importAs("circuit-json", circuit(columns, nodes));
const GENERAL = ["circuit-json", "spflow-text", "spflow-json", "deeprob-json", "jpc"];
const [A, B] = MIX.columns;
const X = { name: "X", type: "real" };

describe("an export that is imported again", () => {
  it.each(GENERAL)("from %s has the oracle's values", (format) => {
    for (let seed = 0; seed < 15; seed++) {
      const document = randomCircuit(seed, { categorical: 3, real: seed % 3, zeros: 0.2 });
      const rows = randomRows(document, seed, 10, { regions: 0 });
      const copy = through(format, importAs("circuit-json", document));
      expect(valuesOf(copy, ...rows)).toEqual(near(rows.map((row) => marginal(document, row))));
      expect(copy.warnings).toEqual([]);
    }
  });

  it.each([...GENERAL, "psdd"])("from %s gives a PSDD's every world its probability", (format) => {
    for (let seed = 0; seed < 25; seed++) {
      const random = new Random(seed);
      const count = 1 + (seed % 5);
      const vtree = randomVtree(random, count);
      const { text, probability } = randomPsdd(random, vtree, random.next());
      const copy = through(format, importAs("psdd", [text, vtreeText(vtree)]));
      expect(valuesOf(copy, ...worlds(count).map(rowOfBits))).toEqual(near(worlds(count).map(probability)));
    }
  });

  it.each(["circuit-json", "spflow-text", "spflow-json", "deeprob-json"])("from %s keeps every bit", (format) => {
    const model = own([A], [table("A", 1e-300, 1), table("A", 0, 1), sum([0, 1], [1 / 3, 2 / 3])]);
    const { weights, leaves } = through(format, model).circuit.source;
    expect([...weights]).toEqual([1 / 3, 2 / 3]);
    expect([...leaves[0].parameters]).toContain(1e-300);
  });

  it.each(["circuit-json", "spflow-text", "spflow-json", "jpc"])(
    "from %s stays as unnormalised as it was",
    (format) => {
      const model = importAs("spflow-text", "(2*Categorical(V0|p=[0.1,0.3]) + 3*Bernoulli(V0|p=0.5))");
      expect(valuesOf(through(format, model), {}, { x0: 0 }, { x0: 1 })).toEqual(near([5, 1.7, 2.1]));
    },
  );

  it.each(["circuit-json", "spflow-text", "spflow-json", "deeprob-json"])("from %s keeps a histogram", (format) => {
    const model = own([X], [{ type: "histogram", column: "X", breaks: [-1, 0, 3], densities: [0.4, 0.2] }]);
    const copy = through(format, through(format, model));
    expect(valuesOf(copy, { X: -0.5 }, { X: 0 }, { X: 3 }, { X: { gt: 1 } })).toEqual(near([0.4, 0.2, 0, 0.4], 6));
  });
});

it.each(GENERAL.slice(1))("a Gaussian over a few whole numbers goes to %s as their table", (format) => {
  const model = own([{ name: "N", type: "integer" }], [{ ...bell("N", 2.3, 1.5), min: 1, max: 4 }]);
  const rows = [0, 1, 2, 3, 4, 5].map((N) => ({ N }));
  expect(valuesOf(through(format, model), ...rows)).toEqual(near(valuesOf(model, ...rows), 7));
});

it("a PSDD's primes are the side that decides, but may repeat where neither does", () => {
  const literals = [table("A", 1, 0), table("A", 0, 1), table("B", 1, 0), table("B", 0, 1), table("A", 0.5, 0.5)];
  const decided = own([A, B], [...literals, product(4, 2), product(0, 3), sum([5, 6], [0.5, 0.5])]);
  expect(exportAs("psdd", decided)[1]).toBe("vtree 3\nL 0 1\nL 1 2\nI 2 1 0\n");
  const pairs = [product(0, 2), product(0, 3), product(1, 2), sum([5, 6, 7], [0.2, 0.3, 0.5])];
  const copy = through("psdd", own([A, B], [...literals, ...pairs]));
  expect(valuesOf(copy, { A: "x", B: "v" }, { B: "u" })).toEqual(near([0.3, 0.7]));
});

describe("a format that cannot hold a circuit", () => {
  const line = { type: "piecewise-linear", column: "X", points: [0, 1], densities: [0, 2] };
  const coins = ["A", "B", "C"].map((name) => table(name, 0.5, 0.5));
  const crossed = [...coins, product(0, 1), product(3, 2), product(1, 2), product(0, 5), sum([4, 6], [0.5, 0.5])];
  const ladder = [table("A", 1, 0), table("A", 0, 1)];
  for (let i = 0; i < 200; i += 2) ladder.push(sum([i, i + 1], [0.3, 0.7]), sum([i, i + 1], [0.6, 0.4]));

  it.each([
    ["jpc", [X], [line], /piecewise-linear density, which the column "X"/],
    ["deeprob-json", [X], [line], /piecewise linear density/],
    ["deeprob-json", [A], [table("A", 2, 3)], /normalize=true/],
    ["spflow-text", [X], [{ ...bell("X", 0, 1), min: 0 }], /cut to bounds/],
    ["spflow-text", [A], ladder, /shared node .* modelTextBytes/],
    ["spflow-json", [A], ladder, /shared node .* modelTextBytes/],
    ["psdd", [X], [line], /two categories, which "X"/],
    ["psdd", [A, B], MIX.nodes, /deterministic/],
    ["psdd", [A, B, category("C", "h", "t")], crossed, /structured decomposable/],
  ])("says why: %s, %#", (format, columns, nodes, message) => {
    expect(() => exportAs(format, own(columns, nodes))).toThrow(
      expect.objectContaining({ code: "unsupported-operation", message: expect.stringMatching(message) }),
    );
  });
});

it("a drawing has each node and edge, and keeps users' text as text", () => {
  const name = 'a"]; x -> y\\N\n&lt;';
  const model = own([category(name, "<b>", "\\")], [table(name, 1, 0), table(name, 0, 1), sum([0, 1], [0.25, 0.75])]);
  expect(Buffer.from(dotFormat.write(model.stored)).toString()).toBe(String.raw`digraph circuit {
  n0 [shape=box, label="a\"]; x -> y\\N &amp;lt;\n<b>: 1"];
  n1 [shape=box, label="a\"]; x -> y\\N &amp;lt;\n\\: 1"];
  n2 [shape=circle, label="+"];
  n2 -> n0 [label="0.25"];
  n2 -> n1 [label="0.75"];
}
`);
});

it("a drawing has a box for a joint Gaussian, and a node for each layer of a circuit that is too large", () => {
  const covariance = [
    [1, 0.5],
    [0.5, 1],
  ];
  const joint = { type: "joint-gaussian", columns: ["X", "Y"], mean: [0, 0], covariance };
  const drawn = (stored) => Buffer.from(dotFormat.write(stored)).toString();
  expect(drawn(own([X, { ...X, name: "Y" }], [joint]).stored)).toBe(String.raw`digraph circuit {
  n0 [shape=box, label="X\nY\njoint Gaussian"];
}
`);

  const builder = new CircuitBuilder([A, B]);
  const [a, b] = [0, 1].map((column) => builder.leaf(categoricalLeaf(column, [0, 1], new Array(200).fill(0.5))));
  builder.denseSum(builder.outer(a, b), new Array(10_000).fill(1e-4));
  expect(drawn(storeCircuit(builder.build()))).toBe(String.raw`digraph circuit {
  n0 [shape=box, label="A\ncategorical\n100 units"];
  n1 [shape=box, label="B\ncategorical\n100 units"];
  n2 [label="×\n10000 units"];
  n2 -> n0;
  n2 -> n1;
  n3 [label="+"];
  n3 -> n2;
}
`);
});

describe("over HTTP", () => {
  let server;
  const bitsRow = (random) => {
    const bits = [random.below(2)];
    for (let i = 1; i < 5; i++) bits.push(random.next() < 0.8 ? bits[i >> 1] : random.below(2));
    return Object.fromEntries(bits.map((bit, i) => [`x${i}`, ["no", "yes"][bit]]));
  };
  const mixedRow = (random) => ({
    kind: ["p", "q", "r"][random.below(3)],
    gain: random.next() < 0.6 ? 0 : 10 * random.next(),
    count: random.below(90),
    day: `2020-0${1 + random.below(9)}-1${random.below(9)}`,
  });
  const logsOf = async (model, rows) =>
    (await server.post(`/v1/models/${model}/marginal`, { rows })).body.results.map((one) => one.logProbability);
  const download = async (model, format) =>
    (await fetch(`${server.url}/v1/models/${model}/export?format=${format}`)).text();

  beforeAll(async () => {
    server = await startServer();
    await server.upload("bits", csvOf(300, bitsRow));
    await server.upload("mixed", csvOf(300, mixedRow));
  });
  afterAll(() => server.stop());

  it.each([
    ["hclt", "bits", { states: 2, epochs: 2 }, GENERAL],
    ["rat-spn", "bits", { epochs: 1 }, ["circuit-json", "deeprob-json", "jpc"]],
    ["chow-liu", "bits", {}, [...GENERAL, "psdd"]],
    ["independent", "bits", {}, ["psdd"]],
    ["hclt", "mixed", { states: 3, epochs: 2 }, ["circuit-json"]],
  ])("%s on %s is recognised and answers alike in each format", async (learner, dataset, options, formats) => {
    const { model } = (await server.train("learned", { dataset, learner, options, seed: 1 })).body;
    const { columns } = (await server.get(`/v1/models/${model}`)).body;
    const everyRow = worlds(5).map((bits) => rowOfBits(bits.map((bit) => ["no", "yes"][bit])));
    const rows = dataset === "bits" ? everyRow : rowsOf(30, mixedRow);
    const logs = await logsOf(model, rows);
    for (const format of formats) {
      const files = {
        a: await download(model, format),
        ...(format === "psdd" && { b: await download(model, "vtree") }),
      };
      const { body } = await server.importModel("copy", formOf(files, { columns }));
      expect(body).toMatchObject({ lineage: { format }, properties: { normalised: true } });
      expect(await logsOf("copy", rows)).toEqual(near(logs, 10));
    }
  });

  it("a refusal lists the formats that would do", async () => {
    await server.importModel("line", "PiecewiseLinear(V0|[0.,1.];[0.,2.])");
    const { status, body } = await server.get("/v1/models/line/export?format=jpc");
    expect([status, body.code]).toEqual([422, "unsupported-operation"]);
    expect(body.detail).toMatch(/can: native, native-without-rows, circuit-json, spflow-text, spflow-json, dot\.$/);
  });

  it("a drawing cannot be imported", async () => {
    const { status, body } = await server.post("/v1/models/drawn/import?format=dot", "digraph circuit {}");
    expect([status, body.detail]).toEqual([422, expect.stringContaining("only a drawing")]);
  });

  it("a refusal of a large model does not write it in every other format", async () => {
    const points = Array.from({ length: 20_001 }, (_, i) => i);
    const leaf = { type: "piecewise-linear", column: "X", points, densities: points.map(() => 5e-5) };
    await server.importModel("long", circuit([X], [leaf]));
    const { status, body } = await server.get("/v1/models/long/export?format=psdd");
    expect([status, body.detail]).toEqual([422, expect.stringMatching(/two categories.* native holds any model/)]);
  });

  it("normalize=true scales a circuit that would else keep its values", async () => {
    const text = "(2*Bernoulli(V0|p=0.5) + 2*Bernoulli(V0|p=1.0))";
    const kept = await server.importModel("kept", text);
    const scaled = await server.post("/v1/models/scaled/import?normalize=true", text);
    expect(kept.body).toMatchObject({
      properties: { normalised: false },
      warnings: [expect.stringContaining("adds up to 4")],
    });
    expect(scaled.body).toMatchObject({ properties: { normalised: true }, lineage: { normalize: true } });
    const logs = [...(await logsOf("kept", [{ x0: 1 }])), ...(await logsOf("scaled", [{ x0: 1 }]))];
    expect(logs).toEqual(near([Math.log(3), Math.log(0.75)]));
  });

  it("update moves the heights of a histogram towards new rows", async () => {
    await server.importModel("bins", "Histogram(V0|[0.,1.,2.];[0.5,0.5];[0.5,1.5])");
    const rows = Array.from({ length: 200 }, (_, i) => ({ x0: i % 10 ? 0.5 : 1.5 }));
    await server.runJob("/v1/models/bins/update", { rows });
    const [low, all] = await logsOf("bins@2", [{ x0: 0.2 }, { x0: { gte: 0, lt: 2 } }]);
    expect(Math.exp(low)).toBeGreaterThan(0.6);
    expect(all).toBeCloseTo(0, 9);
  });
});
