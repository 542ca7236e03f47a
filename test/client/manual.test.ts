import { execFile, spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { startServer } from "../support/server.js";

const directory = mkdtempSync(join(tmpdir(), "sumprod-manual-"));
let server;
beforeAll(async () => {
  server = await startServer();
  const penguins = createRequire(import.meta.url).resolve("@observablehq/sample-datasets/penguins.csv");
  copyFileSync(penguins, join(directory, "penguins.csv"));
});
afterAll(async () => {
  await server.stop();
  rmSync(directory, { recursive: true });
});

/** The page's first block that starts so, turned to the server under test. */
function block(page, start) {
  const text = readFileSync(`docs/${page}`, "utf8");
  const code = text.split("```").find((part) => part.startsWith(start));
  const program = code.slice(code.indexOf("\n")).replaceAll("http://localhost:8080", server.url);
  expect(program).not.toContain("localhost");
  return program;
}

async function run(program, ...args) {
  const env = { PATH: process.env.PATH, SUMPROD_URL: server.url, no_proxy: "*" };
  return (await promisify(execFile)(program, args, { cwd: directory, env })).stdout;
}

test("the JavaScript example runs as written", async () => {
  const client = pathToFileURL(join(inject("built"), "client/index.js"));
  const program = block("clients/typescript.md", "js").replace("sumprod/client", client);
  expect(await run(process.execPath, "--input-type=module", "-e", program)).toMatch(/^Gentoo\n.*suggested/s);
});

test("the commands run as written", async () => {
  const command = `sumprod() { "${process.execPath}" "${inject("built")}/bin/sumprod.js" "$@"; }`;
  const stdout = await run("sh", "-ec", command + block("clients/command-line.md", "sh\nsumprod upload"));
  expect(stdout).toMatch(/mode: Chinstrap.*Wrote 344 results.*copy@1/s);
});

const python = process.env.PYTHON ?? "python3";
test.skipIf(spawnSync(python, ["-c", "import pandas"]).status !== 0)("the Python example runs as written", async () => {
  expect(await run(python, "-c", block("clients/typescript.md", "python"))).toMatch(/^\d\d gaps before, 0 after/);
});
