import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startServer } from "../support/server.js";
import { allPages, coin, mix, pairsCsv, probabilityOfX, problem, startSampling } from "../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ limits: { circuitNodes: 1000, modelFileBytes: 100_000, modelTextBytes: 90_000 } });
});
afterAll(() => server.stop());

async function importCoins(name, ...probabilities) {
  for (const p of probabilities) await server.importModel(name, coin(p));
}

const setAlias = (name, alias, body) => server.put(`/v1/models/${name}/aliases/${alias}`, body);

describe("tags", () => {
  const setTags = (model, tags) => server.put(`/v1/models/${model}/tags`, { tags });
  const tagsOf = async (name) => (await server.get(`/v1/models/${name}/versions`)).body.items.map(({ tags }) => tags);

  test("belong to one version, and each request replaces them all", async () => {
    await importCoins("tagged", 0.1, 0.2);
    const first = { owner: "Zoë\u0000", note: "" };
    expect((await setTags("tagged@1", first)).body).toMatchObject({ model: "tagged@1", tags: first });
    await setTags("tagged", { stage: "new", owner: "ana" });
    await setTags("tagged@2", { stage: "checked" });
    await importCoins("tagged", 0.3);
    expect(await tagsOf("tagged")).toEqual([first, { stage: "checked" }, {}]);
    await setTags("tagged@1", {});
    expect(await tagsOf("tagged")).toEqual([{}, { stage: "checked" }, {}]);
  });

  test("a refused request leaves them as they were", async () => {
    await importCoins("kept", 0.1);
    await setTags("kept", { a: "b" });
    expect(await setTags("kept@2", {})).toMatchObject(problem(404, "not-found", /kept/));
    expect(await setTags("kept", { a: 1 })).toMatchObject(problem(422, "invalid-request", /`tags.a` must be string/));
    expect(await setTags("kept", { "a b": "" })).toMatchObject(
      problem(422, "invalid-request", /a b` cannot be a name/),
    );
    expect(await setTags("kept", ["a"])).toMatchObject(problem(422, "invalid-request", /must be object/));
    expect(await setTags("kept", { a: "x".repeat(5000) })).toMatchObject(problem(413, "limit-exceeded", /4096/));
    expect(await tagsOf("kept")).toEqual([{ a: "b" }]);
  });
});

describe("import and export", () => {
  test("an import is a version that says what it is and where it came from", async () => {
    const { status, headers, body } = await server.importModel("mix", mix);
    expect([status, headers.location]).toEqual([201, "/v1/models/mix@1"]);
    expect(body).toMatchObject({
      model: "mix@1",
      name: "mix",
      version: 1,
      kind: "circuit",
      columns: mix.columns,
      operations: expect.arrayContaining(["marginal", "sample"]),
      properties: { smooth: true, decomposable: true },
      lineage: { source: "import", format: "circuit-json" },
      aliases: [],
    });
    expect((await server.get("/v1/models/mix@1")).body).toEqual(body);
  });

  test("a native export imports to the same bytes and answers", async () => {
    await importCoins("original", 1 / 3);
    const exported = await server.get("/v1/models/original/export");
    expect(exported.headers["content-disposition"]).toMatch(/^attachment; filename="original@1\.\w[\w.]*"$/);
    expect((await server.importModel("copy", exported.body)).body.lineage.format).toBe("native");
    expect((await server.get("/v1/models/copy/export")).body).toEqual(exported.body);
    expect(await probabilityOfX(server, "copy")).toBe(await probabilityOfX(server, "original"));
  });

  test("multipart takes a file and checks its metadata", async () => {
    const send = (metadata) => {
      const data = new FormData();
      data.append("metadata", JSON.stringify(metadata));
      data.append("file", new File([JSON.stringify(mix)], "mix.json"));
      return server.importModel("parts", data);
    };
    expect((await send({})).body.lineage.files).toMatchObject([{ name: "mix.json" }]);
    expect(await send({ colums: [] })).toMatchObject(problem(422, "invalid-request", /colums/));
  });

  test("the limits that are set reach the formats", async () => {
    const chain = Array.from({ length: 1000 }, (_, i) => ({ type: "sum", children: [6 + i, 4], weights: [0.5, 0.5] }));
    const large = { ...mix, nodes: [...mix.nodes, ...chain] };
    expect(await server.importModel("large", large)).toMatchObject(
      problem(413, "limit-exceeded", /1000.*circuitNodes/),
    );
    const padded = JSON.stringify(mix).padEnd(90_001);
    expect(await server.importModel("padded", padded)).toMatchObject(problem(413, "limit-exceeded", /modelTextBytes/));
  });

  test.each([
    ["xgboost", '{"learner": {}}'],
    ["lightgbm", "tree\nversion=v4\n"],
  ])("the limit modelTextBytes holds for %s", async (format, start) => {
    const reply = await server.post(`/v1/models/padded/import?format=${format}`, start.padEnd(90_001));
    expect(reply).toMatchObject(problem(413, "limit-exceeded", /modelTextBytes/));
  });

  test("the limit modelTextBytes holds for each line of a file that is read by lines", async () => {
    const form = new FormData();
    form.append("file", new Blob(["psdd 1\nT 0 0 1 -0.5\n"]), "one.psdd");
    form.append("file", new Blob([`vtree 1\n${"L 0 1".padEnd(90_001)}`]), "one.vtree");
    expect(await server.importModel("wide", form)).toMatchObject(
      problem(413, "limit-exceeded", /line.*modelTextBytes/),
    );
  });

  test("a file past modelFileBytes is refused", async () => {
    const long = " ".repeat(100_001);
    expect(await server.importModel("long", long)).toMatchObject(problem(413, "limit-exceeded", /modelFileBytes/));
  });

  test("a file that is no sound model adds no version", async () => {
    const overlapping = { ...mix, nodes: [...mix.nodes.slice(0, 3), { type: "product", children: [0, 2] }] };
    expect(await server.importModel("bad", overlapping)).toMatchObject(problem(422, "invalid-model"));
    expect(await server.importModel("bad", "hello")).toMatchObject(problem(422, "invalid-model", /circuit-json/));
    expect(await server.post("/v1/models/bad/import?format=pickle", mix)).toMatchObject(
      problem(422, "invalid-request", /native/),
    );
    expect((await server.importModel("bad", mix)).body.version).toBe(1);
  });
});

describe("versions and aliases", () => {
  test("a bare name is the alias default, else the newest version, from the moment either changes", async () => {
    await importCoins("coin", 0.25);
    expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.25);
    await importCoins("coin", 0.5);
    expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.5);
    expect((await setAlias("coin", "default", { version: 1 })).body).toMatchObject({
      model: "coin@1",
      alias: "default",
    });
    expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.25);
    expect((await server.get("/v1/models")).body.items).toContainEqual(
      expect.objectContaining({ model: "coin@1", aliases: ["default"] }),
    );
    expect((await server.delete("/v1/models/coin/aliases/default")).status).toBe(204);
    expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.5);
    await server.delete("/v1/models/coin@2");
    expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.25);
    expect(await probabilityOfX(server, "coin@2")).toMatchObject({ code: "not-found" });
  });

  test("of two moves with the same ifVersion, one wins", async () => {
    await importCoins("race", 0.1, 0.2, 0.3);
    expect(await setAlias("race", "live", { version: 1, ifVersion: 1 })).toMatchObject(problem(409, "alias-moved"));
    await setAlias("race", "live", { version: 1 });
    const moves = await Promise.all([2, 3].map((version) => setAlias("race", "live", { version, ifVersion: 1 })));
    expect(moves.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect((await server.get("/v1/models/race@live")).body.model).toBe(
      moves.find(({ status }) => status === 200).body.model,
    );
  });

  test("an alias needs a version that exists and a name that is not a number", async () => {
    await importCoins("named", 0.5);
    expect(await setAlias("named", "live", { version: 2 })).toMatchObject(problem(404, "not-found", /named@2/));
    expect(await setAlias("named", "live", { version: "1" })).toMatchObject(problem(422, "invalid-request", /version/));
    expect(await setAlias("named", "2", { version: 1 })).toMatchObject(problem(422, "invalid-request", /alias/));
    expect(await server.get("/v1/models/named@default")).toMatchObject(problem(404, "not-found"));
    expect(await server.delete("/v1/models/named/aliases/live")).toMatchObject(problem(404, "not-found"));
  });

  test("an alias holds its version and the predictor that it pins", async () => {
    await importCoins("held", 0.5);
    await server.importModel("partner", {
      format: "linear-json",
      link: "identity",
      intercept: 0,
      coefficients: { A: 1 },
    });
    expect(await setAlias("held", "live", { version: 1, predictor: "held" })).toMatchObject(
      problem(422, "invalid-request", /is a circuit/),
    );
    expect((await setAlias("held", "live", { version: 1, predictor: "partner" })).body.predictor).toBe("partner@1");
    for (const path of ["held@1", "held@live", "held?all=true", "partner@1"]) {
      expect(await server.delete(`/v1/models/${path}`)).toMatchObject(problem(409, "in-use", /held@live/));
    }
  });

  test("an unfinished job holds its model and its dataset", async () => {
    await server.importModel("busy", mix);
    await server.upload("wanted", pairsCsv(4));
    const running = await startSampling(server, "busy");
    const queued = (await server.post("/v1/models/busy/marginal", { dataset: "wanted" })).body.id;
    expect(await server.delete("/v1/models/busy@1")).toMatchObject(problem(409, "in-use"));
    expect(await server.delete("/v1/datasets/wanted")).toMatchObject(problem(409, "in-use", queued));
    await server.post(`/v1/jobs/${running}/cancel`);
    await server.waitForJob(queued);
    expect((await server.delete("/v1/models/busy@1")).status).toBe(204);
    expect((await server.delete("/v1/datasets/wanted")).status).toBe(204);
  });

  test("a bare name is deleted only with all=true, and its numbers are not used again", async () => {
    await importCoins("all", 0.1, 0.2);
    expect(await server.delete("/v1/models/all")).toMatchObject(problem(422, "invalid-request", /all=true/));
    expect(await server.delete("/v1/models/all@1?all=true")).toMatchObject(problem(422, "invalid-request"));
    expect((await server.delete("/v1/models/all?all=true")).status).toBe(204);
    expect(await server.get("/v1/models/all/versions")).toMatchObject(problem(404, "not-found"));
    expect((await server.importModel("all", mix)).body.model).toBe("all@3");
  });

  test("models and versions come in pages", async () => {
    await importCoins("many", ...Array(11).fill(0.5));
    const versions = await allPages(server, "/v1/models/many/versions?limit=4");
    expect(versions.map(({ items }) => items.map(({ version }) => version).join())).toEqual([
      "1,2,3,4",
      "5,6,7,8",
      "9,10,11",
    ]);
    const models = (await allPages(server, "/v1/models?limit=1")).flatMap(({ items }) =>
      items.map(({ model }) => model),
    );
    expect(models).toEqual((await server.get("/v1/models")).body.items.map(({ model }) => model));
    expect(models.filter((model) => model.startsWith("many"))).toEqual(["many@11"]);
  });
});

describe("training", () => {
  const request = { dataset: "pairs", learner: "hclt", timeLimitSeconds: 2 };
  beforeAll(() => server.upload("pairs", pairsCsv(400)));

  test("adds a version whose lineage repeats it exactly", async () => {
    const { status, body: job } = await server.train("learned", request);
    expect([status, job.status, job.operation, job.result.model]).toEqual([200, "succeeded", "train", "learned@1"]);
    expect(job.result.warnings.join()).toContain('"id"');
    const { lineage, metrics } = (await server.get("/v1/models/learned")).body;
    expect(lineage).toMatchObject({
      source: "train",
      job: job.id,
      dataset: "pairs@1",
      learner: "hclt",
      seed: expect.any(Number),
    });
    expect(metrics).toEqual(job.result.metrics);

    await server.train("learned", { ...request, seed: lineage.seed });
    expect(await probabilityOfX(server, "learned@2")).toBe(await probabilityOfX(server, "learned@1"));
  });

  test.each([
    [{ dataset: "nothing" }, problem(404, "not-found", /nothing/)],
    [{ validation: "nothing" }, problem(404, "not-found", /nothing/)],
    [{ target: "a" }, problem(422, "unknown-column", /"A"/)],
    [{ learner: "magic" }, problem(422, "invalid-request", /`learner` must be one of .*auto/)],
    [
      { learner: "lern-spn" },
      problem(422, "invalid-request", /^`learner` is not one of its choices. Did you mean "learn-spn"\?$/),
    ],
    [{ options: { optimizer: "em" } }, problem(422, "invalid-request", /Did you mean `optimiser`\?$/)],
    [{ options: { nonsense: 1 } }, problem(422, "invalid-request", /options\.nonsense/)],
    [{ timeLimitSeconds: null }, problem(422, "invalid-request", /timeLimitSeconds/)],
  ])("%j is refused before it becomes a job", async (change, expected) => {
    expect(await server.post("/v1/models/refused/train", { ...request, ...change })).toMatchObject(expected);
    expect((await server.get("/v1/jobs?model=refused")).body.items).toEqual([]);
  });

  test("a fault that only the rows reveal fails the job, and adds no version", async () => {
    const { status, body } = await server.train("failed", { ...request, columns: [{ name: "A", type: "real" }] });
    expect([status, body.status, body.error.code]).toEqual([200, "failed", "invalid-value"]);
    expect(await server.get(`/v1/jobs/${body.id}/result`)).toMatchObject(problem(409, "no-result", /failed/));
    expect((await server.get("/v1/models/failed")).status).toBe(404);
  });

  test("the learners are listed with their options' schemas", async () => {
    const learners = (await allPages(server, "/v1/learners?limit=1")).flatMap(({ items }) => items);
    expect(learners.map(({ name }) => name)).toEqual(expect.arrayContaining(["auto", "hclt"]));
    for (const { options } of learners) expect(options).toMatchObject({ type: "object", additionalProperties: false });
  });
});
