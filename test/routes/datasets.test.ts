import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../support/server.js";
import { allPages, pairsCsv, problem, spooledBy, storedBlobs } from "../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ limits: { uploadBytes: 2_000_000 } });
});
afterAll(() => server.stop());

const people = "colour,age,height\nred,30,1.5\nblue,,1.75\nred,41,1.6\n";
const peopleRows = [
  { colour: "red", age: 30, height: 1.5 },
  { colour: "blue", age: null, height: 1.75 },
  { colour: "red", age: 41, height: 1.6 },
];
const rowsOf = async (name) => (await server.get(`/v1/datasets/${name}/rows`)).body.items;
const spooled = () => spooledBy(server);

function form(...parts) {
  const data = new FormData();
  for (const [name, value] of parts) data.append(name, value);
  return data;
}

test("an upload is described, listed and read back", async () => {
  const { status, headers, body } = await server.upload("people", people);
  expect([status, headers.location]).toEqual([201, "/v1/datasets/people@1"]);
  expect(body).toMatchObject({ dataset: "people@1", name: "people", version: 1, rows: 3 });
  expect(body.columns.map(({ type }) => type)).toEqual(["categorical", "integer", "real"]);
  expect((await server.get("/v1/datasets/people")).body).toEqual(body);
  expect((await server.get("/v1/datasets")).body.items).toContainEqual(body);
  expect(await rowsOf("people")).toEqual(peopleRows);
});

test.each([
  ["gzip", gzipSync(people), {}],
  ["tabs", people.replaceAll(",", "\t"), {}],
  ["multipart", form(["file", new File([people], "people.csv")]), {}],
  ["mislabelled", people, { "content-type": "application/json" }],
  ["curl-data", people, { "content-type": "application/x-www-form-urlencoded" }],
])("a file is recognised by its content: %s", async (name, file, headers) => {
  expect((await server.put(`/v1/datasets/${name}`, file, headers)).status).toBe(201);
  expect(await rowsOf(name)).toEqual(peopleRows);
});

test("parameters override what is detected", async () => {
  await server.upload("told", "a;1,5\nnone;-\nNA;2,5\n", "header=false&delimiter=;&decimal=,&missing=none&missing=-");
  expect(await rowsOf("told")).toEqual([
    { x0: "a", x1: 1.5 },
    { x0: null, x1: null },
    { x0: "NA", x1: 2.5 },
  ]);
});

test("the same upload is a 200, and anything else needs replace=true", async () => {
  await server.upload("again", people);
  expect(await server.upload("again", people)).toMatchObject({ status: 200, body: { version: 1 } });
  expect(await server.upload("again", people, { header: false })).toMatchObject(problem(409, "already-exists"));
  expect(await server.upload("again", pairsCsv(4))).toMatchObject(problem(409, "already-exists", /replace=true/));
  expect(await server.upload("again", pairsCsv(4), { replace: true })).toMatchObject({
    status: 201,
    body: { version: 2 },
  });
  expect(await rowsOf("again")).toHaveLength(4);
  expect(await rowsOf("again@1")).toEqual(peopleRows);
});

test("racing copies of one upload make one version", async () => {
  const before = await storedBlobs(server);
  const replies = await Promise.all([1, 2, 3].map(() => server.upload("raced", people, { replace: true })));
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 200, 201]);
  await expect.poll(() => storedBlobs(server)).toBe(before + 1);
});

test("deleting frees the rows but not the version's number", async () => {
  const before = await storedBlobs(server);
  await server.upload("gone", people);
  await server.upload("gone", pairsCsv(70_000), { replace: true });
  expect((await server.delete("/v1/datasets/gone")).status).toBe(204);
  expect((await server.get("/v1/datasets/gone")).body.version).toBe(1);
  expect((await server.upload("gone", pairsCsv(4), { replace: true })).body.version).toBe(3);
  expect((await server.delete("/v1/datasets/gone?all=true")).status).toBe(204);
  expect(await server.get("/v1/datasets/gone")).toMatchObject(problem(404, "not-found"));
  expect(await server.delete("/v1/datasets/gone")).toMatchObject(problem(404, "not-found"));
  await expect.poll(() => storedBlobs(server)).toBe(before);
});

