import { type Benchmark, SEED } from "../kit/bench.js";
import type { Client } from "../kit/client.js";
import { twenty } from "../kit/data-folder.js";
import { hideCells } from "../kit/sheet.js";

/** Log-probabilities this close are a tie. */
const TOLERANCE = 1e-9;

interface Completion {
  readonly row: Readonly<Record<string, unknown>>;
  readonly exact: boolean;
}

/** A binary row as a number, with a bit set for each cell that passes the test. */
function bitsOf<Cell>(cells: readonly Cell[], isSet: (cell: Cell) => boolean): number {
  return cells.reduce((bits, cell, column) => (isSet(cell) ? bits | (1 << column) : bits), 0);
}

const isOne = (cell: unknown) => Number(cell) === 1;

/** The log-probability of every complete row, indexed by its bits. */
async function scoreEveryRow(client: Client, model: string, header: readonly string[]): Promise<number[]> {
  const rows = Array.from({ length: 2 ** header.length }, (_, bits) => header.map((_, column) => (bits >> column) & 1));
  const job = await client.operate(model, "marginal", { header, rows });
  const results = await client.resultsOf<{ logProbability: number | null }>(job);
  const logs = results.map(({ logProbability }) => logProbability ?? -Infinity);
  const total = logs.reduce((sum, log) => sum + Math.exp(log), 0);
  if (!(Math.abs(total - 1) < TOLERANCE)) throw new Error(`The probabilities of all rows add up to ${total}.`);
  return logs;
}

/** The best score over every way to fill the gaps: each subset of their bits, the empty one last. */
function trueMaximum(logs: readonly number[], observed: number, gaps: number): number {
  let best = -Infinity;
  for (let filled = gaps; filled > 0; filled = (filled - 1) & gaps) best = Math.max(best, logs[observed | filled]);
  return Math.max(best, logs[observed]);
}

export const mpe: Benchmark = {
  name: "mpe",
  summary: "How often mpe finds the true maximum on nltcs, with half the cells missing",

  async run(bench) {
    const client = await bench.client();
    const { model } = await bench.model(twenty("nltcs", "train"));
    const sheet = hideCells(bench.data.sheet(twenty("nltcs", "test")), 0.5, SEED);
    const logs = await scoreEveryRow(client, model, sheet.header);
    const job = await client.operate(model, "mpe", { dataset: await client.uploadSheet(sheet) });
    const completions = await client.resultsOf<Completion>(job);

    const outcomes = sheet.rows.map((cells, index) => {
      const { row, exact } = completions[index];
      const answer = sheet.header.map((name) => row[name]);
      if (!answer.every((value, column) => (cells[column] ? [cells[column]] : ["0", "1"]).includes(String(value)))) {
        throw new Error(`${JSON.stringify(answer)} is no completion of row ${index}, ${JSON.stringify(cells)}.`);
      }
      const gaps = bitsOf(cells, (cell) => cell === null);
      const maximum = trueMaximum(logs, bitsOf(cells, isOne), gaps);
      return { exact, isMaximum: logs[bitsOf(answer, isOne)] >= maximum - TOLERANCE };
    });

    const percent = (some: readonly unknown[]) => (100 * some.length) / outcomes.length;
    const found = outcomes.filter(({ isMaximum }) => isMaximum);
    const claimed = outcomes.filter(({ exact }) => exact);
    const wronglyClaimed = claimed.filter(({ isMaximum }) => !isMaximum);
    return [
      { name: "True maximum found, % of rows", measured: percent(found), digits: 2, target: { atLeast: 99 } },
      { name: "Marked exact, % of rows", measured: percent(claimed), digits: 2 },
      { name: "Rows wrongly marked exact", measured: wronglyClaimed.length, target: { atMost: 0 } },
      { name: "Rows a second", measured: outcomes.length / job.seconds },
    ];
  },
};
