import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Papa from "papaparse";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { runCommand, startServer } from "../support/server.js";
import { mix, pairsCsv } from "../support/service-fixtures.js";

const key = "a-secret-of-some-length";
const directory = mkdtempSync(join(tmpdir(), "sumprod-commands-"));
let server;
beforeAll(async () => {
  server = await startServer({ keys: `admin:${key}` });
  await server.importModel("mix", mix);
  await server.upload("pairs", pairsCsv(1200));
});
afterAll(async () => {
  await server.stop();
  rmSync(directory, { recursive: true });
});

function start(args, env = {}, through = []) {
  const words = typeof args === "string" ? args.split(" ") : args;
  const inDirectory = ["sh", "-c", 'cd "$0" && exec "$@"', directory, ...through];
  return runCommand(words, { SUMPROD_URL: server.url, SUMPROD_API_KEY: key, ...env }, inDirectory);
}

async function sumprod(args, env?, through?) {
  const { stdout, stderr, closed } = start(args, env, through);
  return { code: await closed, stdout: stdout.join("\n"), stderr: stderr.join("\n") };
}

const json = async (line) => JSON.parse((await sumprod(`${line} --json`)).stdout);
const write = (name, text) => writeFileSync(join(directory, name), text);
const read = (name) => readFileSync(join(directory, name), "utf8");
const parse = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;

test("a table is uploaded, learned from and asked about", async () => {
  write("Café list.csv", pairsCsv(40).replaceAll(",v\n", ",-\n"));
  const upload = await sumprod(["upload", "Café list.csv", "--missing", "-", "--header"]);
  expect(upload).toMatchObject({ code: 0, stdout: expect.stringContaining("Cafe-list@1: 40 rows, 3 columns") });
  expect(upload.stderr).toMatch(/^warning: .*20/m);

  const job = await json("train learned --dataset Cafe-list --learner chow-liu --seed 3 --exclude B");
  expect(job).toMatchObject({ status: "succeeded", model: "learned@1" });
  expect(await json("models show learned")).toMatchObject({ columns: [{ name: "A" }], lineage: { seed: 3 } });
  expect((await sumprod("models")).stdout).toMatch(/^model +kind.*\nlearned@1 +circuit/);
  expect((await json("datasets")).items.map(({ name }) => name)).toContain("Cafe-list");
});

test("datasets, versions and jobs are listed as tables, and deleted", async () => {
  await server.upload("passing", "size,kind\n1,a\n2,b\n3,a\n");
  const { stdout: id } = await sumprod("train passing --learner independent --detach");
  expect(await sumprod(`jobs wait ${id}`)).toMatchObject({ code: 0, stdout: expect.stringContaining("passing@1") });
  const lines = ["datasets", "datasets show passing", "models versions passing", "jobs --model passing"];
  expect((await Promise.all(lines.map((line) => sumprod(line)))).map(({ stdout }) => stdout)).toEqual([
    expect.stringMatching(/^passing@1 +3 +2 /m),
    expect.stringMatching(/^size +integer/m),
    expect.stringMatching(/^passing@1 +circuit/m),
    expect.stringMatching(`\n${id} +train +passing@1 +succeeded +100%`),
  ]);
  await Promise.all([sumprod(`jobs delete ${id}`), sumprod("datasets delete passing")]);
  for (const path of [`jobs/${id}`, "datasets/passing"]) expect((await server.get(`/v1/${path}`)).status).toBe(404);
  await server.delete("/v1/models/passing@1");
});

test("a training job is shown without its curve, and says that it has no results to save", async () => {
  const { body: job } = await server.train("curved", {
    dataset: "pairs",
    learner: "hclt",
    options: { states: 2, epochs: 3 },
  });
  expect(job.result.metrics.curve.length).toBeGreaterThan(1);
  const [shown, saved] = await Promise.all(
    [`jobs show ${job.id}`, `jobs result ${job.id} -o none.csv`].map((line) => sumprod(line)),
  );
  expect(shown.stdout).toContain("curved@1");
  expect(shown.stdout).not.toContain("curve:");
  expect(saved.stderr).toContain("none.csv was not written");
});

test("with --epsilon, training is private", async () => {
  write("secret.csv", pairsCsv(50));
  write("domains.json", JSON.stringify(mix.columns));
  expect((await sumprod("upload secret.csv --epsilon 2 --header")).stdout).toContain("secret@1: private");
  const line = "train secret --epsilon 0.5 --columns @domains.json --exclude id";
  expect((await json(`${line} --dry-run`)).dryRun).toBe(true);
  expect((await json(line)).result.privacy.epsilon).toBe(0.5);
  expect((await json("datasets budget secret")).epsilon.remaining).toBe(1.5);
});

