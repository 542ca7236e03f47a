// Every specimen by every operation, over HTTP. An entry in openapi/features that has no specimen fails here.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { kinds, learners, operations } from "../../openapi/features/index.js";
import { privateLearners } from "../../openapi/features/private-learners.js";
import { replySchema } from "../../openapi/schemas/operations.js";
import { decodeModel } from "../../src/model/files/container.js";
import { undeclaredFields } from "../support/breaking-changes.js";
import { describingFields, recordedJson, recordedReleases } from "../support/releases.js";
import { startServer } from "../support/server.js";
import { problem } from "../support/service-fixtures.js";
import { requestFor, requests } from "../support/specimens/requests.js";
import { makeSpecimen, prepareSpecimens, specimens, succeed } from "../support/specimens/specimens.js";
import { tables } from "../support/specimens/tables.js";

const names = Object.keys(specimens);
const namesIn = (table) => new Set(table.map(({ name }) => name));
const hashOf = (bytes) => createHash("sha256").update(bytes).digest("hex");
const { paths, components } = JSON.parse(readFileSync("openapi/openapi.json", "utf8"));
const ajv = new Ajv2020({ strict: false, validateFormats: false });
const replyChecks = {};

let server;
const versions = {};
const fileOf = async (model) => (await server.get(`/v1/models/${model}/export`)).body;
const saved = ({ output, isAction }, request) =>
  output === "model" && !isAction ? { ...request, saveAs: "made" } : request;

beforeAll(async () => {
  server = await startServer();
  await prepareSpecimens(server);
  for (const name of names) versions[name] = await makeSpecimen(server, name);
}, 300_000);
afterAll(() => server.stop());

/** What a reply says, less the versions that it names. A model that an operation makes is told by its bytes. */
async function ask(model, operation, request) {
  const { name, output } = operation;
  if (output === "model") {
    const { result } = await succeed(server, `${model}/${name}`, saved(operation, request));
    expect.soft(undeclaredFields(operation.result, result.metrics), `${name} metrics`).toEqual([]);
    return { made: hashOf(await fileOf(result.model)) };
  }
  const { status, body } = await server.post(`/v1/models/${model}/${name}`, request);
  expect(status, `${name}: ${body.detail}`).toBe(200);
  const { schema } = paths[`/v1/models/{model}/${name}`].post.responses[200].content["application/json"];
  replyChecks[name] ??= ajv.compile({ ...schema, components });
  expect(replyChecks[name](body) || replyChecks[name].errors, name).toBe(true);
  // A field that the document lacks would not be held by its check for breaks.
  expect.soft(undeclaredFields(replySchema(operation), body), name).toEqual([]);
  if (output === "summary") return { summary: body.summary };
  expect(
    body.results.filter(({ error }) => error),
    name,
  ).toEqual([]);
  if (request.rows && output === "per-row") expect(body.results, name).toHaveLength(request.rows.length);
  return { results: body.results };
}

const uploaded = new Set();

async function datasetOf(rows, upload) {
  const name = hashOf(JSON.stringify([rows, upload]));
  if (!uploaded.has(name))
    expect((await server.upload(name, JSON.stringify(rows), upload)).body.detail).toBeUndefined();
  uploaded.add(name);
  return name;
}

/** The same as a job, with its rows in a dataset. */
async function askAsJob(model, operation, { rows, ...options }, upload) {
  const request = { ...options, ...(rows && { dataset: await datasetOf(rows, upload) }) };
  if (operation.output === "model") return ask(model, operation, request);
  const { id, result } = await succeed(server, `${model}/${operation.name}`, request);
  if (operation.output === "summary") return { summary: result.summary };
  return { results: (await server.get(`/v1/jobs/${id}/result?limit=1000`)).body.results };
}

const asked = {};

/** Each operation that the specimen offers, with its request and its first answer. */
function exchangesOf(name) {
  asked[name] ??= (async () => {
    const exchanges = [];
    for (const operation of operations) {
      const request = await requestFor(server, name, operation.name);
      const isOffered = operation.isAction
        ? specimens[name].updates
        : versions[name].operations.includes(operation.name);
      if (isOffered)
        exchanges.push({
          operation,
          request,
          answer: await ask(`${name}@1`, operation, request),
        });
    }
    return exchanges;
  })();
  return asked[name];
}

