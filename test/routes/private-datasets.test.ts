import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { operations } from "../../openapi/features/index.js";
import { budgetOf, freshTable, spend, trainPrivate, uploadPrivate } from "../support/privacy/fixtures.js";
import { startServer } from "../support/server.js";
import { mix, problem } from "../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ workers: 2 });
});
afterAll(() => server.stop());

const asPrivate = { epsilon: 1, header: true };

describe("a private upload", () => {
  test("shows the names of its columns and nothing more", async () => {
    const { body } = await server.upload("names", "a,a,n\nNA,x,1\n,y,2\nTotal,z,3\n", asPrivate);
    const columns = [{ name: "a" }, { name: "a_2" }, { name: "n" }];
    const shown = { dataset: "names@1", name: "names", version: 1, private: true, columns, createdAt: body.createdAt };
    expect(body).toEqual(shown);
    expect((await server.get("/v1/datasets/names")).body).toEqual(shown);
    expect((await server.get("/v1/datasets")).body.items).toContainEqual(shown);
  });

  test.each([
    ["epsilon=1", /`header`/],
    ["delta=1e-6&header=true", /`epsilon`/],
    ["epsilon=0&header=true", /`epsilon`/],
    ["epsilon=&header=true", /`epsilon`/],
    ["epsilon=Infinity&header=true", /`epsilon`/],
    ["epsilon=1&delta=1&header=true", /`delta`/],
  ])("?%s is refused, and not taken as public", async (query, detail) => {
    expect(await server.upload("refused", freshTable(), query)).toMatchObject(problem(422, "invalid-request", detail));
    expect((await server.get("/v1/datasets/refused")).status).toBe(404);
  });

  test("takes its delimiter from the first line alone", async () => {
    const names = async (name, file, query) =>
      (await server.upload(name, file, { ...asPrivate, ...query })).body.columns.map((column) => column.name);
    expect(await names("lone", "note\na;b\nc;d\ne;f\n")).toEqual(["note"]);
    expect(await names("mixed", 'a;b,c,"d;e;f"\n1;2,3,4\n')).toEqual(["a;b", "c", "d;e;f"]);
    expect(await names("commas", "x\n1,5\n2,5\n", { decimal: "," })).toEqual(["x"]);
  });

  test.each([
    ["bad UTF-8", Buffer.from("a,b\nCANARY\xff,1\n", "latin1")],
    ["a ragged row", "a,b\nCANARY\n"],
    ["an open quote", 'a,b\n"CANARY,1\n'],
    ["an undeclared ARFF value", "@relation r\n@attribute a {x,y}\n@data\nCANARY\n"],
  ])("with %s fails without quoting a cell", async (_, file) => {
    const { status, body } = await server.upload("broken", file, asPrivate);
    expect([400, 422]).toContain(status);
    expect(body.detail).not.toContain("CANARY");
  });

  test("can be retried, but its name holds no other table, even after deletion", async () => {
    const file = await uploadPrivate(server, "once", 1);
    expect(await server.upload("once", file, asPrivate)).toMatchObject({ status: 200, body: { version: 1 } });
    const taken = problem(409, "already-exists", /private/);
    expect(await server.upload("once", file, { ...asPrivate, epsilon: 2, replace: true })).toMatchObject(taken);
    for (const _ of ["before deletion", "after"]) {
      expect(await server.upload("once", freshTable(), { ...asPrivate, replace: true })).toMatchObject(taken);
      expect(await server.upload("once", freshTable(), { replace: true })).toMatchObject(taken);
      await server.delete("/v1/datasets/once");
    }
    await uploadPrivate(server, "once", 1, file);
  });

  test("cannot replace a public dataset", async () => {
    await server.upload("open", freshTable());
    const reply = await server.upload("open", freshTable(), { ...asPrivate, replace: true });
    expect(reply).toMatchObject(problem(409, "already-exists", /is public/));
  });
});