test("a query takes cells, rows or a whole body", async () => {
  const probability = async (line) => (await json(`query mix marginal ${line}`)).results[0].probability;
  expect(await probability("A=x B=u")).toBeCloseTo(0.182, 12);
  expect(await probability("A=x B=u B=v")).toBeCloseTo(0.34, 12);
  expect(await probability('--rows {"A":"y","B":"v"}')).toBeCloseTo(0.222, 12);
  expect(await probability('--body {"header":["B"],"rows":[["u"]]}')).toBeCloseTo(0.62, 12);
  expect((await sumprod("query mix conditional A=x B= --targets B")).stdout).toMatch(/u +0\.5353\n +v +0\.4647/);
});

test("a job's results go to stdout or a file, now or later", async () => {
  const rows = parse((await sumprod("query mix marginal --dataset pairs --keep id")).stdout);
  expect([rows.length, rows[0]["keep.id"], Number(rows[0].probability).toFixed(3)]).toEqual([1200, "r0", "0.182"]);

  const { stdout: id } = await sumprod("query mix marginal --dataset pairs --detach");
  expect((await json(`jobs result ${id}`)).results).toHaveLength(1200);
  expect((await sumprod(`jobs result ${id} -o scores.parquet`)).stdout).toBe("Wrote 1,200 results to scores.parquet");
  expect(read("scores.parquet").slice(0, 4)).toBe("PAR1");
  expect((await json("jobs --operation marginal --limit 1")).items).toMatchObject([{ id }]);
  expect((await json("query mix evaluate --dataset pairs")).result.summary.rows).toBe(1200);
  const firstLine = await sumprod("query mix sample --count 100000 -o -", {}, ["sh", "-c", '"$@" | head -1', "sh"]);
  expect(firstLine).toMatchObject({ stdout: "A,B", stderr: "" });
});

test("a table can come from a pipe, and results can go to a named one", async () => {
  const piped = await sumprod("upload - --name piped", {}, ["sh", "-c", 'printf "A\\nx\\ny\\n" | "$@"', "sh"]);
  expect(piped.stdout).toContain("piped@1: 2 rows");
  const reading = ["sh", "-c", 'mkfifo pipe; timeout 50 cat pipe > read.csv & "$@"; wait', "sh"];
  await sumprod("query mix marginal --dataset piped -o pipe", {}, reading);
  expect(parse(read("read.csv"))).toHaveLength(2);
  expect(statSync(join(directory, "pipe")).isFIFO()).toBe(true);
});

test("an import takes what its predictor predicts", async () => {
  await server.importModel("odds", { format: "linear-json", link: "logistic", intercept: 0, coefficients: { X: 1 } });
  await sumprod("export odds --format linear-json -o odds.json");
  const { properties } = await json("import told odds.json --target A --outputs y");
  expect(properties).toMatchObject({ target: "A", outputs: ["y"] });
});

test("an export can be imported, aliased and deleted", async () => {
  expect(await json("export mix")).toEqual({ file: "mix@1.sumprod" });
  expect((await json("import twin mix@1.sumprod")).columns).toEqual(mix.columns);
  expect((await sumprod("models alias twin@1 live")).stdout).toBe("twin@live is twin@1");
  expect((await json("models tag twin@live owner=ana rule=a=b")).tags).toEqual({ owner: "ana", rule: "a=b" });
  expect((await sumprod("models show twin")).stdout).toMatch(/owner:? +ana/);
  expect((await sumprod("models tag twin")).stdout).toBe("twin@1 has 0 tags");
  expect((await json("models delete twin@1")).error.code).toBe("in-use");
  await sumprod("models unalias twin live");
  expect((await sumprod("models delete twin --all")).code).toBe(0);
  expect((await server.get("/v1/models/twin")).status).toBe(404);
});

test.each([
  [1, "upload absent.csv", /no file "absent.csv"/],
  [1, "upload", /FILE is missing. Usage: sumprod upload FILE/],
  [1, "train pairs --time-limit-second 5", /Did you mean --time-limit-seconds/],
  [1, "query mix marginl", /Did you mean "marginal"/],
  [1, "query mix sample --count 1 -o absent/rows.csv", /cannot be written/],
  [1, "models mix", /Did you mean "show mix"/],
  [2, "upload twice.csv --name pairs", /Add --replace to/],
  [2, "models --key wrong", /SUMPROD_API_KEY/],
  [2, "query mix marginal a=x", /no column "a"/],
  [3, 'train pairs --columns {"name":"A","type":"real"}', /"A"/],
  [5, "query mix marginal A=z", /1 row failed/],
])("exit code %i: %s", async (code, line, message) => {
  write("twice.csv", "a\n1\n");
  expect(await sumprod(line)).toMatchObject({ code, stderr: expect.stringMatching(message) });
});

