import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CircuitModel } from "../../../src/circuit/kind.js";
import { frameFromRows } from "../../../src/data/request-rows.js";
import { compiledNetworkKind } from "../../../src/families/networks/kind.js";
import { decodeModel } from "../../../src/model/files/container.js";
import { indices } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { conditional } from "../../../src/query/conditional.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { takeTurns, turnOf } from "../../kit/timing.js";
import { Peer } from "../../speed/peer.js";

const ROWS = 500;
const ROUNDS = 3;
const REQUESTS_A_TURN = 20;
/** pyAgrum reads a file's numbers as 32-bit floats. */
const TOLERANCE = 1e-5;

type Row = Record<string, string>;
type Batch = { rows: Row[]; targets: string[] };
type Described = { targets: Record<string, { distribution: { probability: number }[] }> };

/** Rows drawn from the network, with half of its variables left in each. */
function batchesFrom(drawn: readonly Row[]): Record<string, Batch> {
  const random = new Random(SEED);
  const shuffled = (names: readonly string[]) => Array.from(random.shuffle(indices(names.length)), (i) => names[i]);
  const names = shuffled(Object.keys(drawn[0]));
  const half = Math.floor(names.length / 2);
  const only = (row: Row, kept: readonly string[]) => Object.fromEntries(kept.map((name) => [name, row[name]]));
  return {
    "one target": {
      targets: names.slice(0, 1),
      rows: drawn.map((row) => only(row, shuffled(names.slice(1)).slice(0, half))),
    },
    "every gap": { targets: names.slice(half), rows: drawn.map((row) => only(row, names.slice(0, half))) },
  };
}

async function race(bench: Bench, name: string, command: string, folder: string): Promise<Figure[]> {
  const client = await bench.client();
  const id = await client.importModel([bench.data.bytes({ path: `networks/${name}.bif` })]);
  const stored = decodeModel(await client.exportModel(id));
  const model = compiledNetworkKind.open(stored, compiledNetworkKind.inspect(stored)) as CircuitModel;
  const drawn = await client.ask<{ row: Row }>(id, "sample", { count: ROWS, seed: SEED });
  const batches = batchesFrom(drawn.map(({ row }) => row));
  writeFileSync(join(folder, "network.bif"), bench.data.unzipped(`networks/${name}.bif`));
  writeFileSync(join(folder, "batches.json"), JSON.stringify(batches));

  const peer = new Peer<string>("pyAgrum", command, folder);
  const figures: Figure[] = [];
  try {
    for (const [task, { rows, targets }] of Object.entries(batches)) {
      const context = { seed: SEED, checkCancelled() {}, progress() {}, warn() {} };
      const answer = () => conditional(model, { targets }, context).answer(frameFromRows(rows, undefined, 0));
      const request = {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ rows, targets }),
      };
      const send = () => client.request(`/v1/models/${id}/conditional`, request);
      const { results } = (await (await send()).json()) as { results: Described[] };
      const ours = results.flatMap((result) => targets.flatMap((target) => result.targets[target].distribution));

      const theirTurn = async () => {
        const { rowsPerSecond = NaN, cells = [] } = (await peer.ask(task)) ?? {};
        if (ours.every(({ probability }, i) => Math.abs(probability - cells[i]) <= TOLERANCE)) return rowsPerSecond;
        throw new Error(`pyAgrum's conditionals on ${name} differ from ours.`);
      };
      const overHttp = async () => {
        const { cpuSeconds } = await bench.timed(async () => {
          for (let i = 0; i < REQUESTS_A_TURN; i++) await (await send()).arrayBuffer();
        });
        return (REQUESTS_A_TURN * ROWS) / cpuSeconds;
      };
      for (const [way, turn] of Object.entries({ "in process": turnOf(answer, ROWS), "over HTTP": overHttp })) {
        const { ours, baseline, ratio } = await takeTurns(turn, theirTurn, ROUNDS);
        figures.push({
          name: `${name}, ${task}, ${way}: times pyAgrum's rate`,
          measured: ratio,
          digits: 1,
          target: { atLeast: 10 },
          beside: { "Our µs a row": 1e6 / ours, "pyAgrum's": 1e6 / baseline },
        });
      }
    }
  } finally {
    peer.close();
  }
  return figures;
}

export const networkSpeed: Benchmark = {
  name: "network-speed",
  summary: "Conditionals on compiled networks, against the junction tree of --peer pyagrum=COMMAND",
  async run(bench) {
    const command = bench.choices.peers?.pyagrum;
    if (!command) throw new Error('Name the peer: --peer "pyagrum=python bench/speed/libraries/pyagrum_peer.py".');
    const folder = mkdtempSync(join(tmpdir(), "sumprod-networks-"));
    const figures: Figure[] = [];
    try {
      for (const name of bench.sets ?? ["alarm", "insurance", "hailfinder"])
        figures.push(...(await race(bench, name, command, folder)));
    } finally {
      rmSync(folder, { recursive: true });
    }
    return figures;
  },
};
