// Makes a fresh clone work: installs the dependencies and runs the npm script named in the argument
// (`build` or `build:kernels`), each only if it is out of date. It must itself need no dependency.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const inputs = {
  "build:kernels": ["src/kernels/assembly"],
  build: ["bin", "client", "dashboard", "openapi", "routes", "scripts", "src", "store", "workers", "tsconfig.json"],
};

function npm(command) {
  const env = { ...process.env, SUMPROD_ENSURING: "true" };
  const { status } = spawnSync(`npm ${command}`, { stdio: "inherit", shell: true, env });
  if (status !== 0) process.exit(status ?? 1);
}

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

function isInstalled() {
  return Object.entries(readJson("package-lock.json").packages).every(([path, { version, optional }]) => {
    const manifest = join(path, "package.json");
    return path === "" || optional || (existsSync(manifest) && readJson(manifest).version === version);
  });
}

function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).flatMap((name) => filesUnder(join(path, name)));
}

function fingerprint(paths) {
  const hash = createHash("sha256");
  for (const file of paths.flatMap(filesUnder).sort()) hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const script = process.argv[2];

// `prepare` is how an installation from a git URL gets built. But npm also runs it after the installation that this
// script starts, and after one that leaves out the compiler on purpose.
if (process.env.npm_lifecycle_event === "prepare") {
  if (process.env.SUMPROD_ENSURING || !existsSync("node_modules/typescript")) process.exit(0);
}

// npm writes this file last, so an installation that was interrupted lacks it.
if (!existsSync("node_modules/.package-lock.json")) {
  console.error("Installing, this once. It takes some silent minutes if SQLite has to be compiled.");
  npm("ci --include=dev --no-audit --no-fund");
} else if (!isInstalled()) npm("install --include=dev --no-audit --no-fund");

const stamp = join("dist", `.${script.replace(":", "-")}`);
const current = fingerprint([...inputs[script], "package.json", "package-lock.json"]);
if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== current) {
  npm(`run ${script}`);
  writeFileSync(stamp, current);
}
