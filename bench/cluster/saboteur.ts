import { setTimeout as sleep } from "node:timers/promises";
import type { Random } from "../../src/numeric/random.js";
import { treeOf } from "../kit/process-tree.js";
import type { Server } from "../kit/server.js";
import type { Cluster } from "./cluster.js";

export type Mishap = "kill" | "pause" | "fast" | "immediate";

const MOST_STARTS = 30;

/** Brings mishaps on a cluster, and undoes each in the background, so that they overlap. */
export class Saboteur {
  private readonly underWay = new Map<Server | "database", Promise<void>>();
  private failure?: unknown;

  constructor(
    private readonly cluster: Cluster,
    private readonly random: Random,
    private readonly pauseMs: number,
  ) {}

  /** Returns once the mishap has begun. */
  async strike(mishap: Mishap): Promise<void> {
    if (mishap === "fast" || mishap === "immediate") {
      await this.underWay.get("database");
      return this.follow("database", this.restartDatabase(mishap));
    }
    const sound = () => this.cluster.instances.filter((instance) => !this.underWay.has(instance));
    while (sound().length === 0) await Promise.race(this.underWay.values());
    const victim = sound()[this.random.below(sound().length)];
    this.follow(victim, mishap === "kill" ? this.kill(victim) : this.pause(victim));
  }

  /** Waits until everything is running again. */
  async rest(): Promise<void> {
    await Promise.all(this.underWay.values());
    if (this.failure) throw this.failure;
  }

  private follow(victim: Server | "database", mishap: Promise<void>): void {
    const noted = mishap.catch((error) => {
      this.failure ??= error;
    });
    this.underWay.set(
      victim,
      noted.finally(() => this.underWay.delete(victim)),
    );
  }

  private async kill(victim: Server): Promise<void> {
    // An instance will not start without its database, so this tries again as a supervisor would.
    for (let starts = 1; ; starts++) {
      try {
        return await victim.restart("SIGKILL");
      } catch (error) {
        if (starts === MOST_STARTS) throw error;
        await this.underWay.get("database");
      }
    }
  }

  /** Half of the pauses stop only the server's own process, so that its workers go on writing. */
  private async pause(victim: Server): Promise<void> {
    const pids = this.random.below(2) ? treeOf(victim.pid) : [victim.pid];
    signalAll(pids, "SIGSTOP");
    const resume = () => signalAll(pids, "SIGCONT");
    // A stopped worker would outlive an interrupted benchmark.
    process.once("exit", resume);
    await sleep(this.pauseMs);
    process.off("exit", resume);
    resume();
  }

  private async restartDatabase(mode: "fast" | "immediate"): Promise<void> {
    await this.cluster.postgres.halt(mode);
    await sleep(this.random.below(3000));
    await this.cluster.postgres.launch();
  }
}

function signalAll(pids: readonly number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  }
}
