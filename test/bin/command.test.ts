import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSettings } from "../../bin/settings.js";
import { defaultLimits } from "../../src/limits.js";
import { runCommand } from "../support/server.js";
import { ownServer } from "../support/service-fixtures.js";

async function outcome(args, env) {
  const { stdout, stderr, closed } = runCommand(args, env);
  return { code: await closed, stdout: stdout.join("\n"), stderr: stderr.join("\n") };
}

test("by default the server is on loopback, and a flag wins over its variable", () => {
  expect(readSettings([], {})).toMatchObject({ port: 8080, host: "127.0.0.1", limits: defaultLimits });
  const env = {
    PORT: "0",
    SUMPROD_WORKERS: "3",
    SUMPROD_DATA_DIR: "/data",
    SUMPROD_LIMITS: "bodyRows=5, querySeconds=0.5",
  };
  expect(readSettings(["--workers", "2", "--limit", "bodyRows=6"], env)).toMatchObject({
    port: 0,
    workers: 2,
    dataDirectory: "/data",
    limits: { bodyRows: 6, querySeconds: 0.5 },
  });
});

test.each([
  [["--port", "http"], {}, /port must be a whole number/],
  [["--workers", "0"], {}, /Workers must be/],
  [["--limit", "rows=1"], {}, /no limit "rows".*bodyRows/],
  [["--limit", "bodyRows"], {}, /bodyRows must be/],
  [["--limit", "querySeconds=-1"], {}, /querySeconds must be/],
  [["--colour"], {}, /--colour/],
  [["--role", "chief"], {}, /api, worker/],
  [["--role", "worker"], {}, /SUMPROD_DATABASE_URL/],
  [[], { SUMPROD_ROLE: "api" }, /SUMPROD_DATABASE_URL/],
])("%j with %j is refused", (args, env, message) => {
  expect(() => readSettings(args, env)).toThrow(message);
});

test("the manual lists every limit", () => {
  const manual = readFileSync("docs/service/running.md", "utf8");
  expect(Object.keys(defaultLimits).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test("the command gives help and its version", async () => {
  expect(await outcome(["--help"])).toMatchObject({ code: 0, stdout: expect.stringContaining("--data-dir") });
  expect((await outcome(["--version"])).stdout).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
  expect(await outcome(["dance"])).toMatchObject({ code: 1, stderr: expect.stringContaining('no command "dance"') });
});

test("a directory or a port that is taken is one clear line", async () => {
  const { directory, url } = await ownServer();
  const [sameDirectory, samePort] = await Promise.all([
    outcome(["serve"], { PORT: "0", SUMPROD_DATA_DIR: directory }),
    outcome(["serve"], {
      PORT: new URL(url).port,
      SUMPROD_DATA_DIR: join(directory, "other"),
      SUMPROD_LOG_LEVEL: "warn",
    }),
  ]);
  expect(sameDirectory).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^sumprod: Another sumprod is using.*$/),
  });
  expect(samePort).toMatchObject({ code: 1, stderr: expect.stringMatching(/^sumprod: Port \d+ is in use.*$/) });
});
