import { createHash } from "node:crypto";
import Type, { type Static } from "typebox";
import {
  closed,
  content,
  DatasetReference,
  empty,
  FileBody,
  json,
  Name,
  pageOf,
  pageParameters,
  replies,
} from "../openapi/schemas/common.js";
import { DatasetRows, DatasetSchema, UploadParameters } from "../openapi/schemas/datasets.js";
import { BudgetSchema } from "../openapi/schemas/privacy.js";
import { Fault } from "../src/errors.js";
import { quoteAll } from "../src/wording.js";
import type { DatasetDescription } from "../store/datasets.js";
import { decodeCursor } from "../store/paging.js";
import type { PrivacyCost } from "../store/privacy/ledgers.js";
import { requireRole } from "./access/roles.js";
import type { Api, Service } from "./api.js";
import { attend, pageRequest, sendJson } from "./http/exchange.js";
import { receiveFiles, withUploads } from "./http/uploads.js";

const tags = ["datasets"];
const params = closed({ dataset: DatasetReference });

export function datasetRoutes(app: Api, service: Service): void {
  const { store, lanes, limits } = service;
  withUploads(app, (scope) => uploadRoute(scope, service));

  app.get(
    "/v1/datasets",
    {
      config: { role: "reader" },
      schema: {
        operationId: "listDatasets",
        summary: "List every version of every dataset",
        tags,
        querystring: closed(pageParameters()),
        response: replies({ 200: json("By name, then by version", pageOf(DatasetSchema)) }),
      },
    },
    async ({ query }) => {
      const { items, next } = await store.datasets.list(pageRequest(query, limits));
      return { items: items.map(present), next };
    },
  );

  app.get(
    "/v1/datasets/:dataset",
    {
      config: { role: "reader" },
      schema: {
        operationId: "getDataset",
        summary: "Describe a dataset",
        tags,
        params,
        response: replies({ 200: json("The version", DatasetSchema) }),
      },
    },
    async ({ params }) => present(await store.datasets.describe(params.dataset)),
  );

  app.get(
    "/v1/datasets/:dataset/rows",
    {
      config: { role: "reader" },
      schema: {
        operationId: "listDatasetRows",
        summary: "Page through a dataset's rows",
        tags,
        params,
        querystring: closed(pageParameters()),
        response: replies({ 200: json("Rows in the order of the file", DatasetRows) }),
      },
    },
    async ({ params: { dataset }, query }, reply) => {
      const { limit, cursor } = pageRequest(query, limits);
      const from = decodeCursor(cursor)?.number ?? 0;
      return sendJson(reply, await attend(reply, lanes.queries.run("datasetRows", { dataset, from, limit })));
    },
  );

  app.get(
    "/v1/datasets/:dataset/budget",
    {
      config: { role: "reader" },
      schema: {
        operationId: "getBudget",
        summary: "Show the privacy that has been spent on a dataset, and what is left",
        description: "Every upload of the same table shares one budget. A private name's outlives its deletion.",
        tags,
        params,
        response: replies({ 200: json("The budget", BudgetSchema) }),
      },
    },
    ({ params }) => store.charges.budget(params.dataset),
  );

  app.delete(
    "/v1/datasets/:dataset",
    {
      config: { role: "admin" },
      schema: {
        operationId: "deleteDataset",
        summary: "Delete a version of a dataset, or all of them",
        description: "Refused while an unfinished job needs it. Models learned from it are not affected.",
        tags,
        params,
        querystring: closed({ all: Type.Optional(Type.Boolean({ description: "Delete every version of the name" })) }),
        response: replies({ 204: empty("Deleted") }),
      },
    },
    async ({ params: { dataset }, query: { all } }, reply) => {
      if (all && dataset.includes("@")) throw new Fault("invalid-request", "all=true goes with a bare name.");
      lanes.discard(await (all ? store.datasets.deleteAll(dataset) : store.datasets.delete(dataset)));
      return reply.code(204).send();
    },
  );
}

