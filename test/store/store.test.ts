import { randomBytes } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import fc from "fast-check";
import { sql } from "kysely";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { Fault } from "../../src/errors.js";
import { CHUNK_BYTES, Chunks } from "../../store/chunks.js";
import { backUp } from "../../store/sqlite/backup.js";
import { SqliteEngine } from "../../store/sqlite/engine.js";
import { openStore, type Store } from "../../store/store.js";
import { newPlace, onPostgres, withDatabase } from "../support/databases.js";

let place;
let directory: string;
let file: string;
let store: Store;
beforeEach(async () => {
  place = await newPlace();
  directory = place.directory;
  file = join(directory, "sumprod.db");
  store = await openStore(place);
});
afterEach(async () => {
  await store.close();
  await place.remove();
});

const facts = { capabilities: [], properties: {}, size: {} };
const staged = (blob) => ({
  kind: "k",
  columns: [],
  facts,
  metrics: {},
  lineage: {},
  file: { id: blob, count: 1 },
  sha256: "",
});
const draft = (datasets = {}) => ({
  operation: "train",
  model: "m",
  pinned: { seed: 1, models: {}, datasets },
  request: { id: "request", count: 1 },
});
const trained = (blob) => ({ result: {}, model: { name: "m", staged: staged(blob) } });
const write = (...blobs) => Promise.all(blobs.map((blob) => store.chunks.writeBytes(blob, Uint8Array.of(1))));
const table = (blob) => ({
  rows: { id: blob, count: 1 },
  columns: [],
  warnings: [],
  digests: { bytes: "", rows: "", values: "" },
});
const died = { code: "worker-died", message: "" };

