import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Pool } from "../../workers/pool/pool.js";

/** A pool of one worker that does nothing unless told, and has been handed three works together. */
async function withBatch() {
  const orders = [];
  const worker = {};
  const spawn = ({ report, exit }) => {
    Object.assign(worker, { report, exit });
    queueMicrotask(() => report({ type: "ready" }));
    return { pid: 0, send: (order) => orders.push(order), kill: () => queueMicrotask(() => exit("killed")) };
  };
  const pool = new Pool({ spawn, size: 1, deadline: { seconds: 0, fault() {} }, log: { info() {}, error() {} } });
  onTestFinished(() => pool.close());
  const runs = ["a", "b", "c"].map((input) => pool.run("operation", input, { company: "same" }));
  const outcomes = Promise.all(runs.map(({ result }) => result.catch(({ code }) => code)));
  await turn();
  expect(orders).toMatchObject([{ task: "together", input: ["a", "b", "c"] }]);
  return { pool, worker, orders, runs, outcomes };
}

test("a batch is stopped once all its clients have left, and not before", async () => {
  const { worker, orders, runs, outcomes } = await withBatch();
  runs[0].cancel();
  runs[2].cancel();
  expect(orders).toHaveLength(1);
  runs[1].cancel();
  expect(orders.slice(1)).toEqual([{ type: "cancel", id: orders[0].id }]);
  worker.report({ type: "failed", code: "cancelled", message: "" });
  expect(await outcomes).toEqual(["cancelled", "cancelled", "cancelled"]);
});

test("after a batch has killed its worker, only the one to blame fails", async () => {
  const { worker, orders, outcomes } = await withBatch();
  worker.exit("crashed");
  for (let alone = 0; alone < 3; alone++) {
    await turn();
    const { input } = orders.at(-1);
    if (input === "b") worker.exit("crashed");
    else worker.report({ type: "done", output: input.toUpperCase() });
  }
  expect(await outcomes).toEqual(["A", "worker-died", "C"]);
});

test("closing the pool answers everyone in a batch", async () => {
  const { pool, outcomes } = await withBatch();
  await pool.close();
  expect(await outcomes).toEqual(["shutting-down", "shutting-down", "shutting-down"]);
});