function uploadRoute(app: Api, { store, lanes, limits }: Service): void {
  app.put(
    "/v1/datasets/:dataset",
    {
      config: { role: "writer", untimed: true },
      schema: {
        operationId: "uploadDataset",
        summary: "Upload a table",
        description:
          "The body is a CSV, TSV, xlsx, Parquet, Arrow, JSON, NDJSON, ARFF, IDX or NumPy file, or a zip of PNG files, " +
          "gzipped or not. The columns of a multipart body's `labels` file are added to the table. " +
          "The parameters override what is detected.",
        tags,
        params: closed({ dataset: Name }),
        querystring: UploadParameters,
        body: content("The file", {
          "application/octet-stream": FileBody,
          "multipart/form-data": Type.Object({ file: FileBody, labels: Type.Optional(FileBody) }),
        }),
        response: replies({
          200: json("The newest version holds this very file already", DatasetSchema),
          201: json("The new version", DatasetSchema),
        }),
      },
    },
    async (request, reply) => {
      const { replace = false } = request.query;
      if (request.query.epsilon !== undefined) requireRole(request.caller, "admin", "A private upload");
      const budget = budgetOf(request.query);
      const options = { ...readingOptions(request.query), isPrivate: budget && true };

      const { dataset, created } = await store.spool.lend(async (newPath) => {
        const { files, metadata } = await receiveFiles(request, newPath, { store, limits }, "uploadBytes");
        const [labels, ...others] = files.filter(({ part }) => part === "labels");
        const tables = files.filter(({ part }) => part !== "labels");
        if (tables.length !== 1 || others.length > 0 || metadata) {
          throw new Fault("invalid-request", "Send one part: the file. A second, named `labels`, may hold its labels.");
        }
        const [file] = tables;
        const settings = JSON.stringify({ ...options, budget, labels: labels?.sha256 });
        const fingerprint = createHash("sha256").update(file.sha256).update(settings).digest("hex");
        const upload = { name: request.params.dataset, fingerprint, replace, budget };
        const repeat = await store.datasets.repeated(upload);
        if (repeat) return { dataset: repeat, created: false };

        return lanes.withNewBlob(async (blob) => {
          const staged = await attend(reply, lanes.files.run("ingestDataset", { file, labels, options, blob }));
          const added = await store.datasets.add(upload, staged);
          if (!added.created) lanes.discard([blob]);
          return added;
        });
      });
      if (created) reply.code(201).header("location", `/v1/datasets/${dataset.id}`);
      // Only the uploader is told: anyone else would learn what the private table holds.
      const copies = budget ? await store.datasets.publicCopiesOf(dataset.id) : [];
      return { ...present(dataset), ...(copies.length > 0 && { warnings: [stillPublic(copies)] }) };
    },
  );
}

function stillPublic(copies: readonly string[]): string {
  const advice = "Delete every public copy, and the models and jobs that were made from it.";
  return `Any reader can still see this table's rows, in ${quoteAll(copies)}. ${advice}`;
}

/** In the schema's order, so that the order of a query string makes no other upload. */
function readingOptions({
  replace: _replace,
  epsilon: _epsilon,
  delta: _delta,
  ...given
}: Static<typeof UploadParameters>) {
  const order = Object.keys(UploadParameters.properties);
  const entries = Object.entries(given).sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
  return Object.fromEntries(entries) as typeof given;
}

function budgetOf({ epsilon, delta, header }: Static<typeof UploadParameters>): PrivacyCost | undefined {
  if (epsilon === undefined) {
    if (delta === undefined) return undefined;
    throw new Fault("invalid-request", "`delta` goes with `epsilon`, which makes the dataset private.");
  }
  if (header !== undefined) return { epsilon, delta: delta ?? 0 };
  const reason = "A wrong guess would show someone's row as the names of the columns.";
  throw new Fault("invalid-request", `A private upload must state \`header\`, as true or false. ${reason}`);
}

function present({ id, ...description }: DatasetDescription) {
  return { dataset: id, ...description };
}