test("a download that breaks off is exit code 4, and leaves the earlier file", async () => {
  const failing = createServer((_request, reply) => {
    reply.writeHead(200, { "content-length": 100 }).write("part", () => reply.destroy());
  });
  await new Promise((resolve) => failing.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => failing.close());
  write("kept.sumprod", "earlier");
  const { code, stdout } = await sumprod(
    `export m -o kept.sumprod --json --url http://127.0.0.1:${failing.address().port}`,
  );
  expect([code, JSON.parse(stdout).error.code, read("kept.sumprod")]).toEqual([4, "connection-failed", "earlier"]);
  expect(readdirSync(directory).filter((name) => name.includes("partial"))).toEqual([]);
});

test.skipIf(!spawnSync("script", ["--version"], { encoding: "utf8" }).stdout?.includes("util-linux"))(
  "progress is drawn on a terminal, and only there",
  async () => {
    write("drawn.csv", pairsCsv(8));
    const onTerminal = ["sh", "-c", 'exec script -qec "$*" /dev/null', "sh"];
    expect((await sumprod("upload drawn.csv", {}, onTerminal)).stdout).toMatch(/upload █{24} 100%/);
    expect((await sumprod("upload drawn.csv")).stderr).not.toContain("█");
  },
);

test("Ctrl-C leaves the job running, and says how to stop it", async () => {
  const command = start("query mix sample --count 10000000 -o never.csv");
  const running = async () => (await server.get("/v1/jobs?status=running")).body.items[0];
  await expect.poll(async () => (await running())?.progress.fraction).toBeGreaterThan(0);
  command.child.kill("SIGINT");
  expect(await command.closed).toBe(130);
  const [advice] = /jobs cancel \S+/.exec(command.stderr.join("\n"));
  expect((await running()).id).toBe(advice.split(" ")[2]);
  await sumprod(advice);
  await expect.poll(running).toBeUndefined();
  expect(existsSync(join(directory, "never.csv"))).toBe(false);
});

/** A continental export under a title. A cat weighs about 4 and a cow about 600, but for the one in row 7. */
function messyTable() {
  const lines = Array.from({ length: 240 }, (_, row) => {
    const [animal, weight] = row % 2 ? ["cow", 590 + ((row * 7) % 23)] : ["cat", 3 + ((row * 7) % 23) / 10];
    const cells = [
      `tag-${row}`,
      animal,
      (row === 7 ? 4.1 : weight).toFixed(2).replace(".", ","),
      row % 2 ? "moo" : "purr",
    ];
    if (row === 10) cells[2] = "n/a";
    if (row === 11) cells[1] = "";
    if (row === 12) cells[0] = "=1+1";
    return cells.join(";");
  });
  return `Farm census\n\ntag;animal;weight;sound\n${lines.join("\n")}\n`;
}

test("one line fills a messy table, with no server, and leaves nothing else", async () => {
  write("farm.csv", messyTable());
  const scratch = join(directory, "scratch");
  mkdirSync(scratch);
  const outcome = await sumprod("fill farm.csv --time-limit-seconds 3", { SUMPROD_URL: "", TMPDIR: scratch });
  expect(outcome).toMatchObject({ code: 0, stdout: "Filled 2 cells, and wrote farm.filled.csv" });
  const rows = parse(read("farm.filled.csv"));
  expect(rows).toHaveLength(240);
  expect(rows[2]).toEqual({ tag: "tag-2", animal: "cat", weight: "4.4", sound: "purr" });
  expect(Number(rows[10].weight)).toBeLessThan(30);
  expect([rows[11].animal, rows[12].tag]).toEqual(["cow", "'=1+1"]);
  expect(readdirSync(scratch)).toEqual([]);
});

test("one line audits it, and on a server the model stays for the next file", async () => {
  write("herd.csv", messyTable());
  const { cells, model, file } = await json("audit herd.csv --time-limit-seconds 3 --limit 1");
  expect([model, cells]).toMatchObject(["herd-audited@1", [{ index: 7, column: "weight", value: 4.1 }]]);
  const marked = parse(read(file)).filter(({ suspicious }) => suspicious);
  expect(marked).toMatchObject([
    { tag: "tag-7", weight: "4.1", suspicious: expect.stringMatching(/^weight: 4.1, expected [56]\d\d/) },
  ]);

  write("next.csv", "animal,weight,sound\ncow,600.5,\nyak,300.5,\n");
  const next = await sumprod(`fill next.csv --model ${model} -o -`);
  expect(parse(next.stdout).map(({ sound }) => sound)).toEqual(["moo", ""]);
  expect(next).toMatchObject({ code: 5, stderr: expect.stringMatching(/Row 1: .*yak/) });
});
