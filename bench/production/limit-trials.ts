import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { defaultLimits as most } from "../../src/limits.js";
import { type Answer, coin, repeated, send } from "./wire.js";

export interface Trial {
  readonly limit: keyof typeof most;
  readonly input: string;
  readonly status: number;
  /** What the reply must hold. A refusal must name its limit. */
  readonly says?: string;
  /** The server has the model `coin`. */
  run(url: string): Promise<Answer>;
}

type Body = Parameters<typeof send>[2];

const MiB = 2 ** 20;
const WAIT = { prefer: "respond-async, wait=3600" };
const listOf = (count: number, item: (i: number) => string) => Array.from({ length: count }, (_, i) => item(i));
const header = (columns: number) => `${listOf(columns, (i) => `c${i}`)}\n`;
const row = (columns: number, cell = "1") => `${listOf(columns, () => cell)}\n`;

const upload = (body: () => Body) => (url: string) => send("PUT", `${url}/v1/datasets/table?header=true`, body());
const load =
  (body: () => Body, query = "") =>
  (url: string) =>
    send("POST", `${url}/v1/models/m/import${query}`, body());
const ask =
  (operation: string, body: () => Body, headers = {}) =>
  (url: string) =>
    send("POST", `${url}/v1/models/coin/${operation}`, body(), headers);
const sample = (count: number, headers = {}) => ask("sample", () => JSON.stringify({ count }), headers);
const emptyRows = (count: number) => ask("marginal", () => `{"rows":[${"{},".repeat(count - 1)}{}]}`);
const learn = (body: () => Body) => async (url: string) => {
  await upload(body)(url);
  const request = { dataset: "table", learner: "independent", columns: [{ name: "c0", type: "categorical" }] };
  return send("POST", `${url}/v1/models/m/train`, JSON.stringify({ ...request, timeLimitSeconds: 3600 }), WAIT);
};
const labels = (count: number, times: number) => () =>
  repeated("c0\n", listOf(count, (i) => `v${i}\n`).join(""), times);

/** An IDX file that says it holds 50,000,000 rows of 41 bytes. */
const idxClaim = Buffer.from([0, 0, 8, 2, 0x02, 0xfa, 0xf0, 0x80, 0, 0, 0, 41]);

/** A zip is taken for a workbook by the name of its first file. */
const workbookStart = `PK\x03\x04${"\0".repeat(22)}\x0f\0\0\0xl/workbook.xml`;

function* manyLeaves(count: number): Generator<Buffer> {
  const part = (name: string) => `--b\r\nContent-Disposition: form-data; name="file"; filename="${name}"\r\n\r\n`;
  yield Buffer.from(`${part("a.vtree")}vtree 1\nL 0 1\n\r\n${part("a.psdd")}psdd ${count}\n`);
  for (let from = 0; from < count; from += 100_000)
    yield Buffer.from(listOf(100_000, (i) => `L ${from + i} 0 1\n`).join(""));
  yield Buffer.from("\r\n--b--\r\n");
}

function manyEdges(count: number): string {
  const zeros = ",0".repeat(count - 1);
  return coin(0.5).replace(/]}$/, `,{"type":"sum","children":[0${zeros}],"weights":[1${zeros}]}]}`);
}

/** Runs for far longer than a query may. */
async function slowQuery(url: string): Promise<Answer> {
  const leaves = listOf(400, (i) => `Gaussian(V${i}|mean=0.0;stdev=1.0)`).join(" * ");
  await send("POST", `${url}/v1/models/slow/import`, listOf(50, () => `0.02*(${leaves})`).join(" + "));
  const request = {
    rows: listOf(2000, () => "").map((_, i) => ({ x0: i / 1000 })),
    landscape: { dimensions: 2, points: 101 },
  };
  return send("POST", `${url}/v1/models/slow/sharpness`, JSON.stringify(request));
}

/** Sends these behind a slow query, and returns the first reply. */
const crowd = (count: number, bytes: number) => async (url: string) => {
  slowQuery(url).catch(() => {});
  await sleep(3000);
  const body = Buffer.from('{"rows":[{}]}'.padEnd(bytes));
  const replies: Promise<Answer>[] = [];
  // In turn, so that it is the queue that fills and not the sockets.
  for (; replies.length < count; await sleep(bytes / 200_000)) replies.push(ask("marginal", () => body)(url));
  return Promise.any(replies);
};

async function fillJobQueue(url: string): Promise<Answer> {
  await upload(labels(2, 1000))(url);
  const endless = {
    dataset: "table",
    learner: "hclt",
    options: { epochs: 100_000, earlyStopping: false, batchSize: 1 },
  };
  await send("POST", `${url}/v1/models/m/train`, JSON.stringify({ ...endless, timeLimitSeconds: 3600 }));
  const submit = sample(1, { prefer: "respond-async" });
  for (let job = 0; job < most.waitingJobs; job++) await submit(url);
  return submit(url);
}

async function stayQuiet(url: string): Promise<Answer> {
  await once(connect(Number(new URL(url).port), "127.0.0.1").resume(), "close");
  return send("GET", `${url}/health/live`);
}

const trial = (limit: Trial["limit"], input: string, status: number, run: Trial["run"], says?: string): Trial => ({
  limit,
  input,
  status,
  run,
  says: says ?? (status >= 400 ? limit : undefined),
});

