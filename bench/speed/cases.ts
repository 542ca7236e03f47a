import type { Circuit } from "../../src/circuit/circuit.js";
import { restoreCircuit } from "../../src/circuit/stored-circuit.js";
import type { Table } from "../../src/data/table.js";
import { decodeModel } from "../../src/model/files/container.js";
import { type Bench, SEED } from "../kit/bench.js";
import { twenty } from "../kit/data-folder.js";
import { hideCells, type Sheet } from "../kit/sheet.js";

export const ROWS = 1024;

/** A circuit that the server holds, and this process too. */
export interface Case {
  readonly model: string;
  readonly circuit: Circuit;
  /** Test rows with half their cells hidden. */
  readonly sheet: Sheet;
  readonly table: Table;
}

export function tableOf({ columns }: Circuit, { rows }: Sheet): Table {
  return { columns, rows: rows.length, values: Float64Array.from(rows.flat(), (cell) => Number(cell ?? Number.NaN)) };
}

async function caseOf(bench: Bench, set: string, model: string): Promise<Case> {
  const circuit = restoreCircuit(decodeModel(await (await bench.client()).exportModel(model)));
  const { header, rows } = hideCells(bench.data.sheet(twenty(set, "test")), 0.5, SEED);
  const sheet = { header, rows: rows.slice(0, ROWS) };
  return { model, circuit, sheet, table: tableOf(circuit, sheet) };
}

const filesOf = {
  spn: (set: string) => [`deeprob/${set}-bernoulli.json`],
  psdd: (set: string) => [`psdd/${set}.psdd`, `psdd/${set}.vtree`],
};

/** A circuit that another library learned. */
export async function importedCase(bench: Bench, set: string, form: keyof typeof filesOf): Promise<Case> {
  const files = filesOf[form](set).map((file) => bench.data.bytes({ path: `peer-circuits/${file}` }));
  return caseOf(bench, set, await (await bench.client()).importModel(files));
}

/** An empty request gives the default model. */
export async function learnedCase(bench: Bench, set: string, request: object = {}): Promise<Case> {
  return caseOf(bench, set, (await bench.model(twenty(set, "train"), request)).model);
}

/** Its speed does not depend on how well it is trained. */
export function treeCase(bench: Bench, set: string, states: number): Promise<Case> {
  return learnedCase(bench, set, { learner: "hclt", options: { states, epochs: 1 } });
}
