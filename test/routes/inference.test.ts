import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { withoutNaN } from "../../workers/inference/inputs.js";
import { penguinOperations } from "../support/examples.js";
import { startServer } from "../support/server.js";
import { coin, det, mix, withDatabase } from "../support/service-fixtures.js";

const gaussian = (mean) => ({ type: "gaussian", column: "X", mean, std: 1 });
const gau = {
  format: "circuit-json",
  columns: [{ name: "X", type: "real" }],
  nodes: [gaussian(0), gaussian(4), { type: "sum", children: [0, 1], weights: [0.5, 0.5] }],
};
const density = (x) => (Math.exp(-(x ** 2) / 2) + Math.exp(-((x - 4) ** 2) / 2)) / (2 * Math.sqrt(2 * Math.PI));

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({
    example: true,
    limits: { bodyRows: 50, replySamples: 50, replyBytes: 50_000, bodyBytes: 200_000 },
  });
  for (const [name, model] of Object.entries({ mix, det, gau })) await server.importModel(name, model);
});
afterAll(() => server.stop());

const infer = (model, request) => server.post(`/v2/models/${model}/infer`, request);
const texts = (name, data, shape = [data.length]) => ({ name, datatype: "BYTES", shape, data });
const reals = (name, data, shape = [data.length]) => ({ name, datatype: "FP64", shape, data });
const near = (numbers) => numbers.map((x) => (x === null ? x : expect.closeTo(x, 6)));

function outputsOf({ status, body }) {
  expect(status, body.error).toBe(200);
  for (const { shape, data } of body.outputs) expect(data).toHaveLength(shape.reduce((a, b) => a * b));
  return Object.fromEntries(body.outputs.map((tensor) => [tensor.name, tensor]));
}

test("the manual's request runs as written, and gives the tensors that it lists", () => {
  const page = readFileSync("docs/clients/inference-protocol.md", "utf8");
  const command = /```sh\ncurl localhost:8080([^`]*)```/.exec(page)[1];
  const { outputs } = JSON.parse(execFileSync("sh", ["-c", `curl -sS --noproxy '*' ${server.url}${command}`]));
  expect(outputs).toHaveLength(5);
  for (const { name, datatype, shape } of outputs)
    expect(page).toContain(`| \`${name}\` | ${datatype} | [${shape.join(", ")}] |`);
});

describe("metadata and health", () => {
  test("the server describes itself", async () => {
    for (const path of ["/v2", "/v2/"]) {
      expect((await server.get(path)).body).toMatchObject({ name: "sumprod", extensions: ["binary_tensor_data"] });
    }
    expect((await server.get("/v2/health/live")).body).toEqual({ live: true });
    expect((await server.get("/v2/health/ready")).body).toEqual({ live: true, ready: true });
  });

  test("a model's inputs are its columns, and its outputs are what a plain request gives", async () => {
    const { body } = await server.get("/v2/models/mix");
    expect(body).toMatchObject({ name: "mix", versions: ["1"], platform: "sumprod_circuit" });
    expect(body.inputs).toEqual(["A", "B"].map((name) => ({ name, datatype: "BYTES", shape: [-1] })));
    for (const cell of ["x", "unknown"]) {
      const { outputs } = (await infer("mix", { inputs: [texts("A", [cell])] })).body;
      expect(outputs.map(({ name, datatype }) => ({ name, datatype, shape: [-1] }))).toEqual(body.outputs);
    }
  });

  test("a version is a number or an alias, and a damaged one is not ready", async () => {
    for (const p of [0.1, 0.2, 0.3]) await server.importModel("coin", coin(p));
    await server.put("/v1/models/coin/aliases/live", { version: 2 });
    withDatabase(server, (database) => database.exec("UPDATE models SET sha256 = '' WHERE id = 'coin@3'"));
    for (const [path, version] of Object.entries({ "coin/versions/1": 1, "coin/versions/live": 2, "coin%401": 1 })) {
      const reply = await infer(path, { id: "42", inputs: [texts("A", ["x"])] });
      expect(reply.body).toMatchObject({ model_name: "coin", model_version: String(version), id: "42" });
      expect(outputsOf(reply).probability.data).toEqual(near([version / 10]));
      expect((await server.get(`/v2/models/${path}/ready`)).body).toEqual({ name: "coin", ready: true });
    }
    expect((await server.get("/v2/models/coin/versions/1")).body.versions).toEqual(["1", "2", "3"]);
    expect(await server.get("/v2/models/coin/ready")).toMatchObject({
      status: 503,
      body: { error: expect.stringMatching(/damaged/) },
    });
    expect((await server.get("/v2/models/coin/versions/4/ready")).status).toBe(404);
  });
});

