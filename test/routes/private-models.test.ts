import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import { Random } from "../../src/numeric/random.js";
import { penguinOperations } from "../support/examples.js";
import { budgetOf, freshTable, pairColumns, trainPrivate, uploadPrivate } from "../support/privacy/fixtures.js";
import { startServer } from "../support/server.js";
import { problem } from "../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ example: true });
});
afterAll(() => server.stop());

const csv = (names, rows, row) => [names, ...Array.from({ length: rows }, (_, i) => row(i))].join("\n");

async function syntheticCsv(model, count) {
  const { id } = (await server.runJob(`/v1/models/${model}/sample`, { count })).body;
  const { body } = await server.get(`/v1/jobs/${id}/result`, { accept: "text/csv" });
  const [header, ...rows] = body
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  expect(rows).toHaveLength(count);
  return { header, rows };
}

async function probability(model, row) {
  return (await server.post(`/v1/models/${model}/marginal`, { rows: [row] })).body.results[0].probability;
}

describe.each(["dp-spn", "dp-tree"])("%s", (learner) => {
  test("a model that is made from its model keeps the guarantee, unless it reads rows", async () => {
    const { columns } = (await server.get("/v1/datasets/penguins")).body;
    const name = `penguins-${learner}`;
    const model = await trainPrivate(server, name, { dataset: "penguins", epsilon: 5, columns, learner });
    for (const { name: operation, example } of penguinOperations.filter(({ output }) => output === "model")) {
      const { status, body } = await server.post(`/v1/models/${name}@1/${operation}`, example, { prefer: "wait=60" });
      expect(status, `${operation}: ${body.detail}`).toBe(200);
      expect(JSON.stringify(body), operation).not.toContain('"error":{');
      if (!example.rows && !example.dataset) {
        expect((await server.get(`/v1/models/${body.result.model}`)).body.privacy).toEqual(model.privacy);
        continue;
      }
      expect(body.result.warnings).toContainEqual(expect.stringMatching(/no privacy guarantee/));
      expect((await server.get(`/v1/models/${body.result.model}`)).body).not.toHaveProperty("privacy");
      const file = (await server.get(`/v1/models/${body.result.model}/export`)).body;
      expect(file.includes("epsilon")).toBe(false);
      expect((await server.importModel("derived", file)).body).not.toHaveProperty("privacy");
    }
  });

  test("at epsilon 0.1 on 50 columns, a synthetic CSV holds declared values only, in their own units", async () => {
    const random = new Random(learner.length);
    const names = Array.from({ length: 50 }, (_, i) => `c${i}`);
    const label = () => ["no", "yes", "undeclared", ""][Math.floor(4 * random.next())];
    const file = csv(names, 500, () => [...Array.from({ length: 49 }, label), 900 + 2000 * random.next()]);
    const name = `wide-${learner}`;
    await uploadPrivate(server, name, 1, file);
    const defaultColumn = { type: "categorical", categories: ["no", "yes"] };
    const columns = [{ name: "c49", type: "real", min: 1000, max: 2000 }];
    await trainPrivate(server, name, { epsilon: 0.1, learner, columns, defaultColumn });
    const { header, rows } = await syntheticCsv(name, 300);
    expect(header).toEqual(names);
    expect(new Set(rows.flatMap((row) => row.slice(0, 49)))).toEqual(new Set(["no", "yes"]));
    expect(rows.filter((row) => !(Number(row[49]) >= 1000 && Number(row[49]) <= 2000))).toEqual([]);
  });
});

test("dates are learned in spite of gaps", async () => {
  const day = (i) => (i % 3 === 0 ? "" : `2024-0${i % 2 ? 2 : 9}-${10 + (i % 17)}`);
  await uploadPrivate(
    server,
    "dates",
    100,
    csv("A,day", 3000, (i) => `${"xy"[i % 2]},${day(i)}`),
  );
  const columns = [pairColumns[0], { name: "day", type: "date", min: "2024-01-01", max: "2024-12-31" }];
  await trainPrivate(server, "dates", { epsilon: 100, columns });
  expect(await probability("dates", { A: "y", day: { lt: "2024-06-01" } })).toBeGreaterThan(0.35);
  for (const [, cell] of (await syntheticCsv("dates", 200)).rows) expect(cell).toMatch(/^2024-\d\d-\d\d$/);
});

