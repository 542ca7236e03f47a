import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Logger, runTaskList, type WorkerPool } from "graphile-worker";
import type pg from "pg";
import type { News } from "../news.js";
import type { Dispenser, Taker } from "../tickets.js";
import { briefly, clientSettings, poolOf } from "./connection.js";
import { flags, jobTask, queueSchema, shareTask } from "./queue.js";

/** The store reports an outage once, in its own words. */
export const quiet = new Logger(() => () => {});

/** One graphile worker, which asks for a ticket only when the taker has room. */
export class QueueDispenser implements Dispenser {
  private readonly connections: pg.Pool;
  private readonly serving: Promise<void>;
  private worker?: WorkerPool;
  private retire = () => {};
  private isStopped = false;

  constructor(
    url: string,
    private readonly news: News,
    private readonly taker: Taker,
  ) {
    this.connections = poolOf(clientSettings(url), 3);
    news.on("missed", () => this.retire());
    this.serving = this.serve();
  }

  nudge(): void {
    this.worker?.nudge(1);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.retire();
    await this.serving;
    await briefly(this.connections.end());
  }

  /** After an outage a worker backs off for minutes, or gives up. It holds nothing, so a new one takes its place. */
  private async serve(): Promise<void> {
    while (!this.isStopped) {
      const retired = new Promise<void>((resolve) => {
        this.retire = resolve;
      });
      const worker = this.hire(this.retire);
      this.worker = worker;
      await Promise.race([retired, worker.promise.catch(() => {})]);
      this.worker = undefined;
      await briefly(Promise.resolve(worker.gracefulShutdown()));
      do await sleep(this.isStopped ? 0 : 250);
      while (!this.news.isCurrent && !this.isStopped);
    }
  }

  private hire(retire: () => void): WorkerPool {
    const { taker } = this;
    const events = new EventEmitter().on("worker:getJob:error", ({ error }) => {
      if (this.news.isCurrent) taker.log.warn({ err: error }, "could not ask the queue for work");
      retire();
    });
    async function forbiddenFlags() {
      await taker.untilRoom();
      return [taker.wantsShares() ? flags.from(taker.self.instance) : flags.share];
    }
    const tasks = {
      [jobTask]: async (id: unknown) => void (await taker.takeJob(String(id))),
      [shareTask(taker.self.release)]: async (id: unknown) => void (await taker.takeShare(String(id))),
    };
    // Only in batches does it catch and retry its own writes.
    const worker = { schema: queueSchema, concurrentJobs: 1, completeJobBatchDelay: 0, failJobBatchDelay: 0 };
    const options = { preset: { worker }, logger: quiet, events, forbiddenFlags, noHandleSignals: true };
    return runTaskList(options, tasks, this.connections);
  }
}