describe.skipIf(onPostgres)("SQLite's file", () => {
  test("one server at a time has the directory", async () => {
    await expect(openStore(place)).rejects.toThrow(/Another sumprod/);
    await store.close();
    store = await openStore(place);
  });

  test.each(["WAL", "DELETE"])("one from a newer release is refused, untouched, in journal mode %s", async (mode) => {
    await store.close();
    const upgrade = `PRAGMA journal_mode = ${mode}; INSERT INTO migrations VALUES ('9999-future', '')`;
    withDatabase({ directory }, (database) => database.exec(upgrade));
    const before = readFileSync(file);
    await expect(openStore(place)).rejects.toThrow(/newer release/);
    await expect(backUp(directory, join(directory, "copy"))).rejects.toThrow(/newer release/);
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  test("waiting for another writer does not block the thread", async () => {
    await write("blob");
    const other = new Sqlite(file).exec("BEGIN IMMEDIATE");
    setTimeout(() => other.exec("COMMIT").close(), 50);
    expect((await store.models.add("m", staged("blob"))).id).toBe("m@1");
  });

  test("a full disk is a fault of its own, and leaves the store whole", async () => {
    const engine = new SqliteEngine(directory);
    const { db } = engine;
    const chunks = new Chunks(engine);
    const kept = await chunks.writeBytes("kept", Buffer.from("kept"));
    await sql`PRAGMA max_page_count = 120`.execute(db);
    await expect(chunks.writeBytes("large", randomBytes(3 * CHUNK_BYTES))).rejects.toMatchObject({
      code: "storage-full",
    });
    await chunks.erase("large");
    await chunks.writeBytes("next", randomBytes(CHUNK_BYTES));
    expect(Buffer.from(await chunks.readBytes(kept)).toString()).toBe("kept");
    expect((await sql`PRAGMA integrity_check`.execute(db)).rows).toEqual([{ integrity_check: "ok" }]);
    await db.destroy();
  });
});

describe("chunks", () => {
  test("any range is read from just the chunks that hold it", async () => {
    const bounds = [0, 1, 4, 5, 12];
    for (const [i, start] of bounds.slice(0, -1).entries()) {
      await store.chunks.add("blob", { start, count: bounds[i + 1] - start, bytes: Uint8Array.of(i) });
    }
    const property = fc.asyncProperty(fc.nat(13), fc.integer({ min: 1, max: 14 }), async (from, length) => {
      const read = [];
      for await (const { bytes } of store.chunks.read({ id: "blob", count: 12 }, from, from + length))
        read.push(bytes[0]);
      expect(read).toEqual([0, 1, 2, 3].filter((i) => bounds[i] < from + length && bounds[i + 1] > from));
    });
    await fc.assert(property, { seed: 1 });
  });

  test("a missing chunk is an error, not a shorter blob", async () => {
    await store.chunks.add("blob", { start: 0, count: 1, bytes: Uint8Array.of(1) });
    await expect(store.chunks.readBytes({ id: "blob", count: 2 })).rejects.toMatchObject({ code: "corrupt-data" });
  });

  test.skipIf(onPostgres)("erasing leaves no trace in the file, and gives the space back", async () => {
    const bytes = Buffer.alloc(4.5 * CHUNK_BYTES, "a secret ");
    const blob = await store.chunks.writeBytes("secret", bytes);
    await store.chunks.writeBytes("after", Buffer.from("other"));
    expect(bytes.equals(await store.chunks.readBytes(blob))).toBe(true);
    await store.chunks.erase("secret");
    await store.shrink();
    expect(statSync(`${file}-wal`).size).toBe(0);
    expect(statSync(file).size).toBeLessThan(CHUNK_BYTES);
    expect(readFileSync(file).includes("a secret")).toBe(false);
  });

  test("strays are the blobs that nothing refers to", async () => {
    await write("model", "rows", "request", "lines", "orphan");
    await store.models.add("m", staged("model"));
    await store.datasets.add({ name: "d", fingerprint: "" }, table("rows"));
    await store.jobs.add(draft(), 9);
    await store.attempts.succeed(await store.attempts.claim(), {
      result: {},
      results: { lines: { id: "lines", count: 1 }, fields: [] },
    });
    await store.jobs.add(draft(), 9);
    expect(await store.chunks.strays()).toEqual(new Map([["orphan", 1]]));
  });

  test("a blob that something refers to is not erased", async () => {
    const blobs = await write("model", "rows", "request");
    await store.models.add("m", staged("model"));
    await store.datasets.add({ name: "d", fingerprint: "" }, table("rows"));
    await store.jobs.add(draft(), 9);
    for (const blob of blobs) {
      await store.chunks.erase(blob.id);
      expect(await store.chunks.readBytes(blob)).toEqual(Uint8Array.of(1));
    }
  });

  test("nothing comes to refer to a blob that is not whole", async () => {
    await write("request");
    await store.jobs.add(draft(), 9);
    const attempt = await store.attempts.claim();
    const holed = { id: "holed", count: 3 };
    for (const start of [0, 2]) await store.chunks.add(holed.id, { start, count: 1, bytes: Uint8Array.of(1) });
    const commits = [
      () => store.models.add("m", { ...staged(), file: holed }),
      () => store.datasets.add({ name: "d", fingerprint: "" }, { ...table(), rows: holed }),
      () => store.jobs.add({ ...draft(), request: holed }, 9),
      () => store.attempts.succeed(attempt, { result: {}, results: { lines: holed, fields: [] } }),
    ];
    for (const commit of commits) await expect(commit()).rejects.toThrow(Fault);
    await store.chunks.add(holed.id, { start: 1, count: 1, bytes: Uint8Array.of(1) });
    for (const commit of commits) await commit();
  });
});

describe("jobs", () => {
  beforeEach(() => write("request", "stale", "current", "twice", "late", "blob"));

  test("they are claimed once each, oldest first", async () => {
    const ids = [(await store.jobs.add(draft(), 9)).job.id, (await store.jobs.add(draft(), 9)).job.id];
    const claims = await Promise.all([1, 2, 3].map(() => store.attempts.claim()));
    expect(claims.map((attempt) => attempt?.job.id)).toEqual([...ids, undefined]);
  });

  test("an attempt that has lost its job can neither commit nor fail it", async () => {
    const { job } = await store.jobs.add(draft(), 9);
    const stale = await store.attempts.claim();
    await store.attempts.fail(stale, died, 3);
    const current = await store.attempts.claim();
    expect(await store.attempts.succeed(stale, trained("stale"))).toBe(false);
    await store.attempts.fail(stale, died);
    expect(await store.attempts.succeed(current, trained("current"))).toBe(true);
    expect(await store.attempts.succeed(current, trained("twice"))).toBe(false);
    // As after a commit whose reply was lost.
    expect(await store.attempts.succeed(current, trained("current"))).toBe(true);
    expect(await store.jobs.get(job.id)).toMatchObject({ status: "succeeded", result: { model: "m@1" } });
    expect(await store.models.get("m")).toMatchObject({ version: 1, file: { id: "current" } });
  });

  test("a cancelled job adds no version", async () => {
    const { job } = await store.jobs.add(draft(), 9);
    const attempt = await store.attempts.claim();
    await store.jobs.cancel(job.id);
    expect(await store.attempts.succeed(attempt, trained("late"))).toBe(false);
    expect(await store.models.everHeld("m")).toBe(false);
  });

  test("the version and the job's end commit together or not at all", async () => {
    await store.jobs.add(draft(), 9);
    const attempt = await store.attempts.claim();
    await expect(store.attempts.succeed(attempt, { ...trained("blob"), result: { unwritable: 1n } })).rejects.toThrow(
      /BigInt/,
    );
    expect(await store.models.everHeld("m")).toBe(false);
    expect((await store.jobs.get(attempt.job.id)).status).toBe("running");
  });

  test("a job is refused if its input was deleted after it was vetted", async () => {
    await expect(store.jobs.add(draft({ dataset: "gone@1" }), 9)).rejects.toMatchObject({ code: "not-found" });
    expect(await store.attempts.claim()).toBeUndefined();
  });
});