const megabyte = () => "x".repeat(MiB);
const longLines = () => gzipSync(`${"x".repeat(2 ** 15 - 1)}\n`.repeat(2 ** 9));
const emptyObjects = () => `{"format":"circuit-json","nodes":[${"{},".repeat(most.modelTextBytes / 3 - 20)}{}]}`;

export const trials: readonly Trial[] = [
  trial(
    "uploadBytes",
    "2 GiB and more, of unstated length",
    413,
    upload(() => repeated("c0\n", megabyte(), 2048)),
  ),
  trial(
    "decompressedBytes",
    "gzip of 8 GiB and more",
    413,
    upload(() => repeated(gzipSync("c0\n"), longLines(), 512)),
  ),
  trial(
    "workbookBytes",
    "a workbook of 100 MiB and more",
    413,
    upload(() => repeated(workbookStart, megabyte(), 100)),
  ),
  trial(
    "unpackedBytes",
    "gzip of 500 MiB and more of Parquet",
    413,
    upload(() => repeated(gzipSync("PAR1\x15"), gzipSync(megabyte()), 500)),
  ),
  trial(
    "tableRows",
    "50,000,000 rows",
    201,
    upload(() => repeated("c0\n", "1\n".repeat(1e6), 50)),
  ),
  trial(
    "tableRows",
    "one more",
    413,
    upload(() => repeated("c0\n1\n", "1\n".repeat(1e6), 50)),
  ),
  trial(
    "tableColumns",
    "10,000 columns of 1,000 rows",
    201,
    upload(() => repeated(header(10_000), row(10_000), 1000)),
  ),
  trial(
    "tableColumns",
    "one more",
    413,
    upload(() => repeated(header(10_001), row(10_001), 1000)),
  ),
  trial("tableCells", "an IDX header that claims more", 413, (url) =>
    send("PUT", `${url}/v1/datasets/table`, idxClaim),
  ),
  trial(
    "cellBytes",
    "100 cells of 1 MiB",
    201,
    upload(() => repeated("c0\n", row(1, megabyte()), 100)),
  ),
  trial(
    "cellBytes",
    "one cell of 500 MiB",
    413,
    upload(() => repeated("c0\n", megabyte(), 500)),
  ),
  trial(
    "rowBytes",
    "one row of 500 MiB",
    413,
    upload(() => repeated(header(1000), `${"x".repeat(MiB / 2)},`, 1000)),
  ),
  trial("storedCategories", "1,000,001 labels", 201, upload(labels(1_000_001, 3)), '"text"'),
  trial("modelledCategories", "training on 100,000 labels", 200, learn(labels(100_000, 5)), "succeeded"),
  trial(
    "trainingCells",
    "training on 40,000,000 cells",
    200,
    learn(() => repeated(header(100), row(100) + row(100, "0"), 200_000)),
    "trainingCells",
  ),
  trial(
    "modelFileBytes",
    "1 GiB and more, of unstated length",
    413,
    load(() => repeated("{", megabyte(), 1024)),
  ),
  trial(
    "modelTextBytes",
    "256 MiB and more of JSON",
    413,
    load(() => repeated(coin(0.5), " ".repeat(MiB), 256)),
  ),
  trial(
    "modelDepth",
    "100,000,000 brackets",
    413,
    load(() => `{"a":${"[".repeat(1e8)}`, "?format=circuit-json"),
  ),
  trial("jobMemoryBytes", "256 MiB of empty JSON objects", 413, load(emptyObjects)),
  trial("circuitNodes", "a PSDD of 10,100,000 nodes", 413, (url) =>
    send("POST", `${url}/v1/models/m/import`, manyLeaves(10_100_000), {
      "content-type": "multipart/form-data; boundary=b",
    }),
  ),
  trial(
    "circuitEdges",
    "a sum of 50,000,001 edges",
    413,
    load(() => manyEdges(most.circuitEdges + 1)),
  ),
  trial(
    "bodyBytes",
    "32 MiB and more",
    413,
    ask("marginal", () => repeated("{", " ".repeat(MiB), 32)),
  ),
  trial(
    "bodyDepth",
    "32 MiB of brackets",
    413,
    ask("marginal", () => "[".repeat(most.bodyBytes)),
  ),
  trial("bodyRows", "100,000 rows", 200, emptyRows(most.bodyRows)),
  trial("bodyRows", "32 MiB of empty rows", 413, emptyRows(11_000_000)),
  trial("replySamples", "100,000 samples", 200, sample(most.replySamples)),
  trial("replySamples", "one more", 413, sample(most.replySamples + 1)),
  trial("jobSamples", "10,000,000 samples", 200, sample(most.jobSamples, WAIT), "succeeded"),
  trial("jobSamples", "one more", 413, sample(most.jobSamples + 1, WAIT)),
  trial("replyBytes", "100,000 samples of 1 MB each", 413, async (url) => {
    await load(() => coin(0.5, "A".repeat(1e6)))(url);
    return send("POST", `${url}/v1/models/m/sample`, '{"count":100000}');
  }),
  trial("pageItems", "a page of 10,001", 422, (url) => send("GET", `${url}/v1/jobs?limit=10001`)),
  trial("waitingQueries", "2,100 queries behind a slow one", 503, crowd(2100, 100)),
  trial("waitingQueryBytes", "300 MiB of queries behind a slow one", 503, crowd(30, 10 * MiB)),
  trial("querySeconds", "a query that would take hours", 503, slowQuery),
  trial("waitingJobs", "10,001 jobs behind a slow one", 503, fillJobQueue),
  trial("idleSocketSeconds", "a silent connection, until it is closed", 200, stayQuiet),
];