describe("the same table again", () => {
  const disguises = {
    gzipped: (file) => gzipSync(file),
    reordered: (file) => ["id,A,B", ...file.trim().split("\n").slice(1).reverse()].join("\n"),
    requoted: (file) => file.replace(/\w+/g, '"$&"').replaceAll(",", ";").replaceAll("\n", "\r\n"),
    renamed: (file) => file.replace("id", "key"),
  };

  test.each(Object.keys(disguises))("%s shares the spend, keeps the total and cannot be public", async (name) => {
    const file = disguises[name](await uploadPrivate(server, name, 1));
    await server.waitForJob((await spend(server, name, 0.75)).body.id);
    expect((await server.delete(`/v1/datasets/${name}`)).status).toBe(204);
    expect(await server.upload("exposed", file)).toMatchObject(problem(409, "private-content"));

    await uploadPrivate(server, `${name}-2`, 50, file, { delta: 0.1 });
    const budget = await budgetOf(server, `${name}-2`);
    expect(budget).toMatchObject({ epsilon: { total: 1, spent: 0.75, remaining: 0.25 }, delta: { total: 0 } });
    expect(await budgetOf(server, name)).toEqual(budget);
    expect(await spend(server, `${name}-2`, 0.5)).toMatchObject(problem(409, "budget-exhausted", /0\.25 left of 1/));
  });

  test.each([
    ["kept", {}],
    ["skipped", { skipFooter: 1 }],
  ])("a table whose totals were %s cannot be made public by saving it again", async (name, query) => {
    const file = `who,pay\n${name}-a,1\n${name}-b,2\nTotal,3\n`;
    await uploadPrivate(server, `totals-${name}`, 1, file, query);
    expect(await server.upload("exposed", file.replaceAll(",", ";"))).toMatchObject(problem(409, "private-content"));
  });

  test("tables that differ only in how their cells are paired have ledgers of their own", async () => {
    await uploadPrivate(server, "straight", 1, "A,B\n0,0\n1,1\n");
    await uploadPrivate(server, "crossed", 2, "A,B\n0,1\n1,0\n");
    expect((await budgetOf(server, "crossed")).epsilon.total).toBe(2);
  });

  test("a file that links two ledgers makes them one, with the lower total", async () => {
    const file = await uploadPrivate(server, "first", 1);
    await uploadPrivate(server, "second", 3, `id,A,B\n${file}`);
    await spend(server, "first", 0.5);
    await spend(server, "second", 2);
    await uploadPrivate(server, "link", 9, file, { header: false });
    for (const name of ["first", "second", "link"]) {
      expect((await budgetOf(server, name)).epsilon).toEqual({ total: 1, spent: 2.5, remaining: 0 });
    }
  });

  test("racing uploads make one ledger, and none is public after it", async () => {
    const file = freshTable();
    const racers = Array.from({ length: 8 }, (_, i) => server.upload(`race${i}`, file, i % 2 ? {} : asPrivate));
    const replies = await Promise.all(racers);
    const times = (isPrivate) => replies.filter(({ status, body }) => status === 201 && body.private === isPrivate);
    const [closedAt] = times(true)
      .map(({ body }) => body.createdAt)
      .sort();
    expect(times(true)).toHaveLength(4);
    expect(times(undefined).filter(({ body }) => body.createdAt > closedAt)).toEqual([]);
    await spend(server, "race0", 1);
    for (const name of ["race2", "race4", "race6"]) expect((await spend(server, name, 0.1)).status).toBe(409);
  });

  test("its uploader alone is told of the public copies, until they are gone", async () => {
    const file = freshTable();
    for (const [name, disguise] of Object.entries(disguises)) await server.upload(`open-${name}`, disguise(file));
    const warnings = async () => (await server.upload("late", file, asPrivate)).body.warnings;
    const all = '"open-gzipped@1", "open-renamed@1", "open-reordered@1", "open-requoted@1".';
    expect(await warnings()).toEqual([expect.stringContaining(all)]);
    expect((await server.get("/v1/datasets/late")).body.warnings).toBeUndefined();
    for (const name of Object.keys(disguises)) await server.delete(`/v1/datasets/open-${name}`);
    expect(await warnings()).toBeUndefined();
  });

  test("a public copy cannot give the domains", async () => {
    const file = freshTable();
    await server.upload("copy", disguises.reordered(file));
    await uploadPrivate(server, "original", 1, file);
    for (const dataset of ["original", "copy"]) {
      const reply = await spend(server, dataset, 0.5, { columnsFrom: "copy" });
      expect(reply).toMatchObject(problem(422, "invalid-request", /`columnsFrom`/));
      expect((await budgetOf(server, dataset)).charges).toEqual([]);
    }
  });
});