describe("the specimens", () => {
  test("come from every learner", () => {
    const used = (action) => new Set(Object.values(specimens).flatMap((own) => own[action]?.learner ?? []));
    expect(used("train")).toEqual(namesIn(learners));
    expect(used("dpTrain")).toEqual(namesIn(privateLearners));
  });

  test("are of every kind, with every part", async () => {
    const models = [];
    for (const name of names) models.push(decodeModel(await fileOf(`${name}@1`)));
    const entryOf = ({ kind, parts }) =>
      kinds.find(({ name, part }) => name === kind && part in parts) ??
      kinds.find(({ name, part }) => name === kind && !part);
    expect(kinds.filter((entry) => !models.some((model) => entryOf(model) === entry))).toEqual([]);
  });

  test("say nothing of themselves that the manual does not name", () => {
    const pages = readdirSync("docs", { recursive: true }).filter((file) => file.endsWith(".md"));
    const named = new Set(
      pages.flatMap((page) => readFileSync(`docs/${page}`, "utf8").match(/(?<=[`".])\w+(?=[`"])/g)),
    );
    const used = Object.values(versions).flatMap(({ metrics, properties, size }) =>
      Object.keys({ ...metrics, ...properties, ...size }),
    );
    expect(used.filter((name) => !named.has(name))).toEqual([]);
  });

  test("offer every operation between them, and each has a request", () => {
    const offered = new Set(Object.values(versions).flatMap((version) => version.operations));
    expect(offered).toEqual(namesIn(operations.filter(({ isAction }) => !isAction)));
    expect(new Set(Object.keys(requests))).toEqual(namesIn(operations));
  });
});

test.each(recordedReleases())("each specimen has the metrics, properties and sizes of release %s", (release) => {
  const lost = recordedJson(release, "models")
    .filter(({ name }) => name in versions)
    .flatMap(({ name, fields }) => {
      const now = describingFields(versions[name]);
      return fields.filter((field) => !now.includes(field)).map((field) => `${name}: ${field}`);
    });
  expect(lost).toEqual([]);
});

describe.each(names)("%s", (name) => {
  test("answers each operation that it lists, and refuses the others with advice", async () => {
    const offered = (await exchangesOf(name)).map(({ operation }) => operation);
    for (const operation of operations.filter((own) => !offered.includes(own))) {
      const request = saved(operation, await requestFor(server, name, operation.name));
      const reply = await server.post(`/v1/models/${name}@1/${operation.name}`, request, { prefer: "wait=60" });
      const advised = new RegExp(`^${name}@1 does not offer ${operation.name}\\. \\w.{20,}`);
      expect.soft(reply, operation.name).toMatchObject(problem(422, "unsupported-operation", advised));
    }
  });

  test("is imported from its export, and gives the same answers, also to jobs on datasets", async () => {
    const file = await fileOf(`${name}@1`);
    const { body: copy } = await server.importModel(`${name}.copy`, file);
    const { kind, columns, operations: listed, properties, size } = versions[name];
    expect(copy).toMatchObject({ kind, columns, operations: listed, properties, size });
    expect(hashOf(await fileOf(copy.model))).toBe(hashOf(file));
    const { table } = specimens[name];
    // Jobs are slow, and take the same path for models that are alike in these ways. So the first of each stands for all.
    const isAlike = (other) =>
      specimens[other].table === table &&
      `${versions[other].kind} ${versions[other].operations}` === `${kind} ${listed}`;
    const again = names.find(isAlike) === name ? askAsJob : ask;
    for (const { operation, request, answer } of await exchangesOf(name)) {
      const upload = request.rows?.[0].code ? {} : tables[table].upload;
      expect.soft(await again(copy.model, operation, request, upload), operation.name).toMatchObject(answer);
    }
  });
});

describe("after a restart", () => {
  beforeAll(() => server.restart("SIGKILL"));

  test.each(names)("%s gives the same answers", async (name) => {
    for (const { operation, request, answer } of await exchangesOf(name)) {
      // What sums up many rows costs the most, and has been asked of a newly opened file above.
      if (operation.output === "model" || (request.rows && operation.output !== "per-row")) continue;
      expect.soft(await ask(`${name}@1`, operation, request), operation.name).toEqual(answer);
    }
  });
});