test("an identifier caps the weight of one person", async () => {
  await uploadPrivate(
    server,
    "people",
    200,
    csv("id,A", 4000, (i) => (i < 3000 ? "busy,y" : `p${i},x`)),
  );
  const request = { epsilon: 100, columns: [pairColumns[0]] };
  await trainPrivate(server, "people", request);
  const { privacy } = await trainPrivate(server, "people", { ...request, identifier: "id", maxRowsPerPerson: 2 });
  expect(await probability("people@1", { A: "y" })).toBeGreaterThan(0.7);
  expect(await probability("people@2", { A: "y" })).toBeLessThan(0.05);
  expect(privacy).toMatchObject({ protectedUnit: "person", identifier: "id", maxRowsPerPerson: 2 });
  expect((await budgetOf(server, "people")).charges.map(({ protectedUnit }) => protectedUnit)).toEqual([
    "row",
    "person",
  ]);
});

test("domains come from a public table, or are found privately", async () => {
  const file = csv("A,n", 4000, (i) => `${i === 0 ? "CANARY" : "xy"[i % 2]},${20 + (i % 40)}`);
  await uploadPrivate(server, "domains", 20, file, { delta: 1e-6 });
  await server.upload(
    "census",
    csv("A,n", 30, (i) => `${"xyz"[i % 3]},${3 * i}`),
  );
  const copied = await trainPrivate(server, "domains", { epsilon: 1, columnsFrom: "census" });
  expect(copied.columns).toEqual((await server.get("/v1/datasets/census")).body.columns);
  expect(copied.lineage.columnsFrom).toBe("census@1");

  const found = await trainPrivate(server, "domains", { epsilon: 10, delta: 1e-9, domainEpsilon: 5 });
  expect(found.columns).toMatchObject([{ categories: ["x", "y"] }, { name: "n" }]);
  expect(await probability("domains", { n: { gte: 16, lte: 64 } })).toBeGreaterThan(0.8);
  expect((await budgetOf(server, "domains")).epsilon.spent).toBe(11);
});

test("a version itemises its spend, and only its very file brings that back", async () => {
  await uploadPrivate(server, "stated", 1, freshTable(400));
  const { privacy, lineage } = await trainPrivate(server, "stated", { epsilon: 0.5, columns: pairColumns });
  expect(privacy).toMatchObject({ epsilon: 0.5, delta: 0, accounting: "pure", dataset: "stated@1", job: lineage.job });
  const itemised = privacy.spend.reduce((sum, { epsilon }) => sum + epsilon, 0);
  expect(itemised).toBeGreaterThan(0);
  expect(itemised).toBeLessThanOrEqual(0.5);
  expect(lineage).not.toHaveProperty("seed");

  const file = (await server.get("/v1/models/stated/export")).body;
  await server.delete("/v1/models/stated@1");
  await server.delete(`/v1/jobs/${lineage.job}`);
  expect((await server.importModel("back", file)).body.privacy).toEqual(privacy);
  const stored = decodeModel(file);
  const forged = await server.importModel("forged", encodeModel({ ...stored, meta: { ...stored.meta, privacy } }));
  expect(forged.status).toBe(201);
  expect(forged.body).not.toHaveProperty("privacy");
});

test("each learner is listed once with its actions, and train turns a private one away", async () => {
  const { items } = (await server.get("/v1/learners")).body;
  const actionsOf = (name) => items.filter((item) => item.name === name).map(({ actions }) => actions);
  expect(actionsOf("auto")).toEqual([["train", "dp-train"]]);
  expect(actionsOf("hclt")).toEqual([["train"]]);
  for (const learner of ["dp-spn", "dp-tree"]) {
    expect(actionsOf(learner)).toEqual([["dp-train"]]);
    const reply = await server.post("/v1/models/m/train", { dataset: "penguins", learner });
    expect(reply).toMatchObject(problem(422, "invalid-request", /Send it to dp-train/));
  }
});

test("a target whose domain does not stand out from the noise fails the job, with advice", async () => {
  await uploadPrivate(server, "faint", 1, freshTable(), { delta: 1e-9 });
  const request = {
    dataset: "faint",
    epsilon: 0.1,
    delta: 1e-9,
    domainEpsilon: 0.01,
    columns: pairColumns,
    target: "id",
  };
  const { body } = await server.runJob("/v1/models/faint/dp-train", request);
  expect(body.error, body.detail).toMatchObject({
    code: "domain-not-found",
    message: expect.stringMatching(/"id".*"domainEpsilon"/),
  });
});
