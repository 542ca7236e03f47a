// Connections that go silent, where a restart would close them.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import pg from "pg";
import { pino } from "pino";
import { expect, onTestFinished, test, vi } from "vitest";
import { LOCKS } from "../../store/postgres/connection.js";
import { openStore } from "../../store/store.js";
import { newPlace } from "../support/databases.js";

async function ownPlace() {
  const place = await newPlace();
  onTestFinished(place.remove);
  return place;
}

async function ownStore({ directory, databaseUrl }) {
  const store = await openStore({ directory, databaseUrl });
  onTestFinished(() => store.close());
  return store;
}

/** A store whose connection passes nothing on once it has tried to send what `fallsSilent` picks. */
async function storeBehind(fallsSilent) {
  const place = await ownPlace();
  await (await openStore(place)).close();
  const url = new URL(place.databaseUrl);
  const { hostname, port } = url;
  const proxy = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: hostname, port, noDelay: true }).on("error", () => {});
    let isSilent = false;
    far.pipe(near.on("error", () => {}).on("close", () => far.destroy()));
    near.on("data", (bytes) => {
      isSilent ||= fallsSilent(bytes.toString("latin1"));
      if (!isSilent) far.write(bytes);
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  url.port = proxy.address().port;
  url.searchParams.set("query_timeout", "1500");
  return ownStore({ ...place, databaseUrl: url.href });
}

function takerFor(taken = []) {
  return {
    self: { instance: "one", release: "1" },
    log: pino({ level: "silent" }),
    untilRoom: async () => {},
    wantsShares: () => false,
    takeJob: async (id) => taken.push(id) > 0,
  };
}

async function addJob(store) {
  const request = await store.chunks.writeBytes("request", Uint8Array.of(1));
  const pinned = { seed: 1, models: {}, datasets: {} };
  return (await store.jobs.add({ operation: "train", model: "m", pinned, request }, 10)).job.id;
}

test("work is still handed out after the queue's connection has gone silent", async () => {
  let silenced = 0;
  const store = await storeBehind((text) => text.includes("skip locked") && silenced++ < 2);
  const taken = [];
  const dispenser = await store.dispense(takerFor(taken));
  onTestFinished(() => dispenser.stop());
  const id = await addJob(store);
  await expect.poll(() => taken).toEqual([id]);
});

test("stopping while the queue waits for a silent connection does not crash the process", async () => {
  const unhandled = vi.fn();
  process.on("unhandledRejection", unhandled);
  onTestFinished(() => void process.off("unhandledRejection", unhandled));
  let isListening = false;
  const store = await storeBehind((text) => {
    const isListen = text.includes('LISTEN "jobs:insert"');
    isListening ||= isListen;
    return isListen;
  });
  const dispenser = await store.dispense(takerFor());
  await expect.poll(() => isListening).toBe(true);
  await dispenser.stop();
  // Until the last statement on that connection has timed out.
  await setTimeout(2000);
  expect(unhandled).not.toHaveBeenCalled();
});

test("an instance that stalls in the middle of a statement loses the write lock", async () => {
  const place = await ownPlace();
  const store = await ownStore(place);
  const stalled = new pg.Client(place.databaseUrl).on("error", () => {});
  onTestFinished(() => stalled.end());
  await stalled.connect();
  await stalled.query(`BEGIN; SET LOCAL idle_in_transaction_session_timeout = 2000;
    SELECT pg_advisory_xact_lock(${LOCKS.write})`);
  // The first message of a statement, and none of the rest.
  stalled.connection.parse({ text: "SELECT 1" });

  await expect(addJob(store)).rejects.toMatchObject({ code: "overloaded" });
  expect(await store.jobs.get(await addJob(store))).toMatchObject({ status: "queued" });
});
