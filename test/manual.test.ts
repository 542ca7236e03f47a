import { existsSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { benchmarks } from "../bench/benchmarks.js";
import { FAULT_CLASSES } from "../src/errors.js";
import { idx, times } from "./data/fixtures.js";
import { xgboostFile, xgboostStump } from "./predict/forest/files.js";
import {
  anchorsOf,
  codeSpansOf,
  examplesOf,
  hasPython,
  linksOf,
  pages,
  proseOf,
  runExamples,
  textOf,
} from "./support/manual.js";
import { startServer } from "./support/server.js";

const EXAMPLE = ["penguins", "penguin-sex"];
const CODE_FOLDERS = [
  "bench",
  "bin",
  "client",
  "dashboard",
  "openapi",
  "routes",
  "scripts",
  "src",
  "store",
  "test",
  "workers",
];

let server;
beforeAll(async () => {
  server = await startServer({ example: true });
});
afterAll(() => server.stop());

describe("the examples", () => {
  /** For the files that a reader downloads, or makes with another library. */
  const standIns = {
    "t10k-images-idx3-ubyte.gz": gzipSync(
      idx(
        0x08,
        [12, 28, 28],
        times(12 * 28 * 28, (at) => (at * 37) % 256),
      ),
    ),
    "t10k-labels-idx1-ubyte.gz": gzipSync(
      idx(
        0x08,
        [12],
        times(12, (at) => at % 3),
      ),
    ),
    "sex.json": JSON.stringify(
      xgboostFile([xgboostStump(3700, -1, 1)], {
        objective: "binary:logistic",
        parameters: { base_score: "0.5" },
        learner: { feature_names: ["body_mass_g"] },
      }),
    ),
  };

  /** What pages promise of their examples, beyond the replies that they quote. */
  const promises = {
    "docs/clients/command-line.md": ({ printed, lines }) => {
      expect(printed).toMatch(/mode: Chinstrap.*Wrote 344 results.*copy@1/s);
      expect(lines("survey.filled.csv")).toHaveLength(345);
    },
    "docs/clients/python.md": ({ printed, lines }) => {
      expect(printed).toMatch(/body_mass_g is 8200 but should be about 3\d{3}\n\[0\.\d+\]/);
      expect(lines("synthetic.csv")).toHaveLength(1001);
    },
    "docs/clients/typescript.md": ({ printed }) => expect(printed).toMatch(/^Gentoo\n.*suggested/s),
    "docs/tasks/filling-gaps.md": ({ lines }) => {
      expect(lines("filled.csv")).toHaveLength(345);
      expect(lines("filled.csv")[4]).toMatch(/^3,Adelie,Torgersen(,[\d.]+){4},(FE)?MALE,/);
    },
    "docs/tasks/outliers.md": ({ printed, page }) => {
      const cells = [...textOf(page).matchAll(/^\| (\d+) \| (\w+) \| ([\d.]+) \|/gm)];
      expect(cells.length).toBeGreaterThan(0);
      for (const [, ...cell] of cells) expect(printed).toContain(`\n${cell.join(",")},`);
    },
    "docs/tasks/private-data.md": ({ lines }) => {
      expect(lines("synthetic.csv")[0]).toBe("sex,height,weight");
      expect(lines("synthetic.csv")).toHaveLength(1001);
    },
  };

  // A reader may start at any page, so none may lean on what another has made.
  afterEach(async () => {
    const remove = async (path) => expect((await server.delete(`/v1/${path}`)).status, path).toBeLessThan(300);
    const list = async (path) => (await server.get(`/v1/${path}`)).body.items;
    for (const { name } of await list("models")) {
      const aliases = (await list(`models/${name}/versions`)).flatMap((version) => version.aliases);
      for (const alias of aliases) await remove(`models/${name}/aliases/${alias}`);
    }
    for (const kind of ["models", "datasets"]) {
      const names = new Set((await list(kind)).map(({ name }) => name));
      for (const name of names) if (!EXAMPLE.includes(name)) await remove(`${kind}/${name}?all=true`);
    }
  });

  it.for(pages.filter((page) => examplesOf(page).length > 0))(
    "of %s run as written",
    { timeout: 180_000 },
    async (page, { skip }) => {
      const needsPython = examplesOf(page).some(({ language, needs }) => language === "python" && needs.length === 0);
      skip(needsPython && !hasPython([]), "There is no python3.");
      const cwd = mkdtempSync(join(server.directory, "reader-"));
      symlinkSync(resolve("node_modules"), join(cwd, "node_modules"));
      for (const [name, content] of Object.entries(standIns)) writeFileSync(join(cwd, name), content);

      const printed = await runExamples(page, { url: server.url, cwd });
      const lines = (file) => readFileSync(join(cwd, file), "utf8").trim().split(/\r?\n/);
      promises[page]?.({ page, printed, lines });
      for (const name of EXAMPLE) expect((await server.get(`/v1/models/${name}`)).body.version).toBe(1);
    },
  );

  it("include the README's reply, and every page that has a promise", () => {
    expect(examplesOf("README.md")[0].reply).toHaveProperty("results");
    expect(Object.keys(promises).filter((page) => examplesOf(page).length === 0)).toEqual([]);
  });
});

describe("the pages", () => {
  /** Each page's faults, under its name. */
  const faults = (find) => pages.flatMap((page) => find(page).map((fault) => `${page}: ${fault}`));
  const files = CODE_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
  );

  it("link only to files and headings that exist", () => {
    const isBroken = ({ path, anchor }) => !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    const broken = (page) =>
      linksOf(page)
        .filter(isBroken)
        .map(({ path, anchor }) => `${path}#${anchor ?? ""}`);
    expect(faults(broken)).toEqual([]);
  });

  it("can all be reached from the README", () => {
    const reached = new Set(["README.md"]);
    for (const page of reached) {
      for (const { path } of linksOf(page)) if (pages.includes(path)) reached.add(path);
    }
    expect(pages.filter((page) => !reached.has(page))).toEqual([]);
  });

  it("name only source files and folders that exist", () => {
    const fromRoot = new RegExp(`(?<![\\w/.-])(?:${CODE_FOLDERS.join("|")})/[\\w./-]*`, "g");
    const missing = (page) => [
      // A placeholder in capitals stands for any name.
      ...(textOf(page).match(fromRoot) ?? [])
        .map((path) => path.replace(/[A-Z]{2}.*|\.$/, ""))
        .filter((path) => !existsSync(path) && !existsSync(path.replace(/\.js$/, ".ts"))),
      ...codeSpansOf(proseOf(page))
        .filter((span) => /^\w[\w./-]*\.tsx?$/.test(span))
        .filter((name) => !existsSync(name) && !files.some((file) => file.endsWith(`/${name}`))),
    ];
    expect(faults(missing)).toEqual([]);
  });

  it("name only benchmarks that exist", () => {
    const commands = (page) => [...textOf(page).matchAll(/npm run bench --((?: [a-z][a-z\d-]*)+)/g)];
    const names = (page) => commands(page).flatMap(([, words]) => words.trim().split(" "));
    expect(names("docs/benchmarks/README.md")).toContain("likelihood");
    expect(faults((page) => names(page).filter((name) => !benchmarks.some((one) => one.name === name)))).toEqual([]);
  });

  it("name only options, fields and settings that the code has", () => {
    const sources = files.filter((file) => /\.(tsx?|js)$/.test(file)).concat("compose.yaml");
    const known = new Set(sources.flatMap((file) => textOf(file).match(/\w+/g) ?? []));
    const names = (page) =>
      codeSpansOf(proseOf(page)).flatMap((span) => span.match(/\b([a-z]+[A-Z]\w*|SUMPROD_\w+)/g) ?? []);
    expect(faults((page) => names(page).filter((name) => !known.has(name)))).toEqual([]);
  });
});

