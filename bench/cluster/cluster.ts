import type { QueryResultRow } from "pg";
import { Postgres, queryOnce } from "../kit/postgres.js";
import { Server, type ServerOptions } from "../kit/server.js";

/** Instances of the built server that share one database. */
export class Cluster {
  readonly instances: Server[] = [];

  private constructor(
    readonly postgres: Postgres,
    readonly databaseUrl: string,
  ) {}

  /** Lends a cluster with no instances yet, on a PostgreSQL server of its own, and stops it all afterwards. */
  static async lend<Result>(
    use: (cluster: Cluster) => Promise<Result>,
    settings: Record<string, string> = {},
  ): Promise<Result> {
    const postgres = await Postgres.start(settings);
    try {
      const cluster = new Cluster(postgres, await postgres.newDatabase());
      return await use(cluster).finally(() => Promise.all(cluster.instances.map((instance) => instance.stop())));
    } finally {
      await postgres.stop();
    }
  }

  async add(options: ServerOptions = {}): Promise<Server> {
    const instance = await Server.start({ workers: 1, ...options, databaseUrl: this.databaseUrl });
    this.instances.push(instance);
    return instance;
  }

  query<Row extends QueryResultRow>(text: string): Promise<Row[]> {
    return queryOnce<Row>(this.databaseUrl, text);
  }

  /** How many rows `select * from ${rows}` would give. */
  async count(rows: string): Promise<number> {
    const [{ count }] = await this.query<{ count: string }>(`select count(*) from (select from ${rows}) as found`);
    return Number(count);
  }
}
