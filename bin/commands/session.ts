import { type Client, createClient, type Job, SumprodError } from "../../client/index.js";
import { ProgressBar } from "../terminal/progress-bar.js";
import { count, outline, plain, table } from "../terminal/text.js";
import { EXIT_CODES } from "./exit-codes.js";
import { type Fields, inFlags, type Values } from "./flags.js";

const DEFAULT_URL = "http://127.0.0.1:8080";

/** One run of a command: its server, and its terminal. Answers go to stdout, and all else to stderr. */
export class Session {
  client: Client;
  readonly wantsJson: boolean;
  readonly hasUrl: boolean;
  readonly bar: ProgressBar;
  private readonly isQuiet: boolean;
  private readonly warned = new Set<string>();
  private awaited?: string;
  private stopServer?: () => Promise<void>;

  constructor(
    flags: Values,
    env: NodeJS.ProcessEnv,
    private readonly fields: Fields = {},
  ) {
    const url = (flags.url ?? (env.SUMPROD_URL || undefined)) as string | undefined;
    this.hasUrl = url !== undefined;
    this.wantsJson = flags.json === true;
    this.isQuiet = flags.quiet === true;
    const isWatched = !this.isQuiet && env.TERM !== "dumb";
    this.bar = new ProgressBar(isWatched ? process.stderr : { isTTY: false, columns: 0, write: () => true });
    this.client = this.connect(url ?? DEFAULT_URL, (flags.key ?? env.SUMPROD_API_KEY) as string | undefined);
  }

  /** Turns to a server in this process, which leaves nothing behind. */
  async startOwnServer(): Promise<void> {
    const { url, key, stop } = await (await import("./own-server.js")).startOwnServer();
    this.client = this.connect(url, key);
    this.stopServer = stop;
  }

  private connect(url: string, key?: string): Client {
    return createClient({ url, key, fetch: (address, request) => fetch(address, this.showingUpload(request)) });
  }

  private showingUpload(request: RequestInit = {}): RequestInit {
    const { body } = request;
    if (!(body instanceof Blob)) return request;
    let sent = 0;
    const counter = new TransformStream<Uint8Array, Uint8Array>({
      transform: (bytes, controller) => {
        sent += bytes.length;
        this.bar.show("upload", sent / body.size, sent === body.size ? "The server is reading it" : "");
        controller.enqueue(bytes);
      },
    });
    const headers = new Headers(request.headers);
    headers.set("content-length", String(body.size));
    // To be able to follow a redirect, `fetch` would keep the whole file in memory.
    return { ...request, headers, body: body.stream().pipeThrough(counter), duplex: "half", redirect: "error" };
  }

  /** Prints `value` under `--json`, and else the lines. */
  print(value: unknown, lines: () => string[] = () => outline(value)): void {
    this.bar.clear();
    console.log(this.wantsJson ? JSON.stringify(value) : lines().join("\n"));
  }

  async printList<Item>(list: AsyncIterable<Item>, toRow: (item: Item) => object, most = Infinity): Promise<void> {
    const items: Item[] = [];
    for await (const item of list) if (items.push(item) >= most) break;
    if (items.length === 0 && !this.wantsJson) this.note("There are none.");
    else this.print({ items }, () => table(items.map(toRow)));
  }

  note(text: string): void {
    this.bar.clear();
    if (!this.isQuiet) console.error(plain(text));
  }

  warn(warnings: readonly string[] = []): void {
    for (const warning of warnings) {
      if (!this.warned.has(warning)) this.note(`warning: ${inFlags(warning, this.fields)}`);
      this.warned.add(warning);
    }
  }

  reportFailedRows(failed = 0, detail = "Each has an `error` in its place."): void {
    if (failed === 0) return;
    this.note(`warning: ${count(failed, "row")} failed. ${detail}`);
    process.exitCode = EXIT_CODES.failedRows;
  }

  async wait({ id, operation }: Job): Promise<Job> {
    this.awaited = id;
    const job = await this.client.wait(id, {
      onProgress: ({ fraction, message, status }) => this.bar.show(operation, fraction, message || status),
    });
    this.awaited = undefined;
    this.bar.clear();
    this.warn(job.result?.warnings);
    return job;
  }

  /** The job is left to run: it may have taken long, or have spent privacy that cancelling would not give back. */
  interrupted(): void {
    this.bar.clear();
    if (!this.awaited || this.stopServer) return;
    console.error(
      `The job goes on: sumprod jobs wait ${this.awaited}\nTo stop it: sumprod jobs cancel ${this.awaited}`,
    );
  }

  /** Adds what to do about it here, where the server's own message speaks of HTTP. */
  withAdvice(error: Error): Error {
    const code = error instanceof SumprodError && error.code;
    if (code === "unauthorized") error.message += " Here, set SUMPROD_API_KEY or --key.";
    if (code === "already-exists") error.message = error.message.replace("replace=true", "--replace");
    if (code === "connection-failed") {
      error.message += this.awaited
        ? ` When it is back: sumprod jobs wait ${this.awaited}`
        : " Start one with sumprod serve, or name another with --url or SUMPROD_URL.";
    }
    return error;
  }

  async close(): Promise<void> {
    this.bar.clear();
    await this.stopServer?.();
  }
}
