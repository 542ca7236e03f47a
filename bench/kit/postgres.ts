import { type ChildProcess, execFile, execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import pg from "pg";

export const NO_POSTGRES =
  "PostgreSQL was not found. Install it (apt install postgresql), or give the folder of its programs in POSTGRES_BIN.";

/** The folder that holds `initdb` and `postgres`. */
export function findPostgres(): string | undefined {
  const debian = "/usr/lib/postgresql";
  const releases = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : [];
  const usual = [...(process.env.PATH ?? "").split(delimiter), ...releases.map((each) => join(debian, each, "bin"))];
  const folders = process.env.POSTGRES_BIN ? [process.env.POSTGRES_BIN] : usual;
  return folders.find((folder) => ["initdb", "postgres"].every((name) => existsSync(join(folder, name))));
}

/** Runs one statement on a connection of its own. */
export async function queryOnce<Row extends pg.QueryResultRow>(
  url: string,
  text: string,
  values?: unknown[],
): Promise<Row[]> {
  const client = new pg.Client(url);
  // A lost connection also fails the statement, which is where it is reported.
  client.on("error", () => {});
  try {
    await client.connect();
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Makes an empty database on the server that `url` leads to, and gives its URL. */
export async function createDatabase(url: string): Promise<string> {
  const name = `db_${randomBytes(6).toString("hex")}`;
  await queryOnce(url, `create database ${name}`);
  return new URL(`/${name}`, url).href;
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** PostgreSQL refuses to run as root. */
function account(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const id = (flag: string): number => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

type Settings = Record<string, string | number>;

/** A throw-away server: a temporary folder, a free port on loopback, and a password of its own. */
export class Postgres {
  readonly password = randomBytes(12).toString("hex");
  private readonly directory = mkdtempSync(join(tmpdir(), "sumprod-postgres-"));
  private readonly account = account();
  private server?: ChildProcess;

  private constructor(
    private readonly programs: string,
    readonly port: number,
    private readonly settings: Settings,
  ) {}

  /** `settings` are those of postgresql.conf, such as `{ fsync: "off" }`. */
  static async start(settings: Settings = {}): Promise<Postgres> {
    const programs = findPostgres();
    if (!programs) throw new Error(NO_POSTGRES);
    const postgres = new Postgres(programs, await freePort(), settings);
    try {
      await postgres.initialise();
      await postgres.launch();
      return postgres;
    } catch (error) {
      await postgres.stop();
      throw error;
    }
  }

  /** Leads to the maintenance database, as the superuser. */
  get url(): string {
    return `postgres://sumprod:${this.password}@127.0.0.1:${this.port}/postgres`;
  }

  /** The process of which all the server's others are children. */
  get pid(): number | undefined {
    return this.server?.pid;
  }

  newDatabase(): Promise<string> {
    return createDatabase(this.url);
  }

  /** Starts the server, again after `halt`, and waits until it answers. */
  async launch(): Promise<void> {
    if (this.server) throw new Error("PostgreSQL is already running.");
    const settings = { listen_addresses: "127.0.0.1", port: this.port, unix_socket_directories: "", ...this.settings };
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    const server = spawn(join(this.programs, "postgres"), ["-D", "data", ...flags], {
      ...this.account,
      cwd: this.directory,
      stdio: ["ignore", "ignore", "pipe"],
    });
    await once(server, "spawn");
    this.server = server;
    let log = "";
    server.stderr.on("data", (text) => {
      log = (log + text).slice(-2000);
    });
    // Its pipe closes however this process ends, even by SIGKILL, and it then takes the server down.
    const watchdog = spawn("sh", ["-c", `read line || kill -QUIT ${server.pid}`], {
      stdio: ["pipe", "ignore", "ignore"],
    });
    server.once("exit", () => {
      this.server = undefined;
      watchdog.kill();
    });

    for (const deadline = Date.now() + 60_000; ; await sleep(25)) {
      try {
        await queryOnce(this.url, "select 1");
        return;
      } catch (cause) {
        if (!this.server || Date.now() > deadline) throw new Error(`PostgreSQL did not start:\n${log}`, { cause });
      }
    }
  }

  /** Keeps the data. `fast` is an orderly shutdown; `immediate` is a crash, from which `launch` recovers. */
  async halt(mode: "fast" | "immediate" = "fast"): Promise<void> {
    if (!this.server) return;
    const ended = once(this.server, "exit");
    this.server.kill(mode === "fast" ? "SIGINT" : "SIGQUIT");
    await ended;
  }

  /** Ends the server and removes its data. */
  async stop(): Promise<void> {
    await this.halt("immediate");
    rmSync(this.directory, { recursive: true, force: true });
  }

  private async initialise(): Promise<void> {
    const { uid, gid } = this.account;
    writeFileSync(join(this.directory, "password"), this.password);
    if (uid !== undefined && gid !== undefined)
      for (const name of [".", "password"]) chownSync(join(this.directory, name), uid, gid);
    const access = ["--username=sumprod", "--pwfile=password", "--auth=scram-sha-256"];
    await promisify(execFile)(
      join(this.programs, "initdb"),
      ["--pgdata=data", "--encoding=UTF8", "--locale=C", "--no-sync", ...access],
      { ...this.account, cwd: this.directory },
    );
  }
}