describe("tensors in JSON", () => {
  test.each([
    [[2], [null, 1.0]],
    [
      [2, 1],
      [null, 1.0],
    ],
    [
      [2, 1],
      [[null], [1.0]],
    ],
  ])("null is summed out, with the shape %j and the data %j", async (shape, data) => {
    const { probability } = outputsOf(await infer("gau", { inputs: [reals("X", data, shape)] }));
    expect(probability).toEqual({ name: "probability", datatype: "FP64", shape: [2], data: near([1, density(1)]) });
  });

  test("columns, a matrix, and a matrix with a header give the same answers", async () => {
    const requests = [
      { inputs: [texts("B", [null, "u", "v"]), texts("A", ["y", "", "x"], [3, 1])] },
      { inputs: [texts("input-0", ["y", null, null, "u", "x", "v"], [3, 2])], parameters: { content_type: "np" } },
      { inputs: [texts("input-0", [null, "y", "u", null, "v", "x"], [3, 2])], parameters: { header: "B, A" } },
    ];
    for (const request of requests) {
      expect(outputsOf(await infer("mix", request)).probability.data).toEqual(near([0.66, 0.62, 0.158]));
    }
  });

  test("a list adds a dimension, and a failed row leaves gaps and an error", async () => {
    const parameters = { operation: "conditional", targets: "A" };
    const reply = await infer("mix", { parameters, inputs: [texts("B", ["w", "u"])] });
    expect(reply.body.parameters).toEqual({ operation: "conditional", failedRows: 1 });
    expect(outputsOf(reply)).toMatchObject({
      "targets.A.mode": { datatype: "BYTES", data: ["", "y"] },
      "targets.A.distribution.value": { shape: [2, 2], data: ["", "", "x", "y"] },
      "targets.A.distribution.probability": { shape: [2, 2], data: near([null, null, 0.293548, 0.706452]) },
      "error.code": { data: ["unknown-category", ""] },
    });
  });

  test("options come as JSON text or with commas, and `outputs` picks and orders", async () => {
    const outputs = [{ name: "targets.X.quantiles.p" }, { name: "probability" }];
    const parameters = {
      operation: "conditional",
      event: '{"X": {"gt": 1, "lt": 3}}',
      targets: '["X"]',
      quantiles: "0.1,0.9",
    };
    const { body } = await infer("gau", { parameters, inputs: [reals("X", [null])], outputs });
    expect(body.outputs.map(({ data }) => data)).toEqual([[0.1, 0.9], near([0.157305])]);
  });

  test.each(penguinOperations.filter(({ output }) => output !== "model").map((entry) => [entry.name, entry]))(
    "%s gives the numbers that its own route does",
    async (operation, { example, options, input }) => {
      const { rows, header, dataset, ...fields } = { ...example, ...("seed" in options.properties && { seed: 1 }) };
      const table = input === "none" ? undefined : (await server.get("/v1/datasets/penguins/rows?limit=8")).body.items;
      for (const [at, row] of table?.entries() ?? []) row[at % 2 ? "island" : "culmen_depth_mm"] = null;
      // One cell that is plainly wrong, for the operations that look for such.
      if (table) table[0].body_mass_g = 9000;
      const inputs = Object.keys(table?.[0] ?? {}).map((name) =>
        texts(
          name,
          table.map((row) => String(row[name] ?? "")),
        ),
      );
      const asText = Object.entries(fields).map(([key, x]) => [key, typeof x === "object" ? JSON.stringify(x) : x]);
      const reply = await infer("penguins", { parameters: { operation, ...Object.fromEntries(asText) }, inputs });
      const own = await server.post(`/v1/models/penguins/${operation}`, { ...fields, rows: table });

      const numbersIn = (x) => (x instanceof Object ? Object.values(x).flatMap(numbersIn) : [x]);
      const sorted = (x) =>
        numbersIn(x)
          .filter((value) => /^-?[\d.]+(e.*)?$/.test(value))
          .map(Number)
          .sort();
      const expected = sorted(own.body.results ?? own.body.summary);
      expect(expected.length).toBeGreaterThan(0);
      expect(sorted(Object.values(outputsOf(reply)).map(({ data }) => data))).toEqual(expected);
    },
  );

  test("a compressed body is read, within the limit on bodies", async () => {
    const send = (body, encoding) => server.post("/v2/models/mix/infer", body, { "content-encoding": encoding });
    const json = JSON.stringify({ inputs: [texts("A", ["y"])] });
    for (const reply of [await send(gzipSync(json), "gzip"), await send(deflateSync(json), "deflate")]) {
      expect(outputsOf(reply).probability.data).toEqual(near([0.66]));
    }
    expect((await send(gzipSync(json.padEnd(200_001)), "gzip")).status).toBe(413);
    expect((await send(json, "gzip")).status).toBe(400);
  });

  test("a bare NaN, as Python writes it, is a gap, and the text NaN is left alone", async () => {
    const body = '{"inputs": [{"name": "X", "datatype": "FP32", "shape": [2], "data": [NaN, 1]}]}';
    expect(outputsOf(await infer("gau", body)).probability.data).toEqual(near([1, density(1)]));
    const item = fc.oneof(fc.constant(NaN), fc.string({ unit: fc.constantFrom("NaN", '"', "\\", "N") }));
    const spell = (x) => (typeof x === "string" ? JSON.stringify(x) : "NaN");
    const mends = (items) => withoutNaN(Buffer.from(`[${items.map(spell)}]`)).toString() === JSON.stringify(items);
    fc.assert(fc.property(fc.array(item), mends), { seed: 1 });
  });

  test.each([
    [{ inputs: [texts("a", ["x"])] }, 400, /Did you mean "A"/],
    [{ inputs: [texts("A", ["x"], [2])] }, 400, /shape \[2\], but 1 value/],
    [{ inputs: [texts("A", ["x"]), texts("B", ["u", "v"])] }, 400, /1 row, but "B" 2/],
    [{ inputs: [texts("A", ["x"]), texts("A", ["y"])] }, 400, /two inputs named "A"/],
    [{ inputs: [texts("M", ["x", "u", "z"], [1, 3])] }, 400, /one matrix \[rows,2\] of "A", "B"/],
    [{ inputs: [texts("M", [["x"], ["u", "y", "v"]], [2, 2])] }, 400, /cannot hold a list/],
    [{ inputs: [reals("A", ["x"])] }, 400, /FP64.*cannot hold "x"/],
    [{ inputs: [] }, 400, /needs `inputs`/],
    [{ inputs: [texts("A", ["x"])], outputs: [{ name: "score" }] }, 400, /no output "score", only "logProbability"/],
    [{ inputs: [texts("A", ["x"])], parameters: { operation: "update" } }, 400, /must be one of marginal/],
    [{ inputs: [texts("A", ["x"])], parameters: { targets: "B" } }, 400, /Unknown field `targets`/],
    [{ inputs: [], parameters: { dataset: "penguins" } }, 400, /use \/v1/],
    [{ inputs: [texts("A", [], [1e12])] }, 413, /bodyRows/],
    [{ inputs: [], parameters: { operation: "sample", count: 51 } }, 413, /replySamples/],
    [{ inputs: [texts("A", Array(50).fill("x".repeat(2000)))], parameters: { keep: "A" } }, 413, /replyBytes/],
  ])("mistake %# is refused in the protocol's form", async (request, status, message) => {
    expect(await infer("mix", request)).toMatchObject({ status, body: { error: expect.stringMatching(message) } });
  });
});

