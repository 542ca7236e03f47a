import { afterAll, beforeAll, expect, test } from "vitest";
import { FUZZ_LIMITS, fuzzTarget } from "../bench/production/fuzz/fuzz.js";
import { formOf, stockServer } from "../bench/production/fuzz/stock.js";
import { targetsFor } from "../bench/production/fuzz/targets.js";
import { formats } from "../openapi/features/index.js";
import { startServer } from "./support/server.js";

let server;
let stock;
beforeAll(async () => {
  server = await startServer({ limits: FUZZ_LIMITS });
  stock = await stockServer(server.url);
});
afterAll(() => server.stop());

test("every format that can be read has samples, which are sound before they are damaged", async () => {
  const without = formats.map(({ name }) => name).filter((name) => !stock.samples.has(name));
  expect(without).toEqual(["native-without-rows", "vtree", "dot", "sdd-vtree"]);
  for (const sample of [...stock.samples.values()].flat()) {
    // An edge list without a header has nothing to be recognised by.
    const query = sample.format === "edge-list" ? "?format=edge-list" : "";
    const { status, body } = await server.post(`/v1/models/sound/import${query}`, formOf(sample));
    expect(status, body.detail).toBe(201);
  }
});

// `bench/` runs the same cases, and a great many more.
test.each([
  ["Model files", 5],
  ["Operations", 5],
  ["Training", 10],
  ["Headers and URLs", 15],
])("%s: damage is taken or refused, and is never the server's fault", async (group, cases) => {
  const tallies = [];
  for (const target of targetsFor(stock)) {
    if (target.group === group) tallies.push(await fuzzTarget(server.url, target, cases));
  }
  expect(tallies.flatMap(({ faults }) => faults)).toEqual([]);
  expect(tallies.some(({ accepted }) => accepted > 0) && tallies.some(({ refused }) => refused > 0)).toBe(true);
});