describe("the tables", () => {
  const rowsOf = (page) => proseOf(page).match(/^\|.*/gm);
  const unlisted = (names, page) => names.filter((name) => !codeSpansOf(rowsOf(page).join("\n")).includes(name));

  it("have a line for each learner, once for each action that takes it", async () => {
    const { items } = (await server.get("/v1/learners")).body;
    const listed = rowsOf("docs/learners/README.md").flatMap((row) => /^\| \[`([\w-]+)`\]/.exec(row)?.[1] ?? []);
    expect(listed.sort()).toEqual(items.flatMap(({ name, actions }) => actions.map(() => name)).sort());
  });

  it("have every operation", async () => {
    const { paths } = (await server.get("/openapi.json")).body;
    const routes = Object.keys(paths).filter((path) => path.startsWith("/v1/models/{model}/") && paths[path].post);
    expect(routes).toContain("/v1/models/{model}/marginal");
    expect(
      unlisted(
        routes.map((path) => path.split("/").at(-1)),
        "docs/reference/queries.md",
      ),
    ).toEqual([]);
  });

  it("have every error code", () => {
    const described = codeSpansOf(proseOf("docs/reference/api.md").split("## Errors")[1]);
    expect(Object.keys(FAULT_CLASSES).filter((code) => !described.includes(code))).toEqual([]);
  });
});
