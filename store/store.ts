import type { Logger } from "pino";
import { Chunks } from "./chunks.js";
import { Datasets } from "./datasets.js";
import { ownDirectory, ownFolderIn } from "./directory.js";
import { keepFree } from "./disk.js";
import type { Engine } from "./engine.js";
import { Attempts } from "./jobs/attempts.js";
import { Checkpoints } from "./jobs/checkpoints.js";
import { Instances } from "./jobs/instances.js";
import { Jobs } from "./jobs/jobs.js";
import { Shares } from "./jobs/shares.js";
import { Aliases } from "./models/aliases.js";
import { Models } from "./models/models.js";
import { Charges } from "./privacy/charges.js";
import { keyedHash } from "./privacy/ledgers.js";
import { Spool } from "./spool.js";
import { SqliteEngine } from "./sqlite/engine.js";

export interface StoreLocation {
  /** Holds the spool, and the database unless there is a URL. */
  readonly directory: string;
  readonly databaseUrl?: string;
  /** The free space on the directory's disk that large writes leave alone. */
  readonly reserveBytes?: number;
}

export interface Store extends Pick<Engine, "news" | "isShared" | "dispense" | "freeTickets" | "shrink" | "close"> {
  /** For this instance's workers to join. */
  readonly location: StoreLocation;
  readonly chunks: Chunks;
  readonly datasets: Datasets;
  readonly models: Models;
  readonly aliases: Aliases;
  readonly jobs: Jobs;
  readonly attempts: Attempts;
  readonly shares: Shares;
  readonly instances: Instances;
  readonly checkpoints: Checkpoints;
  readonly charges: Charges;
  readonly spool: Spool;
  keyedHash(text: string): Promise<string>;
  /** Rejects if the database does not answer. */
  ping(): Promise<void>;
}

const loadPostgres = async () => (await import("./postgres/engine.js")).PostgresEngine;

/** For an instance's main thread: locks its directory, and brings the schema up to date. */
export async function openStore(location: StoreLocation, log?: Logger): Promise<Store> {
  const { databaseUrl, reserveBytes } = location;
  const { path: directory, unlock } = await (databaseUrl ? ownFolderIn : ownDirectory)(location.directory);
  try {
    // First, in case it was an upload that filled the disk.
    await Spool.empty(directory);
    const engine = databaseUrl
      ? await (await loadPostgres()).open(databaseUrl, log)
      : await SqliteEngine.open(directory, reserveBytes);
    return { ...storeOver(engine, { ...location, directory }), close: () => engine.close().finally(unlock) };
  } catch (error) {
    unlock();
    throw error;
  }
}

/**
 * For a worker of the instance that has opened the store. Workers read, and write only chunks, checkpoints and shares.
 * One that `isPatient` waits for a database that is away, where another fails.
 */
export async function joinStore(location: StoreLocation, isPatient = false): Promise<Store> {
  const { directory, databaseUrl, reserveBytes } = location;
  const engine = databaseUrl
    ? new (await loadPostgres())(databaseUrl, isPatient ? "patient" : "prompt")
    : new SqliteEngine(directory, reserveBytes);
  return storeOver(engine, location);
}

function storeOver(engine: Engine, location: StoreLocation): Store {
  const { db, news, isShared } = engine;
  return {
    location,
    news,
    isShared,
    chunks: new Chunks(engine),
    datasets: new Datasets(engine),
    models: new Models(engine),
    aliases: new Aliases(engine),
    jobs: new Jobs(engine),
    attempts: new Attempts(engine),
    shares: new Shares(engine),
    instances: new Instances(engine),
    checkpoints: new Checkpoints(engine),
    charges: new Charges(db),
    spool: new Spool(location.directory, keepFree(location.directory, location.reserveBytes ?? 0)),
    keyedHash: (text) => keyedHash(db, text),
    ping: async () => void (await db.selectFrom("counters").select("last").limit(1).execute()),
    dispense: (taker) => engine.dispense(taker),
    freeTickets: (seconds) => engine.freeTickets(seconds),
    shrink: () => engine.shrink(),
    close: () => engine.close(),
  };
}
