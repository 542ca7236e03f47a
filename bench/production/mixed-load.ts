import type { Random } from "../../src/numeric/random.js";
import { encodeCursor } from "../../store/paging.js";
import type { Figure } from "../kit/figures.js";
import { type Answer, coin } from "./wire.js";

/** Something that must be true once the crashes are over. */
interface Claim {
  /** What it would mean for the claim to be false. */
  readonly breach: "lost" | "half-written" | "overspent";
  readonly about: string;
  holds(): Promise<boolean>;
}

/** Gets a request to the service. It is `repeated` if an earlier try may have taken effect. */
export type Deliver = (
  method: string,
  path: string,
  body: string | undefined,
  headers: Record<string, string>,
) => Promise<Answer & { readonly repeated?: boolean }>;

/** What a write answers when an earlier try has already made its change. */
const WHEN_REPEATED: Record<number, number> = { 201: 200, 204: 404 };

const BUDGET = 1;
const CHARGE = 0.1;
export const WAIT = { prefer: "wait=120" };
const pairs = (tag: string, rows: number) =>
  `id,A\n${Array.from({ length: rows }, (_, row) => `${tag}-${row},${"xy"[row % 2]}\n`).join("")}`;

/** A reply that no crash explains. */
export class Surprise extends Error {}

/** Clients that write in every way there is, and note what the server has promised them. */
export class MixedLoad {
  private readonly claims: Claim[] = [];
  /** Each is called over and over, until the server dies. */
  readonly clients = [this.uploadTable, this.addModel, this.runJob, this.spendPrivacy].map((act) => act.bind(this));
  acknowledged = 0;
  protected serial = 0;
  private secret?: string;

  constructor(
    protected readonly deliver: Deliver,
    protected readonly random: Random,
  ) {}

  async prepare(): Promise<void> {
    await this.ask([201], "PUT", "datasets/pairs", pairs("p", 20_000));
    await this.ask([201], "POST", "models/coin/import", coin(0.5));
  }

  /** Checks every claim, once the faults are over. */
  async verdicts(): Promise<Figure[]> {
    const broken: Claim[] = [];
    for (const claim of this.claims) if (!(await claim.holds().catch(console.error))) broken.push(claim);
    for (const { breach, about } of broken) console.error(`${about} is ${breach}.`);
    const figure = (name: string, breach: Claim["breach"]) => {
      const among = (claims: readonly Claim[]) => claims.filter((claim) => claim.breach === breach).length;
      return { name, measured: among(broken), target: { atMost: 0 }, beside: { "Out of": among(this.claims) } };
    };
    return [
      figure("Acknowledged writes lost", "lost"),
      figure("Half-written versions", "half-written"),
      figure("Budgets overspent, or out of step with their jobs and models", "overspent"),
    ];
  }

  /** Returns the reply's body, with its status as `answered`. */
  protected async ask(expected: number[], method: string, path: string, body?: string | object, headers = {}) {
    const sent = typeof body === "object" ? JSON.stringify(body) : body;
    const { status, text, repeated } = await this.deliver(method, `/v1/${path}`, sent, headers);
    const fits = (each: number) => status === each || (repeated && status === WHEN_REPEATED[each]);
    if (!expected.some(fits)) throw new Surprise(`${method} ${path} gave ${status}: ${text}`);
    if (method !== "GET" && status < 300) this.acknowledged++;
    return { ...JSON.parse(text || "{}"), answered: status };
  }

  protected claim(breach: Claim["breach"], about: string, holds: Claim["holds"]): void {
    this.claims.push({ breach, about, holds });
  }

  private async has(path: string): Promise<boolean> {
    return (await this.ask([200, 404], "GET", path)).answered === 200;
  }

