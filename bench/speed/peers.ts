import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { selectRows, type Table } from "../../src/data/table.js";
import { indices } from "../../src/numeric/arrays.js";
import { Random } from "../../src/numeric/random.js";
import { maxProduct } from "../../src/query/mpe/max-product.js";
import { PSEUDOCOUNT } from "../../src/train/fit.js";
import { BATCH_SIZE } from "../../src/train/settings.js";
import { StepwiseEm } from "../../src/train/stepwise-em.js";
import { batchesOf } from "../../src/train/training-loop.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { twenty } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import type { Sheet } from "../kit/sheet.js";
import { type Turn, takeTurns, turnOf } from "../kit/timing.js";
import { chosenTables } from "../tables/chosen.js";
import { type Case, importedCase, ROWS, tableOf, treeCase } from "./cases.js";
import { Peer, type PeerAnswer, type PeerTask } from "./peer.js";
import { straightLinePeer } from "./straight-line.js";

const STATES = 32;
const FORMATS = ["circuit-json", "spflow-text", "deeprob-json"];
const TASKS: readonly PeerTask[] = ["marginal", "one-row", "mpe", "epoch"];
/** Some peers work in 32-bit floats. */
const TOLERANCE = 1e-4;
const LEAST_RATIOS: Record<string, Partial<Record<PeerTask, number>>> = {
  C: { marginal: 5, mpe: 3 },
  cirkit: { marginal: 4, epoch: 3 },
};

const sparse = (set: string, form: "spn" | "psdd") => ({ set, open: (bench: Bench) => importedCase(bench, set, form) });
const tree = (set: string) => ({ set, open: (bench: Bench) => treeCase(bench, set, STATES) });
const circuits = {
  "nltcs-spn": sparse("nltcs", "spn"),
  "plants-spn": sparse("plants", "spn"),
  "nltcs-psdd": sparse("nltcs", "psdd"),
  "plants-psdd": sparse("plants", "psdd"),
  "nltcs-hclt": tree("nltcs"),
  "plants-hclt": tree("plants"),
};

const linesOf = ({ rows }: Sheet) => rows.map((row) => `${row.join(",")}\n`).join("");

async function fillFolder(bench: Bench, folder: string, { model, sheet }: Case, training: Sheet): Promise<void> {
  writeFileSync(join(folder, "rows.csv"), linesOf(sheet));
  writeFileSync(join(folder, "training.csv"), linesOf(training));
  const client = await bench.client();
  for (const format of FORMATS) {
    const [file] = (await client.exportIfAble(model, format)) ?? [];
    if (file) writeFileSync(join(folder, `circuit.${format}`), file);
  }
}

function epochOf({ circuit }: Case, table: Table): () => void {
  const prior = { pseudocount: PSEUDOCOUNT, spreadCount: 1, spreadAt: () => 1, leastSpread: 0.1 };
  const objective = { pseudocount: PSEUDOCOUNT, frozen: new Set<number>(), leafPriors: table.columns.map(() => prior) };
  const trainee = new StepwiseEm(circuit, table, objective);
  const batches = batchesOf({ rows: indices(table.rows), batchSize: BATCH_SIZE, random: new Random(SEED) });
  return () => {
    for (let seen = 0; seen < table.rows; seen += BATCH_SIZE) trainee.step(batches.next().value, 0.1);
  };
}

/** Our side of each task, and the check of a peer's answer against ours. */
function contenderFor(own: Case, training: Table) {
  const { circuit, table } = own;
  const compiled = new CompiledCircuit(circuit);
  const first = selectRows(table, [0]);
  const turns: Record<PeerTask, Turn> = {
    marginal: turnOf(() => compiled.logMarginals(table), ROWS),
    "one-row": turnOf(() => compiled.logMarginals(first)),
    mpe: turnOf(() => maxProduct(compiled, table), ROWS),
    epoch: turnOf(epochOf(own, training), training.rows),
  };
  function check(name: string, { logs, cells }: PeerAnswer): void {
    // A tie may be broken either way, so completions are compared by their best trees.
    const treesOf = (values: ArrayLike<number>) =>
      maxProduct(compiled, { ...table, values: Float64Array.from(values) });
    const [ours, theirs] = cells
      ? [maxProduct(compiled, table).logs, treesOf(cells).logs]
      : [compiled.logMarginals(table), logs ?? []];
    const row = theirs.findIndex((log, row) => !(Math.abs(log - ours[row]) <= TOLERANCE * (1 + Math.abs(ours[row]))));
    if (row >= 0) throw new Error(`Row ${row}: ${name} gives ${theirs[row]}, and we give ${ours[row]}.`);
  }
  return { turns, check };
}

async function raceAt(peer: Peer, ours: ReturnType<typeof contenderFor>): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const task of TASKS) {
    const answer = await peer.ask(task);
    if (!answer) continue;
    ours.check(peer.name, answer);
    const race = await takeTurns(ours.turns[task], async () => (await peer.ask(task))?.rowsPerSecond ?? Number.NaN, 5);
    const atLeast = LEAST_RATIOS[peer.name]?.[task];
    figures.push({
      name: `${task}, times ${peer.name}`,
      measured: race.ratio,
      digits: 1,
      target: atLeast ? { atLeast } : undefined,
      beside: { "Our rows a CPU-second": race.ours, "The peer's": race.baseline },
    });
  }
  return figures;
}

export const peers: Benchmark = {
  name: "peers",
  summary: "Marginals, max-product and EM against generated C and each --peer, on six circuits",

  async run(bench) {
    const figures: Figure[] = [];
    for (const [name, { set, open }] of chosenTables(bench, circuits)) {
      const own = await open(bench);
      const training = bench.data.sheet(twenty(set, "train"));
      const folder = mkdtempSync(join(tmpdir(), "sumprod-peers-"));
      try {
        await fillFolder(bench, folder, own, training);
        const ours = contenderFor(own, tableOf(own.circuit, training));
        const commands = { ...bench.choices.peers };
        // One statement for each node suits single nodes. For dense layers, see the benchmark `dense`.
        if (!name.endsWith("hclt")) commands.C = await straightLinePeer(own.circuit, ROWS, folder);
        for (const [peerName, command] of Object.entries(commands)) {
          console.error(`Racing ${peerName} on ${name}`);
          const peer = new Peer(peerName, command, folder);
          const raced = await raceAt(peer, ours).finally(() => peer.close());
          figures.push(...raced.map((figure) => ({ ...figure, name: `${name}: ${figure.name}` })));
        }
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    }
    return figures;
  },
};
