import { edgeCount } from "../../../src/circuit/circuit.js";
import { circuitKind } from "../../../src/circuit/kind.js";
import { storeCircuit } from "../../../src/circuit/stored-circuit.js";
import { frameFromRows } from "../../../src/data/request-rows.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { decode, encode } from "../../../src/query/codes/coding.js";
import { CIRCUIT_CODE_KINDS } from "../../../src/query/codes/positions.js";
import type { SetScores } from "../../../src/query/codes/set-score.js";
import { sparseCircuit } from "../../kernel/sparse-circuit.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { numberedColumns, type Sheet } from "../../kit/sheet.js";
import { median } from "../../kit/statistics.js";
import { turnOf } from "../../kit/timing.js";
import { checkRandomCircuit } from "./code-oracles.js";
import { foldsOf, LABELLED_SETS, percent } from "./multi-label.js";

const CIRCUITS = 200;
const LEAST_EDGES = 10_000;

function oracleFigure(): Figure {
  const checks = Array.from({ length: CIRCUITS }, (_, i) => checkRandomCircuit(new Random(SEED, i)));
  return {
    name: `Mismatches with enumeration, in ${sum(checks.map(({ compared }) => compared))} answers of ${CIRCUITS} circuits`,
    measured: sum(checks.map(({ mismatches }) => mismatches)),
    target: { atMost: 0 },
  };
}

/** As a worker runs the two operations: from a request's rows to results, with the codes passing through JSON. */
function speedFigures(): Figure[] {
  const names = numberedColumns(100);
  const circuitOf = (rows: number) => sparseCircuit(names, rows, new Random(SEED));
  let size = 1000;
  while (edgeCount(circuitOf(size)) < LEAST_EDGES) size *= 1.1;
  const stored = storeCircuit(circuitOf(size));
  const facts = circuitKind.inspect(stored);
  const model = circuitKind.open(stored, facts);
  const context = { seed: SEED, checkCancelled() {}, progress() {}, warn() {} };
  const random = new Random(SEED, 1);
  const rows = Array.from({ length: 200 }, () => names.map(() => random.below(2)));
  return CIRCUIT_CODE_KINDS.map((kind) => {
    const turn = turnOf(() => {
      const reply = JSON.stringify(encode(model, { kind }, context).answer(frameFromRows(rows, names)));
      const decoded = decode(model, { kind }, context).answer(frameFromRows(JSON.parse(reply), undefined));
      if (decoded.some((result) => "error" in result)) throw new Error(`A ${kind} code did not decode.`);
    }, rows.length);
    return {
      name: `${kind}, ${facts.size.edges} edges: rows encoded and decoded a CPU-second`,
      measured: median([turn(), turn(), turn()]),
      target: kind === "act-full" ? undefined : { atLeast: 2000 },
    };
  });
}

const codes: Benchmark = {
  name: "codes",
  summary: "Codes of random circuits against enumeration, and the speed of encoding and decoding",
  run: async () => [oracleFigure(), ...speedFigures()],
};

/** Learns a circuit on the training rows, and scores its codes of the test rows. */
async function roundTrips(bench: Bench, training: Sheet, test: Sheet, minRows: number) {
  const client = await bench.client();
  const { model } = await client.train({
    dataset: await client.uploadSheet(training),
    learner: "learn-spn",
    columns: training.header.map((name) => ({ name, categories: ["0", "1"] })),
    options: { minRows, significance: 0.025, pseudocount: 0.1, epochs: 0 },
    seed: SEED,
  });
  const dataset = await client.uploadSheet(test);
  const decoded: string[][] = [];
  for (const kind of ["cat", "cat-dense", "act"]) {
    const results = await client.ask(model, "reconstruct", { dataset, kind, keepObserved: false });
    decoded.push(results.map((result) => JSON.stringify(result)));
  }
  const report = (kind: string) => client.summaryOf<SetScores>(model, "reconstruction-report", { dataset, kind });
  const agreed = decoded[0].filter((row, i) => decoded.every((other) => other[i] === row)).length;
  const [cat, full] = [await report("cat"), await report("act-full")];
  return { agreed: agreed / test.rows.length, jaccard: cat.jaccard, exactMatch: cat.exactMatch, full: full.jaccard };
}

const reconstruction: Benchmark = {
  name: "codes-reconstruction",
  summary: "What comes back from the codes of the labels and the features of five multi-label sets",
  async run(bench) {
    const figures: Figure[] = [];
    const sets = bench.sets ?? LABELLED_SETS;
    for (const [side, letter, folds, minRows] of [
      ["Labels", "y", bench.runs, 10],
      ["Features", "x", 1, 50],
    ] as const) {
      const trips: Awaited<ReturnType<typeof roundTrips>>[][] = [];
      for (const set of sets) {
        trips.push([]);
        for (const { training, test } of foldsOf(bench, set, letter).slice(0, folds))
          trips.at(-1)?.push(await roundTrips(bench, training, test, minRows));
      }
      const figure = (
        name: string,
        key: keyof (typeof trips)[0][0],
        over: (means: number[]) => number,
        least?: number,
      ) => {
        const means = trips.map((own) => percent(own.map((trip) => trip[key])));
        const beside = Object.fromEntries(sets.map((set, i) => [set, means[i]]));
        const target = least === undefined ? undefined : { atLeast: least };
        figures.push({ name: `${side}: ${name}`, measured: over(means), digits: 1, beside, target });
      };
      const worst = (means: number[]) => Math.min(...means);
      // The paper's figure for Scene is misprinted.
      const butScene = (means: number[]) => percent(means.filter((_, i) => sets[i] !== "scene")) / 100;
      figure("rows on which CAT, dense CAT and ACT agree, worst", "agreed", worst, 100);
      figure("ACT-full Jaccard, worst", "full", worst, 99);
      figure("CAT Jaccard, mean but for Scene", "jaccard", butScene, side === "Labels" ? 80 : undefined);
      figure("CAT exact match, mean but for Scene", "exactMatch", butScene);
    }
    return figures;
  },
};

export const codesBenchmarks: Benchmark[] = [codes, reconstruction];
