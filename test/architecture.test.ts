// Holds the tree to the layers of docs/architecture.md, and src to one random source and one error type.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, it } from "vitest";

/** From the bottom up. The files directly in src are below them all. */
const LAYERS =
  "numeric kernels data model circuit neural train query learn predict explain privacy logic families".split(" ");

const SQL = /^(kysely|better-sqlite3|pg)($|\/)/;
const HTTP = /^(fastify$|@fastify\/)/;
const SOCKETS_AND_THREADS = /^node:(https?|net|worker_threads|child_process)$/;

/** What each folder may import besides itself and src, and the packages that it may not. */
const FOLDERS = {
  routes: { may: /^(openapi|store|workers\/(lanes|pool\/pool|jobs\/queue)\.js)/, never: [SQL] },
  workers: { may: /^(openapi|store)\//, never: [SQL, HTTP] },
  store: { never: [HTTP] },
  openapi: { never: [SQL, HTTP] },
  src: { never: [SQL, HTTP, SOCKETS_AND_THREADS] },
};

/** The mathematics runs in workers. The main thread takes only types and constants from src, and these light files. */
const LIGHT = /^src\/([\w-]+|data\/tensors\/tensor)\.js$/;

const root = new URL("../", import.meta.url);
const sources = Object.keys(FOLDERS).flatMap((folder) =>
  readdirSync(new URL(folder, root), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .map((path) => ({ path, text: readFileSync(new URL(path, root), "utf8") })),
);

/** Each import's target, and whether it brings a function or a variable in at start-up. */
function importsOf({ path, text }) {
  const found = text.matchAll(/^(?:import|export) ([^;"=]*)from "([^"]+)"|^import "([^"]+)"|\bimport\(\s*"([^"]+)"/gm);
  return Array.from(found, ([, names = "", from, bare, lazy]) => {
    const written = from ?? bare ?? lazy;
    const isPackage = !written.startsWith(".");
    const target = isPackage ? written : posix.join(posix.dirname(path), written);
    const bringsCode = Boolean(bare) || (!names.startsWith("type ") && /(^|[{,]\s*)(?!type )[a-z*]/.test(names));
    return { target, isPackage, bringsCode };
  });
}

function complaintAbout(path, { target, isPackage, bringsCode }) {
  const [folder, layer, family] = path.split("/");
  const [toFolder, toLayer, toFamily] = target.split("/");
  const { may, never } = FOLDERS[folder];
  if (isPackage) return never.some((pattern) => pattern.test(target)) && `${folder} may not use this package`;
  if (toFolder !== "src") return toFolder !== folder && !may?.test(target) && `${folder} may not import this`;
  if (folder !== "src") return folder !== "workers" && bringsCode && !LIGHT.test(target) && "it must run in a worker";
  if (LAYERS.indexOf(toLayer) > LAYERS.indexOf(layer)) return `${toLayer} is a higher layer`;
  return toLayer === "families" && toFamily !== family && "what two families share belongs in the core";
}

function breachesIn(source) {
  return importsOf(source).flatMap((one) => {
    const complaint = complaintAbout(source.path, one);
    return complaint ? [`${source.path} imports ${one.target}: ${complaint}`] : [];
  });
}

it("has no import against the layers", () => {
  expect(sources.flatMap(breachesIn)).toEqual([]);
});

it("has a layer for every folder of src", () => {
  const folders = sources.flatMap(({ path }) => /^src\/([^/]+)\//.exec(path)?.[1] ?? []);
  expect(new Set(folders)).toEqual(new Set(LAYERS));
});

it.each([
  ["src/families/a/b/c.ts", 'import type { X } from "../../other/x.js";', /two families/],
  ["src/learn/a.ts", 'const { x } = await import("../families/b/x.js");', /higher layer/],
  ["src/errors.ts", 'export { x } from "./numeric/x.js";', /higher layer/],
  ["src/data/a.ts", 'import { Worker } from "node:worker_threads";', /package/],
  ["store/a.ts", 'import "../routes/api.js";', /may not import/],
  ["routes/a.ts", 'import {\n  type Table,\n  selectRows,\n} from "../src/data/table.js";', /in a worker/],
])("would notice a breach in %s", (path, text, complaint) => {
  expect(breachesIn({ path, text })).toEqual([expect.stringMatching(complaint)]);
});

it.each([
  [
    "draws without a seed",
    /Math\.random|\brandom(Int|Bytes|Fill|UUID)|getRandomValues/,
    ["data/upload/table/held-rows", "privacy/mechanisms"],
  ],
  ["declares an error class", /extends \w*(Error|Fault)\b/, ["errors"]],
])("names every file of src that %s", (_, pattern, allowed) => {
  const found = sources.filter(({ path, text }) => path.startsWith("src/") && pattern.test(text));
  expect(found.map(({ path }) => path).sort()).toEqual(allowed.map((name) => `src/${name}.ts`));
});
