import { afterAll, beforeAll, expect, test } from "vitest";
import { withElements } from "../../dashboard/parts/tensors.js";
import { idx, times } from "../data/fixtures.js";
import { startServer } from "../support/server.js";

const bright = [
  [9, 8, 9],
  [8, 9, 8],
];
const dark = [
  [0, 1, 0],
  [1, 0, 1],
];
const images = times(60, (row) => (row % 2 ? bright : dark));
const imageFile = idx(8, [60, 2, 3], images.flat(2));
const image = { name: "image", type: "tensor", shape: [2, 3], element: "integer", min: 0, max: 9 };

function withLabels(labels) {
  const form = new FormData();
  form.append("labels", new Blob([labels]));
  form.append("file", new Blob([imageFile]));
  return form;
}

let server;
const ask = async (operation, body, model = "shades") =>
  (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const describe = async (model) => (await server.get(`/v1/models/${model}`)).body;

async function train(name, request) {
  const { body } = await server.train(name, { dataset: "shades", learner: "chow-liu", seed: 1, ...request });
  expect(body, JSON.stringify(body)).toMatchObject({ status: "succeeded" });
  return describe(name);
}

beforeAll(async () => {
  server = await startServer();
  await server.upload(
    "shades",
    withLabels(
      idx(
        8,
        [60],
        times(60, (row) => row % 2),
      ),
    ),
  );
  await train("shades");
});
afterAll(() => server.stop());

test("a dataset and its model show a tensor as one column, with the labels of a second file", async () => {
  const columns = [image, { name: "label", type: "categorical", categories: ["0", "1"] }];
  expect((await server.get("/v1/datasets/shades")).body.columns).toEqual(columns);
  expect((await describe("shades")).columns).toEqual(columns);
  expect((await server.get("/v1/datasets/shades/rows?limit=2")).body.items).toEqual([
    { image: dark, label: "0" },
    { image: bright, label: "1" },
  ]);
});

test("labels must match the rows, and other labels make another upload", async () => {
  expect((await server.upload("few", withLabels("%PDF-1.7"))).body.detail).toMatch(/^In "labels": The file is a PDF/);
  expect((await server.upload("few", withLabels("kind\na\nb\n"), "header=true")).body.detail).toMatch(/60 rows.* 2\./);
  expect(
    (
      await server.upload(
        "shades",
        withLabels(
          idx(
            8,
            [60],
            times(60, () => 1),
          ),
        ),
      )
    ).status,
  ).toBe(409);
});

test("a private upload shows no shape, and no count of rows", async () => {
  const query = "epsilon=1&header=false";
  const { body } = await server.upload("secret", idx(8, [2, 1, 2], [4, 5, 6, 7]), query);
  expect(body.columns).toEqual([{ name: "x0" }, { name: "x1" }]);
  expect((await server.upload("uneven", withLabels("a\n"), query)).body.detail).toMatch(/^There must be one label\D*$/);
});

test("nested lists, a flat list and single elements say the same", async () => {
  const rows = [
    { image: [[9, null, 9], null] },
    { image: [9, null, 9, null, null, null] },
    { "image[0,0]": 9, "image[0,2]": 9 },
    { image: [[0, 8, 9], null], "image[0,0]": 9, "image[0,1]": null },
  ];
  const { results } = await ask("marginal", { rows: [...rows, { image: null }] });
  for (const result of results.slice(0, 4)) expect(result).toEqual(results[2]);
  expect(results[2].probability).toBeCloseTo(0.5, 0.7);
  expect(results[4].probability).toBeCloseTo(1);
});

test("recoding a tensor recodes each of its elements", async () => {
  const recoded = await ask("marginal", {
    rows: [{ image: [["hi", null, "hi"], null] }],
    recode: { image: { hi: 9 } },
  });
  expect(recoded).toEqual(await ask("marginal", { rows: [{ image: [[9, null, 9], null] }] }));
});

test("a cell of the wrong shape fails its row alone", async () => {
  const cells = [
    [
      [1, 2],
      [3, 4],
      [5, 6],
    ],
    [[1, 2, 3], [4]],
    7,
    dark,
  ];
  const { results } = await ask("marginal", { rows: cells.map((image) => ({ image })) });
  expect(results.map(({ error }) => error?.message.split(", not ")[1])).toEqual([
    "the shape [3, 2].",
    "uneven lists.",
    "7.",
    undefined,
  ]);
  expect(results[0].error).toMatchObject({
    code: "invalid-value",
    column: "image",
    message: expect.stringContaining("[2, 3]"),
  });
  expect((await ask("sample", { count: 1, given: { image: [1] } })).detail).toContain("shape [2, 3]");
  await server.upload("turned", imageFile, "shape=3x2");
  expect((await ask("marginal", { dataset: "turned" })).detail).toMatch(/shape \[2, 3\].*\[3, 2\]/);
});

test("replies fold the elements, and options name the whole or one", async () => {
  const given = { image: [bright[0], null] };
  const row = { image: bright, label: "1" };
  expect((await ask("impute", { rows: [given], strategy: "mode" })).results[0].row).toEqual(row);
  expect((await ask("mpe", { rows: [{ label: "0" }], targets: ["image"] })).results[0].row.image).toEqual(dark);
  expect((await ask("mpe", { rows: [{ label: "1" }], targets: ["image[0,1]"] })).results[0].row.image).toEqual([
    [null, 8, null],
    [null, null, null],
  ]);
  expect((await ask("sample", { count: 1, given })).results[0].row.image[0]).toEqual(bright[0]);
  const { targets } = (await ask("conditional", { rows: [{ label: "1" }], targets: ["image"] })).results[0];
  expect(Object.values(targets).map(({ mode }) => mode)).toEqual(bright.flat());
  expect((await ask("mutual-information", { target: "image" })).detail).toMatch(/is a tensor.*image\[0,0\]/);
});

test("a model file whose elements do not fit their tensor is refused", async () => {
  const element = (name, tensorShape) => ({ name, type: "real", tensorShape });
  const cases = [
    [[element("v[2]", [2])], "not named as an element"],
    [[element("v[0]", [2]), element("v[1]", [3])], "disagree on its shape"],
    [[element("v[0]", [1e9])], "tableColumns"],
    [[{ ...image, shape: [1e5, 1e5] }], "tableColumns"],
    [[element("v[0]", [1]), { name: "v", type: "real" }], "Two columns"],
  ];
  for (const [columns, complaint] of cases) {
    const { body } = await server.importModel("odd", { format: "circuit-json", columns, nodes: [] });
    expect(body.detail).toContain(complaint);
  }
});

test("a job keeps a tensor, and each form of its results uploads as the same tensor", async () => {
  const { body: job } = await server.runJob("/v1/models/shades/mpe", { dataset: "shades", keep: ["image"] });
  const forms = [
    "application/x-ndjson",
    "text/csv",
    "application/vnd.apache.parquet",
    "application/vnd.apache.arrow.file",
  ];
  for (const accept of forms) {
    const { body: file } = await server.get(`/v1/jobs/${job.id}/result`, { accept });
    await server.upload("again", file, "replace=true&tensor=row.image&tensor=keep.image");
    const { items } = (await server.get("/v1/datasets/again/rows?limit=2")).body;
    expect(items[1], accept).toMatchObject({ "row.image": bright, "keep.image": bright });
  }
});

test("an exported model keeps its tensor", async () => {
  const rows = [{ image: bright }];
  const { probability } = (await ask("marginal", { rows })).results[0];
  for (const query of ["", "?format=circuit-json"]) {
    const file = await (await fetch(`${server.url}/v1/models/shades/export${query}`)).arrayBuffer();
    expect((await server.importModel("copy", Buffer.from(file))).body.columns[0]).toEqual(image);
    expect((await ask("marginal", { rows }, "copy")).results[0].probability).toBeCloseTo(probability, 9);
  }
});

test("training can leave out, bound or retype a tensor", async () => {
  expect((await train("bare", { exclude: ["image"] })).columns).toMatchObject([{ name: "label" }]);
  expect((await ask("marginal", { rows: [{ image: dark, label: "0" }] }, "bare")).results[0].probability).toBeCloseTo(
    0.5,
  );
  const columns = [{ name: "image", element: "real", max: 8 }];
  const { columns: learned } = await train("holed", { learner: "independent", columns, exclude: ["image[0,0]"] });
  expect(learned[0]).toMatchObject({ shape: [2, 3], element: "real", max: 8, absent: ["image[0,0]"] });
  const offered = withElements({ columns: learned }).columns.map(({ name }) => name);
  expect(
    Object.keys((await ask("conditional", { rows: [{}], targets: offered }, "holed")).results[0].targets),
  ).toHaveLength(6);
  expect((await ask("sample", { count: 1 }, "holed")).results[0].row.image[0]).toEqual([
    null,
    expect.any(Number),
    expect.any(Number),
  ]);
  const { body } = await server.train("no", { dataset: "shades", columns: [{ name: "image", shape: [6] }] });
  expect(body.detail).toContain("has the shape [2, 3]");
});

test("a column of lists is a tensor where training declares it, and to a model that has it", async () => {
  await server.upload("lists", images.map((image) => JSON.stringify({ image })).join("\n"));
  const columns = [{ name: "image", type: "tensor", element: "integer" }];
  expect((await train("lists", { dataset: "lists", validation: "lists", columns })).columns).toEqual([image]);
  const { body: job } = await server.runJob("/v1/models/shades/mpe", { dataset: "lists" });
  expect((await server.get(`/v1/jobs/${job.id}/result`)).body.results[1].row).toEqual({ image: bright, label: "1" });
});

test("the inference protocol takes a tensor in its own shape", async () => {
  const input = { name: "image", datatype: "INT64" };
  expect((await server.get("/v2/models/shades")).body.inputs[0]).toMatchObject({ name: "image", shape: [-1, 2, 3] });
  const inputs = [{ ...input, shape: [2, 2, 3], data: [dark, [bright[0], [null, null, null]]] }];
  const { body } = await server.post("/v2/models/shades/infer", { parameters: { operation: "mpe" }, inputs });
  expect(body.outputs[0]).toMatchObject({ name: "row.image", shape: [2, 2, 3], data: [dark, bright].flat(2) });
});
