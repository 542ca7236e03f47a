import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { isFault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { Member } from "../../store/jobs/instances.js";
import type { Store } from "../../store/store.js";
import type { InstanceRow } from "../../store/tables.js";
import type { Endings } from "../jobs/endings.js";

const LONGEST_BEAT_MS = 5000;
const BEATS_TO_MISS = 6;

/**
 * This instance's place in a cluster: it beats, and buries those that have stopped beating. Silence is measured in
 * its own beats, so a pause of its own or an outage of the database counts against nobody.
 */
export class Membership {
  readonly id = randomUUID();
  private readonly self: Member;
  private readonly beatMs: number;
  private members: readonly InstanceRow[] = [];
  private silences = new Map<string, { readonly beats: number; readonly ms: number }>();
  private readonly chores: (() => Promise<unknown>)[] = [];
  private readonly leaving = new AbortController();
  private beating?: Promise<void>;

  constructor(
    private readonly store: Store,
    workers: number,
    { takeoverSeconds }: Limits,
    private readonly endings: Endings,
    private readonly log: Logger,
  ) {
    this.self = { id: this.id, workers, takeover_ms: Math.ceil(1000 * takeoverSeconds) };
    this.beatMs = Math.min(LONGEST_BEAT_MS, this.self.takeover_ms / BEATS_TO_MISS);
  }

  get isEldest(): boolean {
    return this.members[0]?.id === this.id;
  }

  get otherWorkers(): number {
    return this.members.reduce((sum, { id, workers }) => (id === this.id ? sum : sum + workers), 0);
  }

  afterEachBeat(chore: () => Promise<unknown>): void {
    this.chores.push(chore);
  }

  async join(): Promise<void> {
    // The next beat will read them again.
    this.store.news.on("members", () => this.readMembers().catch(() => {}));
    await this.beat();
    this.beating = this.keepBeating();
  }

  /** If the database is away, the others will bury it. */
  async leave(): Promise<void> {
    this.leaving.abort();
    await this.beating;
    await this.store.instances.remove(this.id).catch(() => {});
  }

  private async keepBeating(): Promise<void> {
    const { signal } = this.leaving;
    while (await sleep(this.beatMs, true, { signal }).catch(() => false)) {
      await this.beat().catch((err) => {
        if (!isFault(err, "database-unavailable")) this.log.error({ err }, "could not keep up with the cluster");
      });
    }
  }

  private async readMembers(): Promise<void> {
    this.members = await this.store.instances.list();
  }

  private async beat(): Promise<void> {
    await this.store.instances.beat(this.self);
    await this.readMembers();
    const hasBuried = await this.burySilent();
    if (hasBuried || this.isEldest) {
      await this.endings.recoverAbandoned();
      await this.store.freeTickets(this.self.takeover_ms / 1000);
    }
    for (const chore of this.chores) await chore();
  }

  private async burySilent(): Promise<boolean> {
    const before = this.silences;
    this.silences = new Map();
    let hasBuried = false;
    for (const { id, beats, takeover_ms } of this.members) {
      const last = before.get(id);
      const ms = last?.beats === beats ? last.ms + this.beatMs : 0;
      this.silences.set(id, { beats, ms });
      if (ms < takeover_ms || !(await this.store.instances.remove(id, beats))) continue;
      this.log.warn({ instance: id }, "instance buried");
      hasBuried = true;
    }
    return hasBuried;
  }
}
