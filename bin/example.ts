import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { InjectOptions } from "fastify";
import type { NamedKey } from "../routes/access/keys.js";
import type { Api, Service } from "../routes/api.js";

const NAME = "penguins";
const COMMON = { dataset: NAME, seed: 1, timeLimitSeconds: 5 };
/** The circuit comes last: once it is there, the example is whole. Its limit lets a slow machine learn the same one. */
const trainings = {
  "penguin-sex": { ...COMMON, learner: "boosted-trees", target: "sex" },
  [NAME]: { ...COMMON, timeLimitSeconds: 20 },
};
const QUESTION = { rows: [{ island: "Biscoe", body_mass_g: { gte: 4500 } }], targets: ["species"] };

/** On a server with keys, the example needs one too. It never leaves this process. */
export const exampleKey: NamedKey = { actor: "example", role: "admin", secret: randomUUID(), isUnlimited: true };

function send(app: Api, request: InjectOptions) {
  return app.inject({ ...request, headers: { ...request.headers, authorization: `Bearer ${exampleKey.secret}` } });
}

/**
 * Uploads and trains as any client would, once for each data directory: an example that was deleted stays deleted.
 * Tells whether the model is there to be asked.
 */
export async function learnExample(app: Api, { store }: Service): Promise<boolean> {
  if (!(await store.models.everHeld(NAME))) {
    console.log("Learning the example model...");
    const failure = await uploadAndTrain(app);
    if (failure) app.log.warn(`The example model was not learned. ${failure}`);
  }
  return (await send(app, { url: `/v1/models/${NAME}` })).statusCode === 200;
}

/** Returns what went wrong, if anything did. */
async function uploadAndTrain(app: Api): Promise<string | undefined> {
  const path = createRequire(import.meta.url).resolve("@observablehq/sample-datasets/penguins.csv");
  const upload = await send(app, { method: "PUT", url: `/v1/datasets/${NAME}`, payload: await readFile(path) });
  if (upload.statusCode >= 400) return upload.json().detail;

  for (const [model, request] of Object.entries(trainings)) {
    const failure = await train(app, model, request);
    if (failure) return failure;
  }
  return undefined;
}

async function train(app: Api, model: string, payload: object): Promise<string | undefined> {
  // With the key, a start that was interrupted here picks its job up again.
  const headers = { prefer: "wait=120", "idempotency-key": `sumprod-example-${model}` };
  const reply = await send(app, { method: "POST", url: `/v1/models/${model}/train`, headers, payload });
  const { id, status, error, detail } = reply.json();
  if (status === "failed" || status === "cancelled") await send(app, { method: "DELETE", url: `/v1/jobs/${id}` });
  return status === "succeeded" ? undefined : (detail ?? error?.message ?? `Its job is ${status}.`);
}

export function exampleCurl(url: string, hasKeys: boolean): string {
  const headers = `${hasKeys ? '-H "authorization: Bearer $KEY" ' : ""}-H 'content-type: application/json'`;
  return `curl ${url}/v1/models/${NAME}/conditional ${headers} -d '${JSON.stringify(QUESTION)}'`;
}
