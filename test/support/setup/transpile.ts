import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
/** The libraries that are worth bundling, since every server waits for them. */
const loadedAtStart = [
  "@fastify/multipart",
  "@fastify/type-provider-typebox",
  "ajv",
  "fastify",
  "kysely",
  "pino",
  "typebox",
];

/** What a shell or a test loads by its path. */
const loadedByPath = [
  "bin/sumprod.ts",
  "client/index.ts",
  "src/circuit/compiled/compiled-circuit.ts",
  "src/circuit/stored-circuit.ts",
  "src/learn/auto.ts",
  "workers/chunk-writer.ts",
  "workers/pool/crew.ts",
];

/** What a thread loads by its path: its own beginning, and a module that names itself in an errand. */
const loadedByThreads = () =>
  ["src", "workers"]
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith(".ts"))
    .filter((file) => file.endsWith("-main.ts") || readFileSync(file, "utf8").includes("module: import.meta.url"));

/** A module finds its neighbours from where it would be without bundling. */
const keepPlaces = (outdir) => ({
  name: "keep-places",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const place = pathToFileURL(join(outdir, relative(".", path).replace(/ts$/, "js")));
      return {
        loader: "ts",
        contents: readFileSync(path, "utf8").replaceAll("import.meta.url", JSON.stringify(place)),
      };
    }),
});

/**
 * Servers under test are real processes with real workers, which cannot load TypeScript. Bundled,
 * they start in about half the time; `check:package` runs the files that ship. The copy lies inside the package,
 * so it finds the kernels and the other libraries.
 */
export default async function transpile(project) {
  mkdirSync(".cache", { recursive: true });
  const outdir = resolve(mkdtempSync(".cache/test-"));
  const run = () =>
    build({
      entryPoints: [...loadedByPath, ...loadedByThreads()],
      outdir,
      outbase: ".",
      bundle: true,
      splitting: true,
      format: "esm",
      platform: "node",
      target: "node20",
      external: Object.keys(dependencies).filter((name) => !loadedAtStart.includes(name)),
      // CommonJS libraries `require` Node's own modules.
      banner: {
        js: 'import * as nodeModule from "node:module"; const require = nodeModule.createRequire(import.meta.url);',
      },
      plugins: [keepPlaces(outdir)],
    });
  await run();
  project.onTestsRerun(run);
  project.provide("built", outdir);
  return () => rmSync(outdir, { recursive: true, force: true });
}
