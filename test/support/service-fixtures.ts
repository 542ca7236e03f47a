import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { countOf } from "./databases.js";
import { startServer } from "./server.js";

export { withDatabase } from "./databases.js";

const columns = [
  { name: "A", type: "categorical", categories: ["x", "y"] },
  { name: "B", type: "categorical", categories: ["u", "v"] },
];

function twoComponents(weights, [a0, b0], [a1, b1]) {
  const leaf = (column, probabilities) => ({ type: "categorical", column, probabilities });
  const nodes = [
    ...[leaf("A", a0), leaf("B", b0), leaf("A", a1), leaf("B", b1)],
    { type: "product", children: [0, 1] },
    { type: "product", children: [2, 3] },
    { type: "sum", children: [4, 5], weights },
  ];
  return { format: "circuit-json", columns, nodes };
}

const even = [0.5, 0.5];
const [rare, common] = [
  [0.1, 0.9],
  [0.8, 0.2],
];
const [first, second] = [
  [1, 0],
  [0, 1],
];

/** xu .182, xv .158, yu .438, yv .222 */
export const mix = twoComponents([0.6, 0.4], [even, even], [rare, common]);
/** xu .40, xv 0, yu .27, yv .33 */
export const det = twoComponents([0.4, 0.6], [first, first], [second, [0.45, 0.55]]);

/** One categorical column with P(A = x) = p, so that an answer tells which model gave it. */
export function coin(p, name = "A") {
  const nodes = [{ type: "categorical", column: name, probabilities: [p, 1 - p] }];
  return { format: "circuit-json", columns: [{ ...columns[0], name }], nodes };
}

/** Row `i` is the `i % 4`th of xu, xv, yu, yv, with an `id` of `r<i>`. */
export function pairsCsv(rows) {
  return `id,A,B\n${Array.from({ length: rows }, (_, i) => `r${i},${"xy"[(i >> 1) & 1]},${"uv"[i & 1]}\n`).join("")}`;
}

export async function probabilityOfX(server, model) {
  const { body } = await server.post(`/v1/models/${model}/marginal`, { rows: [{ A: "x" }] });
  return body.results?.[0].probability ?? body;
}

/** A server that stops when the test ends. */
export async function ownServer(options) {
  const server = await startServer(options);
  onTestFinished(server.stop);
  return server;
}

export const asJob = { prefer: "respond-async" };

/** Starts a job that samples from `model`, by default for longer than any test lasts, and waits until it has got somewhere. */
export async function startSampling(server, model, count = 10_000_000) {
  const { body } = await server.post(`/v1/models/${model}/sample`, { count, seed: 1 }, asJob);
  await untilUnderWay(server, body.id);
  return body.id;
}

export async function untilUnderWay(server, id) {
  await expect.poll(async () => (await server.get(`/v1/jobs/${id}`)).body.progress.fraction).toBeGreaterThan(0);
}

/** The processes that a lane has started, oldest first. */
export function workerPids(server, lane) {
  return server.logs().flatMap((line) => (line.lane === lane && line.msg === "worker started" ? [line.workerPid] : []));
}

/** The files in a server's spool. In a cluster each instance has a folder of its own. */
export const spooledBy = ({ directory, databaseUrl }) =>
  readdirSync(join(directory, databaseUrl ? "instance-1" : "", "spool"));

export const storedBlobs = (server) => countOf(server, "chunks", "DISTINCT blob");

export function problem(status, code, detail = /./) {
  return {
    status,
    headers: { "content-type": expect.stringContaining("application/problem+json") },
    body: { status, code, detail: expect.stringMatching(detail) },
  };
}

/** Follows `next` to the end, and returns the pages' bodies. */
export async function allPages(server, path) {
  const pages = [(await server.get(path)).body];
  while (pages.at(-1).next) pages.push((await server.get(`${path}&cursor=${pages.at(-1).next}`)).body);
  return pages;
}
