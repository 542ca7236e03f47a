import { createHash } from "node:crypto";
import type { Static } from "typebox";
import type { JobSchema } from "../../openapi/schemas/jobs.js";
import type { Evaluation } from "../../src/query/evaluate.js";
import { type Sheet, toCsv } from "./sheet.js";

type Job = Static<typeof JobSchema>;

interface FinishedJob extends Job {
  readonly result: NonNullable<Job["result"]>;
  /** From its start to its end, by the server's clock. */
  readonly seconds: number;
}

export interface Trained {
  readonly model: string;
  readonly seconds: number;
}

const WAIT = { prefer: "respond-async, wait=30" };

/** A thin client of the HTTP API. A refusal, a failed job and a failed row all throw, so no figure leaves rows out. */
export class Client {
  constructor(readonly url: string) {}

  async request(path: string, init: RequestInit = {}): Promise<Response> {
    const response = await fetch(this.url + path, init);
    if (response.ok) return response;
    throw new Error(`${init.method ?? "GET"} ${path} gave ${response.status}: ${await response.text()}`);
  }

  async json<Reply>(path: string, init?: RequestInit): Promise<Reply> {
    return (await (await this.request(path, init)).json()) as Reply;
  }

  /** Returns the dataset's name. It comes from the content, so benchmarks cannot clash and a repeat stores nothing. */
  async upload(
    file: Uint8Array | string,
    header: boolean,
    budget?: { epsilon: number; delta: number },
  ): Promise<string> {
    const name = createHash("sha256").update(file).digest("hex").slice(0, 16);
    const path = `/v1/datasets/${name}?header=${header}&emptyRows=keep${budget ? `&epsilon=${budget.epsilon}&delta=${budget.delta}` : ""}`;
    return (await this.json<{ dataset: string }>(path, { method: "PUT", body: file })).dataset;
  }

  uploadSheet(sheet: Sheet): Promise<string> {
    return this.upload(toCsv(sheet), true);
  }

  async runJob(path: string, body: object): Promise<FinishedJob> {
    const headers = { ...WAIT, "content-type": "application/json" };
    let job = await this.json<Job>(path, { method: "POST", headers, body: JSON.stringify(body) });
    while (!job.finishedAt) job = await this.json<Job>(`/v1/jobs/${job.id}`, { headers: WAIT });
    const { result, startedAt, finishedAt } = job;
    if (!result || !startedAt) throw new Error(`POST ${path} ended as ${job.status}: ${job.error?.message}`);
    for (const warning of result.warnings ?? []) console.error(`Warning from ${job.operation}: ${warning}`);
    if (result.failedRows) throw new Error(`POST ${path} failed on ${result.failedRows} rows.`);
    return { ...job, result, seconds: (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 };
  }

  /** Each run adds a version under one name. */
  async train(request: object): Promise<Trained> {
    const { model, seconds } = await this.runJob("/v1/models/bench/train", request);
    return { model, seconds };
  }

  /** Returns the version that these files make. */
  async importModel(files: readonly Uint8Array[], metadata: object = {}): Promise<string> {
    const body = new FormData();
    for (const [i, file] of files.entries()) body.append("file", new Blob([file]), `file-${i}`);
    body.append("metadata", JSON.stringify(metadata));
    return (await this.json<{ model: string }>("/v1/models/imported/import", { method: "POST", body })).model;
  }

  /** Runs an operation as a job. */
  operate(model: string, operation: string, request: object): Promise<FinishedJob> {
    return this.runJob(`/v1/models/${model}/${operation}`, request);
  }

  /** All of a job's results, as lines of JSON. */
  async resultBytes({ id }: Job): Promise<Buffer> {
    const response = await this.request(`/v1/jobs/${id}/result`, { headers: { accept: "application/x-ndjson" } });
    return Buffer.from(await response.arrayBuffer());
  }

  async resultsOf<Result>(job: Job): Promise<Result[]> {
    return String(await this.resultBytes(job))
      .split("\n")
      .flatMap((line) => (line ? JSON.parse(line) : []));
  }

  /** Runs an operation as a job, and returns a result for each row. */
  async ask<Result>(model: string, operation: string, request: object): Promise<Result[]> {
    return this.resultsOf(await this.operate(model, operation, request));
  }

  /** Runs an operation that sums its rows up, as a job. */
  async summaryOf<Summary>(model: string, operation: string, request: object): Promise<Summary> {
    const { summary } = (await this.operate(model, operation, request)).result;
    if (!summary) throw new Error(`${operation} on ${model} gave no summary.`);
    return summary as Summary;
  }

  async evaluate(model: string, request: object): Promise<Evaluation> {
    const summary = await this.summaryOf<Evaluation>(model, "evaluate", request);
    const unscored = summary.failedRows + summary.impossibleRows;
    if (unscored > 0) throw new Error(`${model} found ${unscored} rows unreadable or impossible.`);
    return summary;
  }

  /** The files of an export, or none if the format cannot hold the model. */
  async exportIfAble(model: string, format: string): Promise<Uint8Array[] | undefined> {
    try {
      const parts = format === "psdd" ? ["psdd", "vtree"] : [format];
      return await Promise.all(parts.map((part) => this.exportModel(model, part)));
    } catch (error) {
      if (/gave 422: .*"unsupported-operation"/.test(String(error))) return undefined;
      throw error;
    }
  }

  async exportModel(model: string, format = "native"): Promise<Uint8Array> {
    return new Uint8Array(await (await this.request(`/v1/models/${model}/export?format=${format}`)).arrayBuffer());
  }
}
