// Rows go through the kernel in shards, whose statistics are added up in order. The shards are the same however many
// threads share them, and so is every bit of the result.
import type { Crew, Errand, Helper } from "../../crew.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { LANES } from "../../kernels/layout.js";
import type { StoredModel } from "../../model/model.js";
import { type Circuit, edgeCount } from "../circuit.js";
import { restoreCircuit, storeCircuit } from "../stored-circuit.js";
import { BOARD_ROWS, Board, type BoardMemory, boardMemory } from "./board.js";
import { TileRunner } from "./tile-runner.js";

const SHARD_ROWS = 4 * LANES;
/** On a smaller circuit, handing a shard over costs more than it saves. */
const LEAST_EDGES_TO_SHARE = 2000;

interface Sweep {
  /** Each row's log marginal, or NaN where it has to be done again in log space. */
  readonly logs: Float64Array;
  /** The statistics of the other rows, laid out as the kernel's parameters. They last until the next sweep. */
  readonly totals: Float64Array;
}

function runShard(
  runner: TileRunner,
  evidence: Evidence,
  shard: number,
  logs: Float64Array,
  wantsFlows: boolean,
): void {
  const end = Math.min((shard + 1) * SHARD_ROWS, evidence.rows);
  for (let first = shard * SHARD_ROWS; first < end; first += LANES) {
    const lanes = runner.up(evidence, first, "sum", wantsFlows);
    if (wantsFlows) runner.down(true, evidence.counts?.subarray(first));
    for (let lane = 0; lane < lanes; lane++) logs[first + lane] = runner.logValues[lane];
  }
}

/** Takes shards from the board. `prepare` is told which parameters each needs. */
function workAt(board: Board, runner: TileRunner, prepare?: (version: number) => void): void {
  const { cells, counts, logs, totals } = board.memory;
  board.work((shard, { rows, wantsFlows, version }) => {
    prepare?.(version);
    runShard(runner, { columns: runner.circuit.columns, rows, values: cells, counts }, shard, logs, wantsFlows);
    return () => wantsFlows && runner.moveStatistics(totals, shard > 0);
  });
}

export const helper: Helper<{ stored: StoredModel; memory: BoardMemory }> = ({ stored, memory }) => {
  const [board, runner] = [new Board(memory), new TileRunner(restoreCircuit(stored))];
  let held: number | undefined;
  return () =>
    workAt(board, runner, (version) => {
      if (version !== held) runner.loadParameters(memory.parameters);
      held = version;
    });
};

/** Sweeps tables through one runner, with the help of a crew if there is one. */
export class Shards {
  /** Helpers compile the circuit as it was at first, since the parameters of that time placed its scales. */
  private readonly first?: Circuit;
  private posted?: { readonly board: Board; readonly errand: Errand; version?: number };
  private totals = new Float64Array(0);

  constructor(
    private readonly runner: TileRunner,
    private readonly crew?: Crew,
  ) {
    const isWorthSharing = crew && !runner.hasHostedLeaves() && edgeCount(runner.circuit) >= LEAST_EDGES_TO_SHARE;
    if (isWorthSharing) this.first = runner.circuit;
  }

  sweep(evidence: Evidence, wantsFlows: boolean): Sweep {
    const { runner, crew, first } = this;
    const shards = Math.ceil(evidence.rows / SHARD_ROWS);
    const fits = shards > 1 && evidence.rows <= BOARD_ROWS && !evidence.regions && !evidence.floors;
    if (first && fits && crew?.size() && !this.posted?.board.isAbandoned) {
      const shared = this.share(first, crew, evidence, shards, wantsFlows);
      if (shared) return shared;
    }

    const logs = new Float64Array(evidence.rows);
    if (wantsFlows && this.totals.length === 0) this.totals = new Float64Array(runner.parameterCount());
    if (wantsFlows && shards === 0) this.totals.fill(0);
    for (let shard = 0; shard < shards; shard++) {
      runShard(runner, evidence, shard, logs, wantsFlows);
      if (wantsFlows) runner.moveStatistics(this.totals, shard > 0);
    }
    return { logs, totals: this.totals };
  }

  /** Gives nothing if the crew let the round down. */
  private share(first: Circuit, crew: Crew, table: Evidence, shards: number, wantsFlows: boolean): Sweep | undefined {
    const { runner } = this;
    if (!this.posted) {
      const memory = boardMemory(first.columns.length, runner.parameterCount());
      const errand = { module: import.meta.url, setup: { stored: storeCircuit(first), memory } };
      this.posted = { board: new Board(memory, crew.checkCancelled), errand };
    }
    const { board, errand } = this.posted;
    const { version } = runner;
    if (this.posted.version !== version) runner.saveParameters(board.memory.parameters);
    this.posted.version = version;
    board.post(table, shards, { rows: table.rows, wantsFlows, version });
    crew.call(errand, shards - 1);
    workAt(board, runner);
    if (!board.waitForAll()) return undefined;
    return { logs: board.memory.logs.slice(0, table.rows), totals: board.memory.totals };
  }
}
