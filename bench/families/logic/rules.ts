import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Client } from "../../kit/client.js";
import { twenty } from "../../kit/data-folder.js";
import type { Figure } from "../../kit/figures.js";

const DIAGRAMS = "example ranking-3 xor-4 xor-8 xor-16 xor-32 true false literal alarm c432".split(" ");
const SAMPLES = 10_000;
const NONE = { atMost: 0 };

const fileOf = ({ data }: Bench, name: string) => data.unzipped(`sdd/${name}${name === "c432.sdd" ? ".gz" : ""}`);
const linesOf = (file: Uint8Array) =>
  Array.from(Buffer.from(file).toString().split("\n"), (line) => line.trim().split(/\s+/));
const elementsIn = (sdd: Uint8Array) =>
  linesOf(sdd).reduce((total, words) => total + (words[0] === "D" ? +words[3] : 0), 0);

async function countOf(client: Client, model: string): Promise<bigint> {
  return BigInt((await client.ask<{ count: string }>(model, "model-count", {}))[0].count);
}

/** Counts a .sdd file's models without the library: each node's share of all rows, as a multiple of 2^-variables. */
function modelsIn(sdd: Uint8Array, vtree: Uint8Array): bigint {
  const all = 1n << BigInt(linesOf(vtree).filter(([type]) => type === "L").length);
  const counts = new Map<string, bigint>();
  let count = 0n;
  for (const [type, id, , , ...children] of linesOf(sdd).filter(([type]) => /^[FTLD]$/.test(type))) {
    count = type === "T" ? all : type === "L" ? all / 2n : 0n;
    for (let i = 0; i < children.length; i += 2) {
      count += ((counts.get(children[i]) as bigint) * (counts.get(children[i + 1]) as bigint)) / all;
    }
    counts.set(id, count);
  }
  return count;
}

async function files(bench: Bench): Promise<Figure[]> {
  const client = await bench.client();
  let [wrong, changed] = [0, 0];
  for (const name of DIAGRAMS) {
    const [sdd, vtree] = ["sdd", "vtree"].map((extension) => fileOf(bench, `${name}.${extension}`));
    const model = await client.importModel([sdd, vtree]);
    const written = await Promise.all(["sdd", "sdd-vtree"].map((format) => client.exportModel(model, format)));
    const counts = [await countOf(client, model), await countOf(client, await client.importModel(written))];
    if (counts.some((count) => count !== modelsIn(sdd, vtree))) wrong++;
    if (elementsIn(written[0]) !== elementsIn(sdd)) changed++;
  }
  return [
    {
      name: `Wrong counts among ${DIAGRAMS.length} .sdd files, before or after a round trip`,
      measured: wrong,
      target: NONE,
    },
    { name: "Files whose size a round trip changes", measured: changed, target: NONE },
  ];
}

const factorial = (n: number): bigint => (n === 0 ? 1n : BigInt(n) * factorial(n - 1));
const namesOf = (count: number) => Array.from({ length: count }, (_, i) => `v${i}`);
const totalOf = (cells: readonly number[]) => cells.reduce((a, b) => a + b, 0);
const upTo = (count: number) => [...Array(count).keys()];
const square = <Cell>(cells: readonly Cell[]) => upTo(6).map((row) => cells.slice(6 * row, 6 * row + 6));

const puzzles = [
  {
    name: "32 of 76",
    rule: { count: namesOf(76), exactly: 32 },
    rows: upTo(76).map((shift) => upTo(76).map((i) => +((i + shift) % 76 < 32))),
    models: factorial(76) / factorial(32) / factorial(44),
    keeps: (row: number[]) => totalOf(row) === 32,
  },
  {
    name: "a ranking of 10",
    rule: { ranking: namesOf(10) },
    rows: upTo(10).map((shift) => upTo(10).map((i) => (i + shift) % 10)),
    models: factorial(10),
    keeps: (row: number[]) => new Set(row).size === 10,
  },
  {
    name: "a ranking of 6 by 6 indicators",
    rule: { ranking: square(namesOf(36)) },
    rows: upTo(6).map((shift) => upTo(36).map((i) => +((Math.floor(i / 6) + shift) % 6 === i % 6))),
    models: factorial(6),
    keeps: (row: number[]) =>
      square(row).every((own, i, all) => totalOf(own) === 1 && totalOf(all.map((other) => other[i])) === 1),
  },
];

