import { Readable } from "node:stream";
import Type from "typebox";
import { closed, content, FileBody, pageParameters, replies } from "../openapi/schemas/common.js";
import { JobParameters, JobResults } from "../openapi/schemas/jobs.js";
import { Fault } from "../src/errors.js";
import type { Blob } from "../store/chunks.js";
import type { Job } from "../store/jobs/job.js";
import { decodeCursor } from "../store/paging.js";
import type { Api, Service } from "./api.js";
import { attend, pageRequest, sendJson } from "./http/exchange.js";

const DEFAULT_LIMIT = 1000;

const forms = {
  "application/json": JobResults,
  "application/x-ndjson": Type.String(),
  "text/csv": Type.String(),
  "application/vnd.apache.parquet": FileBody,
  "application/vnd.apache.arrow.stream": FileBody,
  "application/vnd.apache.arrow.file": FileBody,
};
type Form = keyof typeof forms;

/** Names that were in use before these types were registered. */
const ALIASES = new Map([
  ["application/parquet", "application/vnd.apache.parquet"],
  ["application/x-parquet", "application/vnd.apache.parquet"],
]);

export function jobResultRoutes(app: Api, { store, lanes, limits }: Service): void {
  async function* ndjson(lines: Blob) {
    for await (const { bytes } of store.chunks.read(lines)) yield bytes;
  }

  /** A worker writes each part, and only when the client is ready for it. */
  async function* table(form: Exclude<Form, `${string}json`>, job: Job, lines: Blob) {
    const fields = await store.jobs.resultFields(job.id);
    const notes: unknown[] = [];
    for (let from = 0, offset = 0, isLast = false; !isLast; ) {
      isLast = offset > 0 && from === lines.count;
      const call = { form, fields, lines, from, offset, notes: isLast ? notes : undefined };
      const { body, end, note } = await lanes.queries.run("resultTable", call, { admitted: offset > 0 }).result;
      if (note) notes.push(note);
      [from, offset] = [end, offset + body.length];
      yield body;
    }
  }

  app.get(
    "/v1/jobs/:id/result",
    {
      config: { role: "reader" },
      schema: {
        operationId: "getJobResult",
        summary: "Read a job's results",
        description: "JSON comes in pages. NDJSON, CSV, Parquet and Arrow, chosen with `Accept`, stream all results.",
        tags: ["jobs"],
        params: JobParameters,
        querystring: closed(pageParameters(DEFAULT_LIMIT)),
        response: replies({ 200: content("The results", forms) }),
      },
    },
    async ({ params, query, headers }, reply) => {
      const job = await store.jobs.get(params.id);
      if (job.status !== "succeeded") throw noResult(job);
      const { lines, model, result } = job;
      const form = negotiate(headers.accept);
      reply.header("vary", "accept");

      if (form !== "application/json") {
        const isText = forms[form] !== FileBody;
        if (!lines && !isText) throw new Fault("no-result", "The job made a model, and has no rows. Ask for JSON.");
        const parts = !lines ? [] : form === "application/x-ndjson" ? ndjson(lines) : table(form, job, lines);
        return reply.type(isText ? `${form}; charset=utf-8` : form).send(Readable.from(parts, { objectMode: false }));
      }
      if (!lines || result?.summary) return { model, ...result, results: [], next: null };
      const { limit, cursor } = pageRequest(query, limits, DEFAULT_LIMIT);
      const from = decodeCursor(cursor)?.number ?? 0;
      const envelope = { model, ...result, rows: undefined, failedRows: undefined };
      return sendJson(reply, await attend(reply, lanes.queries.run("resultPage", { lines, from, limit, envelope })));
    },
  );
}

function noResult({ id, status, finishedAt, error }: Job): Fault {
  if (finishedAt === null) return new Fault("no-result", `The job is ${status}. Wait for it at /v1/jobs/${id}.`);
  return new Fault("no-result", error ? `The job failed: ${error.message}` : "The job was cancelled.");
}

/** The form that `Accept` ranks highest, and JSON if it names none. */
function negotiate(accept = ""): Form {
  const ranked = accept
    .toLowerCase()
    .split(",")
    .map((range) => ({ form: range.split(";")[0].trim(), quality: Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1) }))
    .map(({ form, quality }) => ({ form: ALIASES.get(form) ?? form, quality }))
    .filter(({ form, quality }) => quality > 0 && Object.hasOwn(forms, form))
    .sort((a, b) => b.quality - a.quality);
  return (ranked[0]?.form ?? "application/json") as Form;
}