test("every reader but dp-train is refused", async () => {
  await uploadPrivate(server, "closed", 1);
  await server.upload("plain", freshTable());
  await server.importModel("mix", mix);
  await server.importModel("penguin-sex", {
    format: "linear-json",
    link: "identity",
    intercept: 0,
    coefficients: { A: { y: 1 } },
  });
  const onRows = operations.filter(({ input }) => input === "rows");
  const replies = await Promise.all([
    server.get("/v1/datasets/closed/rows"),
    server.get("/v1/datasets/closed@1/rows"),
    server.post("/v1/models/m/train", { dataset: "closed" }),
    server.post("/v1/models/m/train", { dataset: "plain", validation: "closed" }),
    spend(server, "plain", 1, { columnsFrom: "closed" }),
    spend(server, "closed", 1, { columnsFrom: "closed" }),
    ...onRows.map(({ name, example: { rows: _rows, header: _header, ...options } }) =>
      server.post(`/v1/models/mix/${name}`, { ...options, dataset: "closed" }),
    ),
  ]);
  for (const reply of replies) expect(reply).toMatchObject(problem(403, "private-dataset", /dp-train/));
});

test("bad cells cause no error, and nothing that is said holds a cell or the count of rows", async () => {
  const rows = 7919;
  const odd = ["CANARY,CANARY,CANARY", "x,1e999,2024-13-45", ",,", "x,-5,0001-01-01", "y,2.5,NA"];
  const file = `A,n,day\n${Array.from({ length: rows }, (_, i) => odd[i] ?? `x,${i % 10},2024-01-15`).join("\n")}`;
  const columns = [
    { name: "A", type: "categorical", categories: ["x", "y"] },
    { name: "n", type: "integer", min: 0, max: 9 },
    { name: "day", type: "date", min: "2024-01-01", max: "2024-12-31" },
  ];
  const said = [await server.upload("canary", file, asPrivate)];
  const submitted = await spend(server, "canary", 0.5, { columns });
  const events = await server.get(`/v1/jobs/${submitted.body.id}/events`);
  const job = await server.waitForJob(submitted.body.id);
  expect(job.result).toEqual({ model: "canary@1", metrics: {}, privacy: expect.any(Object) });
  const messages = [...events.body.matchAll(/"message":"([^"]*)"/g)].map(([, message]) => message);
  expect(["Waiting for a worker", "Starting", "Done"]).toEqual(expect.arrayContaining(messages));

  for (const path of ["datasets/canary", "datasets/canary/budget", "models/canary", `jobs/${job.id}/result`]) {
    said.push(await server.get(`/v1/${path}`));
  }
  const logs = server.logs().map(({ pid: _pid, workerPid: _workerPid, ...line }) => line);
  const text = JSON.stringify([said.map(({ body }) => body), submitted.body, events.body, logs]);
  expect(text).not.toMatch(new RegExp(`CANARY|(?<![\\w.-])${rows}(?![\\w-])`));
  expect((await server.get("/v1/models/canary/export")).body.includes("CANARY")).toBe(false);
  expect((await trainPrivate(server, "canary", { epsilon: 0.5, columns })).metrics).toEqual({});
});
