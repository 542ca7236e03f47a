import type { Static } from "typebox";
import type { ModelSchema } from "../../../openapi/schemas/models.js";
import { decodeModel, encodeModel } from "../../../src/model/files/container.js";
import { sum } from "../../../src/numeric/arrays.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { networkSpeed } from "./networks-speed.js";

/** Edges in Table 5.1 of Shen (2020). */
const PUBLISHED_EDGES = { Promedus_24: 1960, Promedus_26: 5146, Promedus_33: 4006, Grids_12: 201_250 };

const files = [
  ...["asia", "sachs", "insurance", "alarm", "hailfinder", "win95pts", "andes", "pigs"].map((name) => `${name}.bif`),
  ...["water", "barley", "munin1"].map((name) => `${name}.bif.gz`),
  ...["dog-problem.xml", "aima-alarm.xml", "ChestClinic.uai", "fire_alarm.uai", "grid4x4.uai", "pedigree1.uai"],
];

type Described = { targets: Record<string, { distribution: { probability: number }[] }> };

async function importFiles(bench: Bench, paths: readonly string[]) {
  const client = await bench.client();
  const bytes = paths.map((path) => bench.data.bytes({ path: `networks/${path}` }));
  const { value, cpuSeconds } = await bench.timed(() => client.importModel(bytes));
  const version = await client.json<Static<typeof ModelSchema>>(`/v1/models/${value}`);
  return {
    ...version,
    cpuSeconds,
    ...(version.size as { edges?: number }),
    ...(version.properties as { logZ?: number }),
  };
}

/** The numbers after the word that opens one of the competition's answer files. */
function answersIn(bench: Bench, path: string): number[] {
  return bench.data.unzipped(`networks/${path}`).toString().trim().split(/\s+/).slice(1).map(Number);
}

async function compilerFigures(bench: Bench, name: string, published: number): Promise<Figure[]> {
  const path = `uai2014/${name}.uai`;
  const { model, columns, cpuSeconds, edges = NaN, logZ = NaN } = await importFiles(bench, [path, `${path}.evid`]);
  const request = { rows: [{}], targets: columns.map((column) => column.name) };
  const [{ targets }] = await (await bench.client()).ask<Described>(model, "conditional", request);
  // The file gives the number of variables, then each one's number of states and their probabilities.
  const ours = Object.values(targets).flatMap(({ distribution }) => [
    distribution.length,
    ...distribution.map(({ probability }) => probability),
  ]);
  const [, ...marginals] = answersIn(bench, `${path}.MAR`);
  const error = (what: string, measured: number, atMost: number): Figure => ({
    name: `${name}: error of ${what}`,
    measured,
    notation: "scientific",
    target: { atMost },
  });
  return [
    error("the worst marginal", Math.max(...marginals.map((p, i) => Math.abs(p - ours[i]))), 1e-5),
    error("log10 Z", Math.abs(logZ / Math.LN10 - answersIn(bench, `${path}.PR`)[0]), 1e-3),
    { name: `${name}: CPU-seconds to import`, measured: cpuSeconds, digits: 2, target: { atMost: 60 } },
    { name: `${name}: edges`, measured: edges, target: { atMost: 5 * published }, beside: { Published: published } },
  ];
}

const compiler: Benchmark = {
  name: "network-compiler",
  summary: "Marginals, log Z and sizes of compiled UAI 2014 networks, against the published ones",
  async run(bench) {
    const figures: Figure[] = [];
    await importFiles(bench, [files[0]]);
    for (const [name, edges] of Object.entries(PUBLISHED_EDGES))
      figures.push(...(await compilerFigures(bench, name, edges)));
    return figures;
  },
};

const imports: Benchmark = {
  name: "network-files",
  summary: "The time to import each network, and the size of its circuit",
  async run(bench) {
    const figures: Figure[] = [];
    // Starts the worker, which no file should be charged for.
    await importFiles(bench, [files[0]]);
    for (const file of files.filter((file) => bench.sets?.includes(file.split(".")[0]) ?? true)) {
      const { columns, cpuSeconds, edges } = await importFiles(bench, [file]);
      const name = `${file}, ${columns.length} variables`;
      figures.push({ name: `${name}: CPU-seconds${edges ? "" : " (not compiled)"}`, measured: cpuSeconds, digits: 2 });
      if (edges) figures.push({ name: `${name}: edges`, measured: edges });
    }
    return figures;
  },
};

/** Mean errors of a network's tables alone, beside its own circuit, on 20 drawn rows with every other cell hidden. */
async function approximationFigure(bench: Bench, file: string): Promise<Figure> {
  const client = await bench.client();
  const { model, columns } = await importFiles(bench, [file]);
  const tables = await client.importModel([encodeModel(decodeModel(await client.exportModel(model)).parts.network)]);
  const targets = columns.filter((_, i) => i % 2 === 1).map(({ name }) => name);
  const drawn = await client.ask<{ row: object }>(model, "sample", { count: 20, seed: SEED });
  const rows = drawn.map(({ row }) =>
    Object.fromEntries(Object.entries(row).filter(([name]) => !targets.includes(name))),
  );
  async function errorOf<Result>(operation: string, options: object, numbersOf: (result: Result) => number[]) {
    const answer = async (id: string) =>
      (await client.ask<Result>(id, operation, { rows, ...options })).flatMap(numbersOf);
    const [exact, rough] = [await answer(model), await answer(tables)];
    return sum(exact.map((value, i) => Math.abs(value - rough[i]))) / exact.length;
  }
  const logOf = ({ logProbability }: { logProbability: number }) => [logProbability];
  const sharesOf = (result: Described) =>
    Object.values(result.targets).flatMap(({ distribution }) => distribution.map(({ probability }) => probability));
  return {
    name: `${file}: error of a conditional probability`,
    measured: await errorOf("conditional", { targets }, sharesOf),
    digits: 4,
    beside: {
      "Of a marginal, in nats": await errorOf("marginal", {}, logOf),
      "Of an MPE": await errorOf("mpe", {}, logOf),
    },
  };
}

const approximations: Benchmark = {
  name: "network-approximation",
  summary: "The errors of a network that is not compiled, where the exact answers are known",
  async run(bench) {
    const figures: Figure[] = [];
    for (const name of ["alarm", "insurance", "hailfinder", "win95pts"])
      figures.push(await approximationFigure(bench, `${name}.bif`));
    return figures;
  },
};

export const networksBenchmarks: Benchmark[] = [compiler, imports, approximations, networkSpeed];
