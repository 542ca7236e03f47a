import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import type { Logger } from "pino";
import type { News, Notice } from "../news.js";
import { briefly, clientSettings, LOCKS, reasonOf } from "./connection.js";

export const CHANNEL = "sumprod";

const PING_EVERY_MS = 300;
const CURRENT_FOR_MS = 1000;
const RETRY_MS = 500;

/**
 * Feeds the news with what other instances send. Notices arrive ahead of the reply to any later statement, so a ping
 * that is answered shows that none is outstanding, even where a cut network would make no error.
 */
export class Listener {
  private client?: pg.Client;
  /** What broke the connection between two pings. */
  private cause?: Error;
  private isStopped = false;

  constructor(
    private readonly url: string,
    private readonly news: News,
    /** Its own notices have been spread already. */
    private readonly sender: string,
    private readonly log?: Logger,
  ) {
    news.currentUntil = 0;
  }

  async start(): Promise<void> {
    await this.connect();
    void this.keepListening();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    if (this.client) await briefly(this.client.end());
  }

  private async connect(): Promise<void> {
    const client = new pg.Client(clientSettings(this.url)).on("error", (error) => {
      this.cause ??= error;
    });
    this.cause = undefined;
    client.on("notification", ({ payload = "" }) => {
      const [sender, notice] = readNotice(payload);
      if (sender !== this.sender) this.news.spread(notice);
    });
    this.client = client;
    await client.connect();
    await client.query(`LISTEN ${CHANNEL}; SELECT pg_advisory_lock_shared(${LOCKS.present})`);
    this.news.spread(["missed"]);
  }

  private async keepListening(): Promise<void> {
    for (let isConnected = true; !this.isStopped; await sleep(isConnected ? PING_EVERY_MS : RETRY_MS)) {
      try {
        if (!isConnected) {
          await this.connect();
          this.log?.info("the database is back");
          isConnected = true;
        }
        const sentAt = performance.now();
        await this.client?.query("");
        this.news.currentUntil = sentAt + CURRENT_FOR_MS;
      } catch (error) {
        if (isConnected && !this.isStopped)
          this.log?.error({ reason: reasonOf(this.cause ?? error) }, "the database is away");
        isConnected = false;
        this.client?.end().catch(() => {});
      }
    }
  }
}

/** Anyone who can connect may notify, so what cannot be read is taken as news of everything. */
function readNotice(payload: string): [sender: string, notice: Notice] {
  try {
    const [sender, ...notice] = JSON.parse(payload);
    return [sender, notice as Notice];
  } catch {
    return ["", ["missed"]];
  }
}
