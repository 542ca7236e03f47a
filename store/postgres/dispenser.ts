import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Logger, runTaskList, type WorkerPool } from "graphile-worker";
import type pg from "pg";
import type { Dispenser, Taker } from "../jobs/tickets.js";
import type { News } from "../news.js";
import { briefly, clientSettings, poolOf } from "./connection.js";
import { flags, JOB_TASK, QUEUE_SCHEMA, shareTask } from "./queue.js";

/** The store reports an outage once, in its own words. */
export const silentLogger = new Logger(() => () => {});

/**
 * A worker that is retired before its LISTEN fails gives that connection back twice, where nothing can catch the
 * error. So the second time does nothing. Only the listener asks with a callback.
 */
function connectionsOfWorker(url: string): pg.Pool {
  const pool = poolOf(clientSettings(url), 3);
  const borrow = pool.connect.bind(pool);
  function connect(listen?: (error?: Error, client?: pg.PoolClient, release?: () => void) => void) {
    if (!listen) return borrow();
    borrow((error, client) => {
      let held = client;
      listen(error, client, () => {
        held?.release(true);
        held = undefined;
      });
    });
  }
  return Object.assign(pool, { connect });
}

/** One graphile worker, which asks for a ticket only when the taker has room. */
export class QueueDispenser implements Dispenser {
  private readonly serving: Promise<void>;
  private worker?: WorkerPool;
  private retire = () => {};
  private isStopped = false;

  constructor(
    private readonly url: string,
    private readonly news: News,
    private readonly taker: Taker,
  ) {
    news.on("missed", () => this.retire());
    this.serving = this.serve();
  }

  nudge(): void {
    // One that has given up by itself throws when it is nudged.
    if (this.worker?._active) this.worker.nudge(1);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.retire();
    await this.serving;
  }

  /**
   * After an outage a worker backs off for minutes, or gives up. It holds nothing, so a new one takes its place.
   * That one has new connections, since a worker puts one that has gone silent back in its pool.
   */
  private async serve(): Promise<void> {
    while (!this.isStopped) {
      const retired = new Promise<void>((resolve) => {
        this.retire = resolve;
      });
      const connections = connectionsOfWorker(this.url);
      const worker = this.hire(connections, this.retire);
      this.worker = worker;
      await Promise.race([retired, worker.promise.catch(() => {})]);
      this.worker = undefined;
      await briefly(Promise.resolve(worker.gracefulShutdown()).finally(() => connections.end()));
      do await sleep(this.isStopped ? 0 : 250);
      while (!this.news.isCurrent && !this.isStopped);
    }
  }

  private hire(connections: pg.Pool, retire: () => void): WorkerPool {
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
      [JOB_TASK]: async (id: unknown) => void (await taker.takeJob(String(id))),
      [shareTask(taker.self.release)]: async (id: unknown) => void (await taker.takeShare(String(id))),
    };
    // Only in batches does it catch and retry its own writes.
    const worker = { schema: QUEUE_SCHEMA, concurrentJobs: 1, completeJobBatchDelay: 0, failJobBatchDelay: 0 };
    const options = { preset: { worker }, logger: silentLogger, events, forbiddenFlags, noHandleSignals: true };
    return runTaskList(options, tasks, connections);
  }
}
