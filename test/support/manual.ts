// Reads the manual's pages, and runs their examples as a reader would.
import { execFile, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, inject } from "vitest";

const FENCE = /^ *```(.*)\n([\s\S]*?)^ *```$/gm;
/** A line of shell, with those that its quotes and backslashes join to it. */
const COMMAND = /(?:'[^']*'|"(?:\\.|[^"\\])*"|\\\n|#.*|.)+/g;
const READERS_PROGRAMS = /^(curl|npx sumprod|cp|echo|printf) /;
const PYTHON = process.env.PYTHON ?? "python3";

export const pages = [
  "README.md",
  ...readdirSync("docs", { recursive: true })
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`)
    .sort(),
];

export const textOf = (page) => readFileSync(page, "utf8");
export const proseOf = (page) => textOf(page).replace(FENCE, "");
export const codeSpansOf = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, span]) => span);

/** Relative links and pictures, as `{path, anchor}` from the root of the repository. */
export function linksOf(page) {
  const targets = proseOf(page)
    .replace(/`[^`]+`/g, "")
    .matchAll(/\]\(([^)\s]+)\)|<img src="([^"]+)"/g);
  return [...targets]
    .map(([, link, picture]) => link ?? picture)
    .filter((target) => !/^[a-z]+:/.test(target))
    .map((target) => target.split("#"))
    .map(([path, anchor]) => ({ path: path ? join(page, "..", path) : page, anchor }));
}

/** As GitHub makes them from headings. */
export function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
}

/**
 * Every block of shell, Python or JavaScript, unless its fence says `not-run`. A fence may say `needs` and some Python
 * modules. A block of JSON right below an example is its `reply`.
 */
export function examplesOf(page) {
  const blocks = [...textOf(page).matchAll(FENCE)];
  return blocks.flatMap(({ 0: whole, 1: fence, 2: code, index }, at) => {
    const [language, mark, ...needs] = fence.split(" ");
    if (!["sh", "bash", "shell", "python", "js"].includes(language) || mark === "not-run") return [];
    const below = blocks[at + 1];
    const isReply = below?.[1] === "json" && below.index === index + whole.length + 1;
    return [{ language, code, needs, reply: isReply ? JSON.parse(below[2]) : undefined }];
  });
}

export const hasPython = (modules) =>
  spawnSync(PYTHON, ["-c", modules.map((name) => `import ${name}`).join("\n")]).status === 0;

/** A quoted reply may leave out fields, round a fraction, and cut a string short with `...`. */
function resembling(quoted) {
  if (Array.isArray(quoted)) return quoted.map(resembling);
  if (typeof quoted === "string" && quoted.endsWith("...")) {
    return expect.toSatisfy((text) => text.startsWith(quoted.slice(0, -3)));
  }
  if (typeof quoted === "number" && String(quoted).includes(".")) {
    const unit = 10 ** -String(quoted).split(".")[1].length;
    return expect.toSatisfy((number) => Math.abs(number - quoted) <= unit);
  }
  if (quoted?.constructor !== Object) return quoted;
  return Object.fromEntries(Object.entries(quoted).map(([key, value]) => [key, resembling(value)]));
}

/** Runs a page's examples in order, in the folder `cwd`, and returns all that they printed. */
export async function runExamples(page, { url, cwd }) {
  const env = { PATH: process.env.PATH, SUMPROD_URL: url, no_proxy: "*" };
  const printed = [];

  async function run(program, flags, source) {
    const turned = source.replaceAll("localhost:8080", new URL(url).host);
    expect(turned.replaceAll(url, ""), "An example may ask localhost:8080 alone").not.toMatch(/https?:|:8080/);
    const options = { cwd, env, maxBuffer: 2 ** 26 };
    const { stdout } = await promisify(execFile)(program, [...flags, turned], options).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
    printed.push(stdout);
    return stdout;
  }

  async function runShell(command) {
    expect(command, "If this block cannot run, write not-run after its language").toMatch(READERS_PROGRAMS);
    const programs = `curl() { command curl -sS --fail-with-body "$@"; }
      npx() { shift; "${process.execPath}" "${inject("built")}/bin/sumprod.js" "$@"; }`;
    const stdout = await run("sh", ["-ec"], `${programs}\n${command}`);
    if (!/(^|\| *)curl /.test(command) || !stdout.startsWith("{")) return undefined;

    const reply = JSON.parse(stdout);
    expect(stdout, command).not.toContain('"error":');
    if (reply.status) {
      expect(reply.status, command).toBe("succeeded");
      expect(reply.result.failedRows ?? 0, command).toBe(0);
      env.ID = reply.id;
    }
    return reply;
  }

  const client = pathToFileURL(join(inject("built"), "client/index.js"));
  const examples = examplesOf(page).filter(({ needs }) => needs.length === 0 || hasPython(needs));
  let python = "";
  for (const [at, { language, code, reply }] of examples.entries()) {
    if (language === "js") {
      await run(process.execPath, ["--input-type=module", "-e"], code.replace("sumprod/client", client));
    } else if (language === "python") {
      // Neighbouring blocks are one program.
      python += code;
      if (examples[at + 1]?.language === "python") continue;
      await run(PYTHON, ["-c"], python);
      python = "";
    } else {
      let last;
      for (const command of code.match(COMMAND)) last = await runShell(command);
      if (reply) expect(last, code).toMatchObject(resembling(reply));
    }
  }
  return printed.join("\n");
}
