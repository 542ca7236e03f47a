import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Random } from "../../src/numeric/random.js";
import { SEED } from "../kit/bench.js";
import { generatedRows } from "../kit/generated-rows.js";
import type { Server } from "../kit/server.js";
import { toCsv } from "../kit/sheet.js";
import { type Deliver, MixedLoad, Surprise, WAIT } from "../production/mixed-load.js";
import { send } from "../production/wire.js";

const MOST_TRIES = 1000;

/** As a client behind a balancer: each try goes to any instance, and a 503 or a broken connection means try again. */
export function toAnyOf(instances: readonly Server[], random: Random): Deliver {
  return async (method, path, body, headers) => {
    for (let tries = 1; ; tries++) {
      const { url } = instances[random.below(instances.length)];
      const answer = await send(method, url + path, body, headers).catch(() => undefined);
      if (answer && answer.status !== 503) return { ...answer, repeated: tries > 1 };
      if (tries === MOST_TRIES) throw new Surprise(`${method} ${path} is still refused: ${answer?.text}`);
      await sleep(50);
    }
  };
}

/** Jobs that are long enough for other instances to take shares of. */
const longJobs = {
  scoring: () => ["models/learned@1/marginal", { dataset: "many" }] as const,
  training: (name: string) => [`models/${name}/train`, { dataset: "few", seed: SEED, timeLimitSeconds: 3600 }] as const,
};

type LongJob = keyof typeof longJobs;

/** Adds a client whose long jobs must make the same bytes as they did before the faults began. */
export class SharedLoad extends MixedLoad {
  private readonly undisturbed = new Map<LongJob, string | undefined>();

  constructor(deliver: Deliver, random: Random) {
    super(deliver, random);
    this.clients.push(() => this.runLongJob());
  }

  override async prepare(): Promise<void> {
    await super.prepare();
    await this.ask([201], "PUT", "datasets/few", toCsv(generatedRows(500)));
    await this.ask([201], "PUT", "datasets/many", toCsv(generatedRows(100_000)));
    for (const kind of ["training", "scoring"] as const) {
      const made = await this.madeBy(await this.submit(kind, kind === "training" ? "learned" : "scored"));
      if (!made) throw new Error(`The ${kind} job failed before there were any faults.`);
      this.undisturbed.set(kind, made);
    }
  }

  private async runLongJob(): Promise<void> {
    const kind = this.random.below(2) ? "training" : "scoring";
    const id = await this.submit(kind, `long-${this.serial++}`);
    this.claim("lost", `the ${kind} job ${id}`, async () => (await this.madeBy(id)) === this.undisturbed.get(kind));
    await this.ask([200], "GET", `jobs/${id}`, undefined, WAIT);
  }

  private async submit(kind: LongJob, key: string): Promise<string> {
    const [path, request] = longJobs[kind](key);
    return (await this.ask([202], "POST", path, request, { "idempotency-key": key })).id;
  }

  /** A hash of the job's model or results, if it succeeds. */
  private async madeBy(id: string): Promise<string | undefined> {
    const { status, operation, result, error } = await this.ask([200], "GET", `jobs/${id}`, undefined, WAIT);
    if (status !== "succeeded") return void console.error(`The job ${id} is ${status}.`, error ?? "");
    const { text } = await (operation === "train"
      ? this.deliver("GET", `/v1/models/${result.model}/export`, undefined, {})
      : this.deliver("GET", `/v1/jobs/${id}/result`, undefined, { accept: "application/x-ndjson" }));
    return createHash("sha256").update(text).digest("hex");
  }
}
