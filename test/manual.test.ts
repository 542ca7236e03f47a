import { execFile } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it } from "vitest";
import { idx, times } from "./data/fixtures.js";
import { startServer } from "./support/server.js";

let server;
beforeAll(async () => {
  server = await startServer({ example: true });
  // Stand-ins for the files of MNIST.
  const pixels = times(12 * 28 * 28, (at) => (at * 37) % 256);
  writeFileSync(join(server.directory, "t10k-images-idx3-ubyte.gz"), gzipSync(idx(0x08, [12, 28, 28], pixels)));
  writeFileSync(
    join(server.directory, "t10k-labels-idx1-ubyte.gz"),
    gzipSync(
      idx(
        0x08,
        [12],
        times(12, (at) => at % 3),
      ),
    ),
  );
});
afterAll(() => server.stop());

/** Every command on a method's page. Elsewhere, each block of shell that is one request to the server. */
function requestsIn(page) {
  const text = readFileSync(new URL(`../${page}`, import.meta.url), "utf8");
  const blocks = [...text.matchAll(/```sh\n([^`]*)```/g)].map(([, block]) => block);
  if (page.startsWith("docs/methods/")) return blocks.flatMap((block) => block.split(/\n(?=curl)/));
  return blocks.filter((block) => block.startsWith("curl localhost:8080") && !block.includes("\ncurl"));
}

it.each([
  "README.md",
  "docs/reference/queries.md",
  "docs/learners/auto.md",
  "docs/tasks/updating.md",
  "docs/learners/fitting.md",
  "docs/learners/standard-structures.md",
  "docs/tasks/compressing.md",
  "docs/reference/circuit-files.md",
  "docs/tasks/predictions.md",
  "docs/tasks/outliers.md",
  "docs/tasks/synthetic-data.md",
  "docs/learners/regression-circuits.md",
  "docs/learners/linear-models.md",
  ...readdirSync(new URL("../docs", import.meta.url), { recursive: true })
    .filter((page) => /^methods.+\.md$/.test(page))
    .map((page) => `docs/${page}`),
])("the requests in %s run as written", async (page) => {
  const requests = requestsIn(page);
  expect(requests.length).toBeGreaterThan(0);
  for (const request of requests) {
    expect(request).toContain(" localhost:8080/");
    const command = request.replace("localhost:8080", `-sS --noproxy '*' --fail-with-body ${server.url}`);
    const { stdout } = await promisify(execFile)("sh", ["-c", command], { cwd: server.directory });
    const { model, dataset } = JSON.parse(stdout);
    expect(model ?? dataset, request).toMatch(/@\d+$/);
    expect(stdout, request).not.toContain('"error"');
  }
});
