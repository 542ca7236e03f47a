import { type Circuit, edgeCount, unitCount } from "../../src/circuit/circuit.js";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { restoreCircuit } from "../../src/circuit/stored-circuit.js";
import { decodeModel } from "../../src/model/files/container.js";
import { Random } from "../../src/numeric/random.js";
import { type Benchmark, SEED } from "../kit/bench.js";
import { twenty } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { hideCells, numberedColumns, type Sheet } from "../kit/sheet.js";
import { race } from "../kit/timing.js";
import { flatten, plainLogMarginals } from "./plain-evaluator.js";
import { sparseCircuit } from "./sparse-circuit.js";

const ROWS = 1024;
const TOLERANCE = 1e-9;
/** As many as nltcs has. */
const SPARSE = { columns: 16, trainingRows: 16_181 };

function randomBits(header: readonly string[], random: Random): Sheet {
  return { header, rows: Array.from({ length: ROWS }, () => header.map(() => String(random.below(2)))) };
}

async function compare(label: string, circuit: Circuit, sheet: Sheet, atLeast: number): Promise<Figure[]> {
  const rows = hideCells(sheet, 0.5, SEED).rows.slice(0, ROWS);
  const values = Float64Array.from(rows.flat(), (cell) => Number(cell ?? Number.NaN));
  const table = { columns: circuit.columns, rows: rows.length, values };
  const compiled = new CompiledCircuit(circuit);
  const flat = flatten(circuit);
  const onKernel = () => compiled.logMarginals(table);
  const plainly = () => plainLogMarginals(flat, table);

  const expected = plainly();
  onKernel().forEach((log, row) => {
    if (Math.abs(log - expected[row]) <= TOLERANCE) return;
    throw new Error(`${label}, row ${row}: the kernel gives ${log} and the plain evaluator ${expected[row]}.`);
  });

  const { ours, baseline, ratio } = await race(onKernel, plainly);
  return [
    { name: `${label}: nodes`, measured: unitCount(circuit) },
    { name: `${label}: edges`, measured: edgeCount(circuit) },
    { name: `${label}: kernel, rows a CPU-second`, measured: ours * table.rows },
    { name: `${label}: plain evaluator, rows a CPU-second`, measured: baseline * table.rows },
    { name: `${label}: ratio`, measured: ratio, digits: 1, target: { atLeast } },
  ];
}

export const kernel: Benchmark = {
  name: "kernel",
  summary: "Marginals on the SIMD kernel against a plain log-space evaluator, on a dense and a sparse circuit",

  async run(bench) {
    const client = await bench.client();
    const { model } = await bench.model(twenty("plants", "train"));
    const plants = restoreCircuit(decodeModel(await client.exportModel(model)));
    const random = new Random(SEED, SPARSE.columns);
    const header = numberedColumns(SPARSE.columns);
    const sparse = sparseCircuit(header, SPARSE.trainingRows, random);
    return [
      ...(await compare("plants", plants, bench.data.sheet(twenty("plants", "test")), 40)),
      ...(await compare("sparse", sparse, randomBits(header, random), 5)),
    ];
  },
};
