import { SEED } from "../kit/bench.js";
import type { Client } from "../kit/client.js";
import { generatedRows } from "../kit/generated-rows.js";

export const LARGE_ROWS = 1_000_000;

export const ONE_ROW = JSON.stringify({ rows: [{ kind: "b", count: 7, length: 1.5 }] });

/** Learns `bench@1` from generated rows, with the default learner. */
export async function defaultModel(client: Client): Promise<string> {
  return (await client.train({ dataset: await client.uploadSheet(generatedRows(2000)), seed: SEED })).model;
}

export function moveAlias(client: Client, name: string, version: number): Promise<unknown> {
  return client.json(`/v1/models/${name}/aliases/live`, { method: "PUT", body: JSON.stringify({ version }) });
}
