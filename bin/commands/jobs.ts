import { extname } from "node:path";
import type { Job } from "../../client/index.js";
import { count, outline } from "../terminal/text.js";
import type { Command } from "./command.js";
import { checkOutput, outputFlag, save, saveReply } from "./files.js";
import { type Field, fieldsOf, omit, type Values } from "./flags.js";
import type { Session } from "./session.js";

export const DETACH_FLAG: Field = { type: "boolean", description: "Print the job's id, and do not wait for it" };

const MEDIA_TYPES = new Map([
  [".csv", "text/csv"],
  [".ndjson", "application/x-ndjson"],
  [".jsonl", "application/x-ndjson"],
  [".json", "application/json"],
  [".parquet", "application/vnd.apache.parquet"],
  [".arrow", "application/vnd.apache.arrow.file"],
  [".feather", "application/vnd.apache.arrow.file"],
]);

export const resultsFlag = outputFlag(`A file for the results: ${[...MEDIA_TYPES.keys()].join(", ")}`);

export function checkResultsFile(output: unknown): string {
  const path = String(output ?? "-");
  checkOutput(path);
  mediaTypeOf(path);
  return path;
}

function mediaTypeOf(path: string): string {
  const type = MEDIA_TYPES.get(extname(path).toLowerCase() || ".csv");
  if (!type) throw new Error(`The results' file must end in one of ${[...MEDIA_TYPES.keys()].join(", ")}.`);
  return type;
}

export function printDetached(session: Session, job: Job): void {
  session.print(job, () => [job.id]);
}

/** A learning curve is for drawing, so only `--json` gives it. */
export const withoutCurve = (facts: Values) => omit(facts, ["curve", "curveLabels"]);

export function printOutcome(session: Session, job: Job): void {
  const { warnings: _, metrics, ...result } = job.result ?? {};
  session.print(job, () => outline({ ...result, metrics: metrics && withoutCurve(metrics) }));
}

/** Writes a job's results to the file, or to stdout for `-`. A job that made a model or a summary has none but that. */
export async function deliver(session: Session, job: Job, path: string): Promise<void> {
  const { rows, failedRows, summary } = job.result ?? {};
  if (summary ? path === "-" : rows === undefined) {
    if (path !== "-")
      session.warn([`The job gave no results, so ${path} was not written. To save a model, use export.`]);
    return printOutcome(session, job);
  }
  const accept = path === "-" && session.wantsJson ? "application/json" : mediaTypeOf(path);
  if (accept === "application/json") await save(path, asOneDocument(session, job));
  else
    await saveReply(
      session,
      path,
      await session.client.download("getJobResult", { id: job.id }, { headers: { accept } }),
    );
  if (path !== "-") {
    session.print({ ...job, file: path }, () => [
      `Wrote ${summary ? "the summary" : count(rows ?? 0, "result")} to ${path}`,
    ]);
  }
  session.reportFailedRows(failedRows);
}

async function* asOneDocument({ client }: Session, { id, model, result }: Job) {
  yield `${JSON.stringify({ model, ...result }).slice(0, -1)},"results":[`;
  let separator = "";
  for await (const entry of client.list("getJobResult", { id })) {
    yield separator + JSON.stringify(entry);
    separator = ",";
  }
  yield "]}\n";
}

export const jobs: Command = {
  verbs: {
    list: {
      words: "",
      about: "Lists the jobs, newest first.",
      examples: ["jobs --status running"],
      flags: omit(fieldsOf("listJobs"), ["cursor"]),
      run: (session, _words, { limit = 100, ...filter }) =>
        session.printList(
          session.client.list("listJobs", { ...filter, limit: Math.min(Number(limit), 100) }),
          ({ id, operation, model, status, progress, createdAt }) => {
            return {
              id,
              operation,
              model,
              status,
              done: `${Math.floor(progress.fraction * 100)}%`,
              created: createdAt,
            };
          },
          Number(limit),
        ),
    },
    show: {
      words: "ID",
      about: "Shows a job as it stands.",
      async run(session, [id]) {
        const job = await session.client.call("getJob", { id });
        const result = job.result?.metrics ? { ...job.result, metrics: withoutCurve(job.result.metrics) } : job.result;
        session.print(job, () => outline({ ...job, progress: withoutCurve(job.progress), result }));
      },
    },
    wait: {
      words: "ID",
      about: "Follows a job until it ends.",
      run: async (session, [id]) =>
        printOutcome(session, await session.wait(await session.client.call("getJob", { id }))),
    },
    result: {
      words: "ID",
      about: "Waits for a job, and prints its results as CSV.",
      flags: { output: resultsFlag },
      async run(session, [id], { output }) {
        const path = checkResultsFile(output);
        await deliver(session, await session.wait(await session.client.call("getJob", { id })), path);
      },
    },
    cancel: {
      words: "ID",
      about: "Stops a job.",
      async run(session, [id]) {
        const job = await session.client.call("cancelJob", { id });
        session.print(job, () => [`${job.id}: ${job.status}`]);
      },
    },
    delete: {
      words: "ID",
      about: "Stops a job, and forgets it and its results.",
      async run(session, [id]) {
        await session.client.call("deleteJob", { id });
        session.print({ deleted: id });
      },
    },
  },
};
