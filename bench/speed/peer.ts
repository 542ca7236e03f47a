// A peer is any program that takes a folder as its last argument, and answers each line of its input, which names a task,
// with a line of JSON. docs/benchmarks/speed.md has the details.
import { type ChildProcessByStdio, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";

export type PeerTask = "marginal" | "one-row" | "mpe" | "epoch";

export interface PeerAnswer {
  readonly rowsPerSecond: number;
  /** For `marginal`: the log marginal of each row. */
  readonly logs?: readonly number[];
  /** For `mpe`: the cells of the completed rows, row after row. */
  readonly cells?: readonly number[];
}

export class Peer<Task extends string = PeerTask> {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly lines: AsyncIterator<string>;

  /** `command` is run by the shell. */
  constructor(
    readonly name: string,
    command: string,
    folder: string,
  ) {
    const oneThread = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };
    this.child = spawn("sh", ["-c", `${command} "$0"`, folder], {
      env: { ...process.env, ...oneThread },
      stdio: ["pipe", "pipe", "inherit"],
    });
    // A peer that ends early breaks the pipe, and `ask` says more.
    this.child.stdin.on("error", () => {});
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  /** One turn at the task, or nothing if the peer cannot do it with this circuit. */
  async ask(task: Task): Promise<PeerAnswer | undefined> {
    this.child.stdin.write(`${task}\n`);
    const { value, done } = await this.lines.next();
    if (done) throw new Error(`The peer ${this.name} ended when asked for ${task}.`);
    return JSON.parse(value) ?? undefined;
  }

  close(): void {
    this.child.stdin.end();
  }
}
