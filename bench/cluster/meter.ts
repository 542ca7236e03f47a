import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { LOCKS } from "../../store/postgres/connection.js";
import { unthreadedCpuSeconds } from "../kit/process-tree.js";
import type { Cluster } from "./cluster.js";

export const MEASURES = ["statements", "commits", "walBytes", "cpuMs", "lockMs"] as const;

export type Usage = Record<(typeof MEASURES)[number] | "seconds", number>;

export const METER_SETTINGS = { shared_preload_libraries: "pg_stat_statements" };

const LOCK_HELD = `select exists (
  select from pg_locks where locktype = 'advisory' and (classid, objid) = (${LOCKS.write}) and granted) as held`;

/** Measures what a cluster asks of its database. It connects to another database, so that it can leave itself out. */
export class Meter {
  private constructor(
    private readonly cluster: Cluster,
    private readonly connection: pg.Client,
    private readonly ownPid: number,
  ) {}

  static async lend<Result>(cluster: Cluster, use: (meter: Meter) => Promise<Result>): Promise<Result> {
    const connection = new pg.Client(cluster.postgres.url);
    await connection.connect();
    try {
      await connection.query("create extension pg_stat_statements");
      const { rows } = await connection.query("select pg_backend_pid() as pid");
      return await use(new Meter(cluster, connection, rows[0].pid));
    } finally {
      await connection.end();
    }
  }

  async connections(): Promise<number> {
    const others = "backend_type = 'client backend' and datname <> current_database()";
    return Number((await this.connection.query(`select count(*) from pg_stat_activity where ${others}`)).rows[0].count);
  }

  async during(work: () => Promise<unknown>): Promise<Usage> {
    const before = await this.totals();
    let working = true;
    const [heldShare] = await Promise.all([
      this.watchLock(() => working),
      work().finally(() => {
        working = false;
      }),
    ]);
    const after = await this.totals();
    const change = (measure: keyof typeof after) => after[measure] - before[measure];
    return {
      seconds: change("seconds"),
      statements: change("statements"),
      commits: change("commits"),
      walBytes: change("walBytes"),
      cpuMs: change("cpuMs"),
      lockMs: 1000 * change("seconds") * heldShare,
    };
  }

  /** The share of moments at which the write lock is held. PostgreSQL keeps no total, so this samples it. */
  private async watchLock(goOn: () => boolean): Promise<number> {
    let [held, samples] = [0, 0];
    do {
      await sleep(2);
      if ((await this.connection.query({ name: "lock", text: LOCK_HELD })).rows[0].held) held++;
      samples++;
    } while (goOn());
    return held / samples;
  }

  private async totals(): Promise<Omit<Usage, "lockMs">> {
    // Only a transaction that writes takes a number.
    const { rows } = await this.connection.query(`
      select coalesce(sum(calls), 0)::float8 as statements,
        pg_snapshot_xmax(pg_current_snapshot())::text::float8 as commits,
        (pg_current_wal_insert_lsn() - '0/0')::float8 as "walBytes"
      from pg_stat_statements join pg_database on dbid = pg_database.oid where datname <> current_database()`);
    const cpuMs = 1000 * unthreadedCpuSeconds(this.cluster.postgres.pid as number, [this.ownPid]);
    return { ...rows[0], cpuMs, seconds: performance.now() / 1000 };
  }
}
