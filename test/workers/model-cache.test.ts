import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { formats } from "../../openapi/features/index.js";
import { openStore, type Store } from "../../store/store.js";
import { ModelCache } from "../../workers/models/model-cache.js";
import { stageModel } from "../../workers/models/stored-models.js";
import { entryNamed } from "../../workers/task.js";
import { coin, ownServer, probabilityOfX } from "../support/service-fixtures.js";

const directory = mkdtempSync(join(tmpdir(), "sumprod-test-"));
let store: Store;

beforeAll(async () => {
  store = await openStore({ directory });
  const format = await entryNamed(formats, "circuit-json").load();
  for (const name of ["a", "b", "c"]) {
    const model = format.read({ files: [{ bytes: Buffer.from(JSON.stringify(coin(0.5))) }], metadata: {}, warn() {} });
    await store.models.add(name, await stageModel(store, name, model, { metrics: {}, lineage: {} }));
  }
});
afterAll(async () => {
  await store.close();
  rmSync(directory, { recursive: true });
});

async function use(cache, id) {
  const { model } = await cache.open(id);
  cache.trim();
  return model;
}

test("the least recently used model makes room", async () => {
  const bytes = (await use(new ModelCache(store, 0), "a@1")).bytes();
  const cache = new ModelCache(store, 2.5 * bytes);
  const [a, b] = [await use(cache, "a@1"), await use(cache, "b@1")];
  await use(cache, "a@1");
  await use(cache, "c@1");
  expect(await use(cache, "a@1")).toBe(a);
  expect(await use(cache, "b@1")).not.toBe(b);
});

test("models that one task uses together stay, however small the limit, until another needs the room", async () => {
  const cache = new ModelCache(store, 0);
  const usePair = async () => [(await cache.open("a@1")).model, await use(cache, "b@1")];
  const [a, b] = await usePair();
  // After a task that opens none.
  cache.trim();
  const again = await usePair();
  expect([again[0] === a, again[1] === b]).toEqual([true, true]);
  await use(cache, "c@1");
  expect(await use(cache, "b@1")).not.toBe(b);
});

test("a deleted model is let go at once", async () => {
  const cache = new ModelCache(store, Infinity);
  const [a, b] = [await use(cache, "a@1"), await use(cache, "b@1")];
  cache.forget("a");
  expect(await use(cache, "a@1")).not.toBe(a);
  expect(await use(cache, "b@1")).toBe(b);
});

test("fifty models under a small limit are reloaded with the same answers", async () => {
  const server = await ownServer({ workers: 2, limits: { modelCacheBytes: 1 } });
  const chances = Array.from({ length: 50 }, (_, i) => (i + 1) / 64);
  for (const p of chances) await server.importModel("coin", coin(p));
  const askAll = () => Promise.all(chances.map((_, i) => probabilityOfX(server, `coin@${i + 1}`)));
  const answers = await askAll();
  expect(answers).toEqual(chances.map((p) => expect.closeTo(p, 12)));
  expect(await askAll()).toEqual(answers);
});
