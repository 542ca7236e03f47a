import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../store/store.js";
import { newPlace, runSql } from "../support/databases.js";

test("jobs are still accepted once the queue has used all its 32-bit numbers", async () => {
  const place = await newPlace();
  onTestFinished(place.remove);
  const store = await openStore(place);
  onTestFinished(() => store.close());
  await runSql(place, "SELECT setval(pg_get_serial_sequence('sumprod_queue._private_tasks', 'id'), 2147483646)");

  const request = await store.chunks.writeBytes("request", Uint8Array.of(1));
  const draft = { operation: "train", model: "m", pinned: { seed: 1, models: {}, datasets: {} }, request };
  for (let i = 0; i < 3; i++) await store.jobs.add(draft, 10);
  expect(await runSql(place, "SELECT id FROM sumprod_queue.jobs")).toHaveLength(3);
});
