import { expect } from "vitest";

let tables = 0;

/** Row `i` is the `i % 4`th of xu, xv, yu, yv. Its `id`s are new each time, so no two tables share a ledger. */
export function freshTable(rows = 40) {
  const table = tables++;
  const line = (i) => `t${table}r${i},${"xy"[(i >> 1) & 1]},${"uv"[i & 1]}\n`;
  return `id,A,B\n${Array.from({ length: rows }, (_, i) => line(i)).join("")}`;
}

export const pairColumns = [
  { name: "A", type: "categorical", categories: ["x", "y"] },
  { name: "B", type: "categorical", categories: ["u", "v"] },
];

export async function uploadPrivate(server, name, epsilon, file = freshTable(), query = {}) {
  const reply = await server.upload(name, file, { epsilon, header: true, ...query });
  expect(reply.status, reply.body.detail).toBe(201);
  return file;
}

/** Submits a job on a `freshTable`, for a model with the dataset's name. */
export function spend(server, dataset, epsilon, fields = {}, headers = {}) {
  return server.post(`/v1/models/${dataset}/dp-train`, { dataset, epsilon, columns: pairColumns, ...fields }, headers);
}

/** Waits for the job to succeed, and returns the version that it made. */
export async function trainPrivate(server, name, request) {
  const { body } = await server.runJob(`/v1/models/${name}/dp-train`, { dataset: name, ...request });
  expect(body.status, JSON.stringify(body)).toBe("succeeded");
  return (await server.get(`/v1/models/${body.model}`)).body;
}

export async function budgetOf(server, dataset) {
  return (await server.get(`/v1/datasets/${dataset}/budget`)).body;
}