  /** Some tables take several chunks, and every other one is deleted again. */
  private async uploadTable(): Promise<void> {
    const name = `table-${this.serial++}`;
    const path = `datasets/${name}`;
    const rows = this.random.below(4) ? 100 : 60_000;
    this.claim("half-written", path, async () => {
      if (!(await this.has(path))) return true;
      const cursor = encodeCursor({ number: rows - 1 });
      const last = await this.ask([200], "GET", `${path}/rows?cursor=${cursor}`);
      return JSON.stringify(last).includes(`"${name}-${rows - 1}"`);
    });
    await this.ask([201], "PUT", path, pairs(name, rows));
    if (this.random.below(2)) return this.claim("lost", path, () => this.has(path));
    await this.ask([204], "DELETE", path);
    this.claim("lost", `the deletion of ${path}`, async () => !(await this.has(path)));
  }

  private async addModel(): Promise<void> {
    const path = `models/coin-${this.serial++}`;
    const p = 0.1 + 0.8 * this.random.next();
    this.claim("half-written", path, async () => {
      const { answered, results } = await this.ask([200, 404], "POST", `${path}/marginal`, { rows: [{ A: "x" }] });
      return answered === 404 || Math.abs(results[0].probability - p) < 1e-12;
    });
    await this.ask([201], "POST", `${path}/import`, coin(p));
    this.claim("lost", path, () => this.has(path));
    await this.ask([200, 201], "PUT", `${path}/aliases/live`, { version: 1 });
    this.claim("lost", `${path}@live`, () => this.has(`${path}@live`));
  }

  private async runJob(): Promise<void> {
    const key = `job-${this.serial++}`;
    const trains = this.random.below(2) === 0;
    const [path, request] = trains
      ? [`models/${key}/train`, { dataset: "pairs", learner: "independent", exclude: ["id"] }]
      : ["models/coin/marginal", { dataset: "pairs" }];
    const submit = () => this.ask([202], "POST", path, request, { "idempotency-key": key });
    const { id } = await submit();
    this.claim("lost", key, async () => {
      const { status, result } = await this.ask([200], "GET", `jobs/${id}`, undefined, WAIT);
      if (status !== "succeeded" || (await submit()).id !== id) return false;
      // However often it was interrupted, it made one version.
      if (trains) return (await this.ask([200], "GET", `models/${key}`)).model === `${key}@1`;
      const last = await this.ask([200], "GET", `jobs/${id}/result?cursor=${encodeCursor({ number: 19_999 })}`);
      return result.rows === 20_000 && last.results.length === 1;
    });
    await this.ask([200], "GET", `jobs/${id}`, undefined, WAIT);
  }

  /** Races three charges at a time against a budget, and opens another once it is spent. */
  private async spendPrivacy(): Promise<void> {
    this.secret ??= await this.openBudget();
    const dataset = this.secret;
    const request = { dataset, epsilon: CHARGE, columns: [{ name: "A", type: "categorical", categories: ["x", "y"] }] };
    const charge = async () => {
      const key = { "idempotency-key": `charge-${this.serial++}` };
      const { id, code } = await this.ask([202, 409], "POST", `models/${dataset}/dp-train`, request, key);
      if (code === "budget-exhausted") this.secret = undefined;
      if (!id) return;
      this.claim("lost", `the charge of ${id}`, async () => {
        const { charges } = await this.ask([200], "GET", `datasets/${dataset}/budget`);
        return charges.some(({ job }: { job: string }) => job === id) && this.has(`jobs/${id}`);
      });
      await this.ask([200], "GET", `jobs/${id}`, undefined, WAIT);
    };
    await Promise.all([charge(), charge(), charge()]);
  }

  private async openBudget(): Promise<string> {
    const name = `secret-${this.serial++}`;
    await this.ask([201], "PUT", `datasets/${name}?epsilon=${BUDGET}&header=true`, pairs(name, 2000));
    this.claim("overspent", name, async () => {
      const { items: jobs } = await this.ask([200], "GET", `jobs?model=${name}`);
      for (const { id } of jobs) await this.ask([200], "GET", `jobs/${id}`, undefined, WAIT);
      const { charges } = await this.ask([200], "GET", `datasets/${name}/budget`);
      const { items: versions = [] } = await this.ask([200, 404], "GET", `models/${name}/versions`);
      const paidFor = charges.filter(({ outcome }: { outcome: string }) => outcome === "succeeded");
      return charges.length <= BUDGET / CHARGE && jobs.length === charges.length && versions.length === paidFor.length;
    });
    return name;
  }
}