test("pages cover every row once, across stored chunks", async () => {
  await server.upload("long", pairsCsv(70_001));
  const pages = await allPages(server, "/v1/datasets/long/rows?limit=9999");
  expect(pages.flatMap(({ items }) => items.map(({ id }) => id))).toEqual(
    Array.from({ length: 70_001 }, (_, i) => `r${i}`),
  );
});

test("the list comes in pages", async () => {
  for (const name of ["p1", "p2", "p3"]) await server.upload(name, people);
  const pages = await allPages(server, "/v1/datasets?limit=2");
  expect(pages[0].items).toHaveLength(2);
  expect(pages.flatMap(({ items }) => items)).toEqual((await server.get("/v1/datasets")).body.items);
});

test("a file that fails near its end leaves nothing behind", async () => {
  const before = await storedBlobs(server);
  const reply = await server.upload("broken", `${pairsCsv(100_000)}"unclosed,x,u\n`);
  expect(reply).toMatchObject(problem(400, "malformed-file", /100002/));
  expect((await server.get("/v1/datasets/broken")).status).toBe(404);
  await expect.poll(() => storedBlobs(server)).toBe(before);
  expect(spooled()).toEqual([]);
});

test("an upload over the limit is refused, however it is sent", async () => {
  const file = pairsCsv(200_000);
  const chunked = new Blob([file]).stream();
  const multipart = new Response(form(["file", new File([file], "big.csv")]));
  for (const [body, headers] of [[file], [chunked], [multipart.body, Object.fromEntries(multipart.headers)]]) {
    expect(await server.put("/v1/datasets/big", body, headers)).toMatchObject(
      problem(413, "limit-exceeded", /uploadBytes/),
    );
  }
});

test.each(["text/csv", "multipart/form-data; boundary=b"])(
  "an upload cut off half way is not kept: %s",
  async (type) => {
    const headers = { "content-length": 100_000, "content-type": type };
    const upload = request(`${server.url}/v1/datasets/cut`, { method: "PUT", headers }).on("error", () => {});
    upload.write(`--b\r\ncontent-disposition: form-data; name="file"; filename="a"\r\n\r\n${people}`);
    await expect.poll(spooled).toHaveLength(1);
    upload.destroy();
    await expect.poll(spooled).toEqual([]);
    expect((await server.get("/v1/datasets/cut")).status).toBe(404);
  },
);

test("mistakes say what to change", async () => {
  const multipart = { "content-type": "multipart/form-data; boundary=b" };
  const unfinished = `--b\r\ncontent-disposition: form-data; name="file"\r\n\r\n${people}`;
  const mistakes = [
    [await server.upload("-name", people), problem(422, "invalid-request", /dataset/)],
    [await server.upload("x", people, { colour: 1 }), problem(422, "invalid-request", /Unknown parameter `colour`/)],
    [
      await server.upload("x", people, { header: "maybe" }),
      problem(422, "invalid-request", /`header` must be boolean/),
    ],
    [await server.upload("x", ""), problem(422, "invalid-dataset", /empty/)],
    [await server.upload("x", form(["header", "true"])), problem(422, "invalid-request", /query string/)],
    [await server.put("/v1/datasets/x", unfinished, multipart), problem(400, "malformed-request")],
    [await server.get("/v1/datasets?cursor=nonsense"), problem(400, "malformed-request", /cursor/)],
    [await server.get("/v1/datasets?limit=10001"), problem(422, "invalid-request", /10000/)],
    [await server.get("/v1/datasets/nothing/rows"), problem(404, "not-found", /nothing/)],
  ];
  for (const [reply, expected] of mistakes) expect(reply).toMatchObject(expected);
});