async function constraints(bench: Bench): Promise<Figure[]> {
  const client = await bench.client();
  const figures: Figure[] = [];
  for (const { name, rule, rows, models, keeps } of puzzles) {
    const names = namesOf(rows[0].length);
    const dataset = await client.upload([names, ...rows].join("\n"), true);
    const { model } = await client.train({ dataset, learner: "psdd", seed: SEED, options: { rules: [rule] } });
    const drawn = await client.ask<{ row: Record<string, unknown> }>(model, "sample", { count: SAMPLES, seed: SEED });
    const kept = drawn.filter(({ row }) => keeps(names.map((column) => Number(row[column]))));
    figures.push(
      {
        name: `Error in the count of ${name}`,
        measured: Math.abs(Number((await countOf(client, model)) - models)),
        target: NONE,
      },
      { name: `Samples of ${SAMPLES} that break it`, measured: SAMPLES - kept.length, target: NONE },
    );
  }
  return figures;
}

async function minimisation(bench: Bench): Promise<Figure[]> {
  const client = await bench.client();
  const figures: Figure[] = [];
  for (const name of bench.sets ?? ["alarm", "c432"]) {
    const [cnf, sdd, vtree] = ["cnf", "sdd", "vtree"].map((extension) => fileOf(bench, `${name}.${extension}`));
    const { value: model, cpuSeconds } = await bench.timed(() => client.importModel([cnf]));
    const count = await countOf(client, model);
    // alarm.sdd is of a stronger formula than alarm.cnf, so there only the published vtree can be compared.
    const peer =
      count === modelsIn(sdd, vtree) ? sdd : await client.exportModel(await client.importModel([cnf, vtree]), "sdd");
    if (count !== modelsIn(peer, vtree)) throw new Error(`The count of ${name} is wrong.`);
    const measured = elementsIn(await client.exportModel(model, "sdd"));
    figures.push(
      { name: `${name}, elements`, measured, beside: { "On the published vtree": elementsIn(peer) } },
      { name: `${name}, CPU-seconds`, measured: cpuSeconds },
    );
  }
  return figures;
}

async function quality(bench: Bench): Promise<Figure[]> {
  const client = await bench.client();
  const figures: Figure[] = [];
  for (const set of bench.sets ?? ["nltcs", "plants"]) {
    const dataset = await bench.upload(twenty(set, "test"));
    async function scoreOf(request: object): Promise<number> {
      const { model } = await bench.model(twenty(set, "train"), request);
      return (await client.evaluate(model, { dataset })).meanLogProbability ?? NaN;
    }
    figures.push({
      name: `${set}, test log-likelihood`,
      measured: await scoreOf({ learner: "psdd" }),
      digits: 2,
      beside: {
        "Capacity 1": await scoreOf({ learner: "psdd", options: { capacity: 1 } }),
        "chow-liu": await scoreOf({ learner: "chow-liu" }),
      },
    });
  }
  return figures;
}

export const rulesBenchmarks: Benchmark[] = [
  {
    name: "rules",
    summary: "Model counts, round trips of .sdd files, and samples that must keep their rules",
    run: async (bench) => [...(await files(bench)), ...(await constraints(bench))],
  },
  { name: "rules-size", summary: "Sizes of formulas compiled with no vtree given", run: minimisation },
  { name: "rules-fit", summary: "What the learner psdd gains from its capacity", run: quality },
];