describe("binary tensors", () => {
  const strings = (...items) => Buffer.concat(items.flatMap((s) => [Buffer.from([s.length, 0, 0, 0]), Buffer.from(s)]));
  const bytesOf = (array) => Buffer.from(array.buffer);

  function send(model, request, tail, jsonLength = Buffer.byteLength(JSON.stringify(request))) {
    const body = Buffer.concat([Buffer.from(JSON.stringify(request)), tail]);
    return server.post(`/v2/models/${model}/infer`, body, { "inference-header-content-length": String(jsonLength) });
  }
  const binary = (name, datatype, rows, size) => ({
    name,
    datatype,
    shape: [rows],
    parameters: { binary_data_size: size },
  });

  test.each([
    ["FP64", new Float64Array([NaN, 1.5]), [null, 1.5]],
    ["FP32", new Float32Array([NaN, -2.5]), [null, -2.5]],
    ["FP16", new Uint16Array([0x7e00, 0xc100, 0x0200]), [null, -2.5, 2 ** -15]],
    ["INT8", new Int8Array([-1, 2]), [-1, 2]],
    ["INT16", new Int16Array([-300, 2]), [-300, 2]],
    ["INT32", new Int32Array([-70_000, 2]), [-70_000, 2]],
    ["INT64", new BigInt64Array([-1n, 2n ** 40n]), [-1, 2 ** 40]],
    ["UINT8", new Uint8Array([255, 2]), [255, 2]],
    ["UINT16", new Uint16Array([65_535, 2]), [65_535, 2]],
    ["UINT32", new Uint32Array([2 ** 32 - 1, 2]), [2 ** 32 - 1, 2]],
    ["UINT64", new BigUint64Array([2n ** 64n - 1n]), ["18446744073709551615"]],
    ["BOOL", new Uint8Array([1, 0]), [true, false]],
  ])("%s is read", async (datatype, array, values) => {
    const inputs = [
      binary("id", datatype, array.length, array.byteLength),
      reals(
        "X",
        values.map(() => 1),
      ),
    ];
    const reply = await send("gau", { parameters: { keep: "id" }, inputs }, bytesOf(array));
    expect(outputsOf(reply)["keep.id"].data).toEqual(values);
  });

  test("outputs are binary where asked, and there a log of zero is -Infinity and a failed row NaN", async () => {
    const [a, b] = [strings("x", "x", "z"), strings("v", "", "u")];
    const request = {
      parameters: { binary_data_output: true },
      inputs: [binary("A", "BYTES", 3, a.length), binary("B", "BYTES", 3, b.length)],
      outputs: [
        { name: "logProbability" },
        { name: "probability", parameters: { binary_data: false } },
        { name: "error.code" },
      ],
    };
    const { headers, body } = await send("det", request, Buffer.concat([a, b]));
    const end = Number(headers["inference-header-content-length"]);
    const { outputs } = JSON.parse(body.subarray(0, end));
    expect(outputs.map(({ parameters, data }) => parameters?.binary_data_size ?? data)).toEqual([
      24,
      near([0, 0.4, null]),
      28,
    ]);
    expect([0, 8, 16].map((at) => body.readDoubleLE(end + at))).toEqual([-Infinity, ...near([Math.log(0.4)]), NaN]);
    expect(body.subarray(end + 24)).toEqual(strings("", "", "unknown-category"));
  });

  test("any mix of sizes, shapes and bytes is answered or refused as the client's mistake", async () => {
    const cases = fc.record({
      datatype: fc.constantFrom("BYTES", "FP16", "INT64", "BOOL"),
      rows: fc.nat(3),
      tail: fc.uint8Array({ maxLength: 9, max: 2 }),
      slack: fc.constantFrom(0, 0, 0, 1, 2 ** 40),
      jsonLength: fc.constantFrom(undefined, undefined, undefined, 0, 20, 1e6, -1),
    });
    const statuses = new Set();
    for (const { datatype, rows, tail, slack, jsonLength } of fc.sample(cases, { seed: 1, numRuns: 200 })) {
      const request = { inputs: [binary("X", datatype, rows, tail.length + slack)] };
      statuses.add((await send("gau", request, tail, jsonLength)).status);
    }
    expect([...statuses].sort()).toEqual([200, 400]);
  });
});
