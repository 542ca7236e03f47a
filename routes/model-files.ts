import { open } from "node:fs/promises";
import Type from "typebox";
import { formats } from "../openapi/features/index.js";
import { closed, content, FileBody, json, ModelReference, Name, replies } from "../openapi/schemas/common.js";
import { FormatName, ImportedModel, ImportMetadata } from "../openapi/schemas/models.js";
import type { Api, Service } from "./api.js";
import { attend } from "./http/exchange.js";
import { receiveFiles, withUploads } from "./http/uploads.js";
import { presentModel } from "./models.js";

const tags = ["models"];
const format = Type.Optional(FormatName);
const normalize = Type.Optional(
  Type.Boolean({ description: "Scale a circuit that is not normalised. By default it keeps its values as written." }),
);

export function modelFileRoutes(app: Api, service: Service): void {
  withUploads(app, (scope) => importRoute(scope, service));
  exportRoute(app, service);
}

function importRoute(app: Api, { store, lanes, limits }: Service): void {
  app.post(
    "/v1/models/:name/import",
    {
      config: { role: "writer" },
      schema: {
        operationId: "importModel",
        summary: "Add a version from a file",
        description: "The format is recognised from the content. Name it only where that is not enough.",
        tags,
        params: closed({ name: Name }),
        querystring: closed({ format, normalize }),
        body: content("The file", {
          "application/octet-stream": FileBody,
          "multipart/form-data": Type.Object({ file: Type.Array(FileBody), metadata: Type.Optional(ImportMetadata) }),
        }),
        response: replies({ 201: json("The new version", ImportedModel) }),
      },
    },
    (request, reply) =>
      store.spool.lend(async (newPath) => {
        const received = await receiveFiles(request, newPath, { store, limits }, "modelFileBytes");
        return lanes.withNewBlob(async (blob) => {
          const call = { ...received, ...request.query, blob };
          const { staged, warnings } = await attend(reply, lanes.files.run("importModel", call));
          const { name } = request.params;
          const isTaken = (await store.models.versionNumbers(name)).length > 0;
          const before = isTaken ? presentModel(await store.models.get(name)) : undefined;
          const model = presentModel(await store.models.add(name, staged));
          reply.code(201).header("location", `/v1/models/${model.model}`);
          const hiding = before && hidingWarning(before, model);
          return { ...model, warnings: hiding ? [...(warnings ?? []), hiding] : warnings };
        });
      }),
  );
}

type Version = ReturnType<typeof presentModel>;

/** People attach a predictor to a circuit by importing it under the circuit's name. */
function hidingWarning(before: Version, { name, model, operations }: Version): string | undefined {
  if (operations.length > 0 || before.operations.length === 0 || before.aliases.includes("default")) return undefined;
  return (
    `"${name}" now means ${model}, which answers nothing by itself, in place of ${before.model}. ` +
    `To use the two together, delete ${model} and import it under a name of its own.`
  );
}

function exportRoute(app: Api, { store, lanes }: Service): void {
  const mediaTypes = Object.fromEntries(formats.map(({ mediaType }) => [mediaType, FileBody]));
  app.get(
    "/v1/models/:model/export",
    {
      config: { role: "reader" },
      schema: {
        operationId: "exportModel",
        summary: "Download a version as a file",
        description: "By default the native file, which loses nothing.",
        tags,
        params: closed({ model: ModelReference }),
        querystring: closed({ format }),
        response: replies({ 200: content("The file", mediaTypes) }),
      },
    },
    async ({ params, query: { format = "native" } }, reply) => {
      const { id } = await store.models.resolve(params.model);
      const [{ mediaType, extension }] = formats.filter(({ name }) => name === format);
      // An open file stays readable after the spool has removed it.
      const { file, length } = await store.spool.lend(async (newPath) => {
        const path = newPath();
        const length = await attend(reply, lanes.files.run("exportModel", { model: id, format, path }));
        return { file: await open(path), length };
      });
      return reply
        .type(mediaType)
        .header("content-length", length)
        .header("content-location", `/v1/models/${id}/export?format=${format}`)
        .header("content-disposition", `attachment; filename="${id}.${extension}"`)
        .send(file.createReadStream());
    },
  );
}
