// Installs the package outside the checkout, and uses it as a newcomer would.
// By default it installs what `npm pack` makes. With --git it installs the last commit from a git URL, which takes minutes.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { withServer } from "./with-server.js";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const project = mkdtempSync(join(tmpdir(), "sumprod-package-"));
process.on("exit", () => rmSync(project, { recursive: true, force: true }));
process.chdir(project);
writeFileSync("package.json", '{"private": true, "type": "module"}');

const run = (program, args, options) => execFileSync(program, args, { stdio: "inherit", ...options });
const install = (...args) => run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...args]);

if (process.argv.includes("--git")) install(`git+${pathToFileURL(checkout)}`);
else {
  run("npm", ["pack", "--loglevel=warn", "--pack-destination", project], { cwd: checkout });
  // Compiling SQLite takes minutes, so the same version borrows the checkout's binary.
  const sqlite = "node_modules/better-sqlite3";
  const { version } = JSON.parse(readFileSync(join(checkout, sqlite, "package.json"), "utf8"));
  const tarball = readdirSync(".").find((file) => file.endsWith(".tgz"));
  install("--ignore-scripts", `./${tarball}`, `better-sqlite3@${version}`);
  const binary = `${sqlite}/build/Release/better_sqlite3.node`;
  const unbuilt = spawnSync("node_modules/.bin/sumprod", ["serve", "--port", "0"], {
    encoding: "utf8",
    timeout: 60_000,
  });
  assert.match(unbuilt.stderr, /npm rebuild better-sqlite3/);
  cpSync(join(checkout, binary), binary);
}

writeFileSync("main.js", 'export * from "sumprod/client";');
const { createClient } = await import(pathToFileURL("main.js"));
const sumprod = join(project, "node_modules/.bin/sumprod");

await withServer([sumprod], ["--example"], async (url) => {
  const body = { rows: [{ body_mass_g: 5500 }], targets: ["species"] };
  const { results } = await createClient({ url }).call("conditional", { model: "penguins", body });
  assert.equal(results[0].targets.species.mode, "Gentoo");

  const page = await (await fetch(url)).text();
  const assets = [...page.matchAll(/(?:src|href)="([^"#]+)"/g)].map(([, path]) => path);
  assert.ok(assets.some((path) => path.endsWith(".js")));
  for (const path of [...assets, "docs"]) assert.equal((await fetch(new URL(path, url))).status, 200, path);

  const query = ["query", "penguins", "sample", "--count", "5", "-o", "rows.parquet", "--url", url];
  run(sumprod, query, { env: { PATH: process.env.PATH } });
  assert.equal(readFileSync("rows.parquet", "latin1").slice(0, 4), "PAR1");
});

// The types must hold for a browser and for Node, and the code must bundle without Node's modules.
cpSync(join(checkout, "test/client/usage.ts"), "usage.ts");
const tsc = (...args) =>
  run(join(checkout, "node_modules/.bin/tsc"), ["usage.ts", "--noEmit", "--strict", "--target", "es2023", ...args]);
const typeRoots = join(checkout, "node_modules/@types");
tsc("--module", "preserve", "--lib", "es2023,dom", "--typeRoots", "none", "--skipDefaultLibCheck");
tsc("--module", "nodenext", "--lib", "es2023", "--typeRoots", typeRoots, "--types", "node", "--skipLibCheck");
await build({ absWorkingDir: project, entryPoints: ["main.js"], bundle: true, platform: "browser", write: false });

console.log("The installed package works.");
