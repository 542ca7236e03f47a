import { expect, inject, onTestFinished, test, vi } from "vitest";
import { defaultLimits } from "../../src/limits.js";
import { openStore } from "../../store/store.js";
import { newPlace } from "../support/databases.js";

const CHUNKS = 30;

/** A writer whose second thread joins the store with these settings, and a way to write a blob with it. */
async function writerWith(settings) {
  // Threads cannot load TypeScript.
  const { withChunkWriter } = await import(`${inject("built")}/workers/chunk-writer.js`);
  const place = await newPlace();
  const store = await openStore({ directory: place.directory });
  onTestFinished(() => store.close().then(place.remove));
  const environment = { store: { ...store, location: { ...store.location, ...settings } }, limits: defaultLimits };
  const ownWrites = vi.spyOn(store.chunks, "add");
  let blobs = 0;
  async function write(finish = () => {}, count = CHUNKS) {
    const id = `blob-${blobs++}`;
    ownWrites.mockClear();
    const outcome = await withChunkWriter(id, environment, async (add) => {
      for (let start = 0; start < count; start++) await add({ start, count: 1, bytes: Uint8Array.of(start) });
      finish();
    }).catch((error) => error);
    return { blob: { id, count }, outcome, wasHelped: ownWrites.mock.calls.length < count };
  }
  return { store, write };
}

test("once the second thread helps, every chunk is still written by the end, even if that is a failure", async () => {
  const { store, write } = await writerWith({});
  await expect.poll(async () => (await write()).wasHelped).toBe(true);
  const broken = new Error("The file is broken.");
  const fail = () => {
    throw broken;
  };
  for (const [finish, outcome] of [[], [fail, broken]]) {
    const { blob, ...rest } = await write(finish);
    expect(rest).toEqual({ outcome, wasHelped: true });
    expect([...(await store.chunks.readBytes(blob))]).toEqual([...Array(CHUNKS).keys()]);
  }
});

test("a write that fails on the second thread fails its blob, and no other", async () => {
  const { write } = await writerWith({ reserveBytes: 2 ** 60 });
  await expect.poll(async () => (await write()).outcome).toMatchObject({ code: "storage-full" });
  expect(await write(undefined, 0)).toMatchObject({ outcome: undefined });
});
