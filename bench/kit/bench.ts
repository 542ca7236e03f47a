import { Client, type Trained } from "./client.js";
import type { DataFile, DataFolder } from "./data-folder.js";
import type { Figure } from "./figures.js";
import { treeCpuSeconds } from "./process-tree.js";
import { Server } from "./server.js";

/** Everything random in a benchmark starts from this. */
export const SEED = 1;

export interface Benchmark {
  readonly name: string;
  /** One line for `--help`. */
  readonly summary: string;
  /** Throws if an answer is wrong in a way that would make its figures meaningless. */
  run(bench: Bench): Promise<Figure[]>;
}

/** What the command line may change in the benchmarks that train as it says, or that run a peer. */
interface Choices {
  readonly learner?: string;
  /** The time limit of each training. */
  readonly seconds?: number;
  /** The command of a Python that has scikit-learn. */
  readonly python?: string;
  /** The commands of other libraries, by name. */
  readonly peers?: Readonly<Record<string, string>>;
}

/** What the benchmarks named in one command share: the data, a server, and the models trained on it. */
export class Bench {
  private server?: Promise<Server>;
  private readonly models = new Map<string, Trained>();

  constructor(
    readonly data: DataFolder,
    readonly sets?: readonly string[],
    /** For figures that no seed can fix: how many runs to average. */
    readonly runs = 5,
    readonly choices: Choices = {},
  ) {}

  /** The shared server starts when it is first needed. */
  private sharedServer(): Promise<Server> {
    this.server ??= Server.start();
    return this.server;
  }

  async client(): Promise<Client> {
    return new Client((await this.sharedServer()).url);
  }

  /** What `work` returns, and the CPU time that the shared server and its workers spend meanwhile. */
  async timed<Value>(work: () => Promise<Value>): Promise<{ value: Value; cpuSeconds: number }> {
    const { pid } = await this.sharedServer();
    const before = treeCpuSeconds(pid);
    const value = await work();
    return { value, cpuSeconds: treeCpuSeconds(pid) - before };
  }

  /** Stores a file of the data folder as it is, and returns the dataset's name. */
  async upload(file: DataFile): Promise<string> {
    return (await this.client()).upload(this.data.bytes(file), file.header);
  }

  /** The fields of a training request that the command line sets. */
  get training(): { learner?: string; timeLimitSeconds?: number } {
    return { learner: this.choices.learner, timeLimitSeconds: this.choices.seconds };
  }

  /** The model learned from a file, trained once for each distinct `request`. An empty one means the defaults. */
  async model(file: DataFile, request: object = {}): Promise<Trained> {
    const key = JSON.stringify([file, request]);
    let trained = this.models.get(key);
    if (!trained) {
      const dataset = await this.upload(file);
      console.error(`Training on ${file.path}`);
      trained = await (await this.client()).train({ dataset, seed: SEED, ...request });
      this.models.set(key, trained);
    }
    return trained;
  }

  async close(): Promise<void> {
    await (await this.server)?.stop();
  }
}
