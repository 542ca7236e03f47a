import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Fault } from "../../src/errors.js";
import { JobRun } from "../../workers/jobs/run.js";
import { Pool } from "../../workers/pool/pool.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const ROWS = 20_000;

/** Workers that take 10 ms for a row, and 5 s to open a job's model unless it was the last that they used. */
function slowToOpen(size, seconds = 86_400) {
  const opened = [];
  const spawn = ({ report }) => {
    let held;
    queueMicrotask(() => report({ type: "ready" }));
    const send = ({ type, task, input }) => {
      if (type !== "run") return;
      const { attempt, span: { from, to } = { from: 0, to: 16 }, whole } = input;
      if (whole) return queueMicrotask(() => report({ type: "done", output: whole }));
      const seconds = (held === attempt ? 0 : 5) + (to - from) / 100;
      if (held !== attempt) opened.push(attempt);
      held = attempt;
      const shape = { children: new Map([[`from ${from}`, { children: new Map() }]]) };
      const part = { from, to, seconds, failedRows: to - from, shape, warnings: ["again"] };
      const output = task === "job" ? { first: part, total: ROWS } : part;
      setTimeout(() => report({ type: "done", output }), 1000 * seconds);
    };
    return { pid: 0, kill() {}, send };
  };
  const deadline = { seconds, fault: () => new Fault("timed-out", "") };
  return { opened, pool: new Pool({ spawn, size, deadline, log: { info() {} } }) };
}

async function secondsFor(work) {
  const start = performance.now();
  const ended = work.then(() => (performance.now() - start) / 1000);
  await vi.runAllTimersAsync();
  return ended;
}

test.each([
  [2, 1],
  [2, 2],
  [4, 3],
])("%i workers keep to their jobs and stay busy, with %i at once", async (size, jobs) => {
  const { pool, opened } = slowToOpen(size);
  const runs = Array.from({ length: jobs }, (_, job) => new JobRun(pool, job, () => {}).result);
  const ideal = (jobs * ROWS) / 100 / size;
  expect(await secondsFor(Promise.all(runs))).toBeLessThan(1.2 * ideal);
  expect(opened.length).toBeLessThanOrEqual(jobs * size);
});

test("parts are joined once each, in the order of their rows", async () => {
  const { result } = new JobRun(slowToOpen(3).pool, "job", () => {});
  await secondsFor(result);
  const whole = await result;
  expect(whole).toMatchObject({ from: 0, to: ROWS, failedRows: ROWS, warnings: ["again"] });
  const starts = [...whole.shape.children.keys()].map((key) => Number(key.slice("from ".length)));
  expect(starts.length).toBeGreaterThan(50);
  expect(starts).toEqual(starts.toSorted((a, b) => a - b));
});

test("the deadline is for the whole job, though no part comes near it", async () => {
  const { result } = new JobRun(slowToOpen(2, 30).pool, "job", () => {});
  const failure = result.catch((fault) => fault);
  expect(await secondsFor(failure)).toBeLessThan(33);
  expect(await failure).toMatchObject({ code: "timed-out" });
});
