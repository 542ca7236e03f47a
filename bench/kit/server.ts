import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Limits } from "../../src/limits.js";

const built = fileURLToPath(new URL("../../bin/sumprod.js", import.meta.url));

export interface ServerOptions {
  /** The `sumprod.js` of another build, to run in place of this one's. */
  readonly command?: string;
  readonly workers?: number;
  readonly limits?: Partial<Limits>;
  /** Makes it an instance of a cluster. */
  readonly databaseUrl?: string;
  readonly role?: "api" | "worker" | "both";
  /** Is handed each line of the log, from `info` up, in place of stderr. */
  readonly onLog?: (line: string) => void;
}

/** The built `sumprod serve`, in a process of its own, on a temporary directory and a free loopback port. */
export class Server {
  /** Changes with each restart. */
  url = "";
  private child?: ChildProcess;
  private closed?: Promise<unknown>;
  readonly directory = mkdtempSync(join(tmpdir(), "sumprod-bench-"));

  private constructor(private readonly options: ServerOptions) {
    process.on("exit", this.clearAway);
  }

  static async start(options: ServerOptions = {}): Promise<Server> {
    const server = new Server(options);
    await server.launch();
    return server;
  }

  /** Lends a server, and stops it afterwards. */
  static async lend<Result>(options: ServerOptions, use: (server: Server) => Promise<Result>): Promise<Result> {
    const server = await Server.start(options);
    return use(server).finally(() => server.stop());
  }

  get pid(): number {
    return this.child?.pid as number;
  }

  get port(): number {
    return Number(new URL(this.url).port);
  }

  /** A fresh process on the same directory. */
  async restart(signal?: NodeJS.Signals): Promise<void> {
    await this.halt(signal);
    await this.launch();
  }

  async stop(): Promise<void> {
    await this.halt();
    this.clearAway();
    process.off("exit", this.clearAway);
  }

  private async launch(): Promise<void> {
    const { command = built, workers, limits = {}, databaseUrl, role, onLog } = this.options;
    const args = [command, "serve", "--port", "0", "--data-dir", this.directory];
    args.push("--log-level", onLog ? "info" : "warn");
    if (role) args.push("--role", role);
    if (workers) args.push("--workers", String(workers));
    for (const [name, value] of Object.entries(limits)) args.push("--limit", `${name}=${value}`);
    // An inherited HOST or SUMPROD_* variable would change what is measured, and where it listens.
    const child = spawn(process.execPath, args, {
      env: { PATH: process.env.PATH, SUMPROD_DATABASE_URL: databaseUrl },
      stdio: ["ignore", "pipe", "pipe"],
    });
    createInterface(child.stderr).on("line", onLog ?? console.error);
    this.child = child;
    this.closed = new Promise((resolve) => child.on("close", resolve));
    this.url = await new Promise((resolve, reject) => {
      createInterface(child.stdout).on("line", (line) => {
        const url = /listening on (\S+)/.exec(line)?.[1];
        if (url) resolve(url);
      });
      child.on("close", () => reject(new Error("The server did not start.")));
    });
  }

  async halt(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.child?.kill(signal);
    await this.closed;
  }

  private readonly clearAway = (): void => {
    this.child?.kill("SIGKILL");
    rmSync(this.directory, { recursive: true, force: true, maxRetries: 3 });
  };
}
