import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { breakingChanges, breakingLearners } from "../support/breaking-changes.js";
import { fixedLimits, publicNames, recordedJson, recordedReleases } from "../support/releases.js";
import { startServer } from "../support/server.js";

let server;
let names;
beforeAll(async () => {
  server = await startServer();
  names = await publicNames(server);
});
afterAll(() => server.stop());

test("the package's version has been recorded", () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(recordedReleases(), "Run: npm run record-release").toContain(version);
});

test("names of every sort are found", () => {
  const oneOfEach = [
    "client export createClient",
    "client export Job",
    "client method wait",
    "command sumprod jobs cancel",
    "error code not-found (not-found)",
    "exit code 3 jobFailed",
    "field compress metrics.edges",
    "field encode of autoencoder options.mode=sample",
    "flag sumprod backup --data-dir",
    "flag sumprod serve --port",
    "flag sumprod train --quiet",
    "limit bodyBytes",
    "metric sumprod_jobs_total counter",
    "metric sumprod_jobs_total{status}",
    "package ./client",
    "variable SUMPROD_API_KEY",
  ];
  expect(oneOfEach.filter((name) => !names.includes(name))).toEqual([]);
});

describe.each(recordedReleases())("what was written for release %s", (release) => {
  test("can use every route as before", async () => {
    expect(breakingChanges(recordedJson(release, "openapi"), (await server.get("/openapi.json")).body)).toEqual([]);
  });

  test("can use every learner's options as before", async () => {
    const { items } = (await server.get("/v1/learners")).body;
    expect(breakingLearners(recordedJson(release, "learners"), items)).toEqual([]);
  });

  test("meets no lower limit", () => {
    const lowered = Object.entries(recordedJson(release, "limits")).filter(
      ([name, old]) => !(fixedLimits[name] >= old),
    );
    expect(lowered).toEqual([]);
  });

  test("finds every command, flag, variable, limit, metric, error code and export", () => {
    expect(recordedJson(release, "names").filter((name) => !names.includes(name))).toEqual([]);
  });
});
