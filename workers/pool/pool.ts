import type { Logger } from "pino";
import { Fault } from "../../src/errors.js";
import type { Progress } from "../../store/jobs/job.js";
import type { TaskInput, TaskName, TaskOutput } from "../tasks/index.js";
import { Backlog, type BacklogLimits, type Waiter } from "./backlog.js";
import type { CacheNews, Order, Report, Spawn, WorkerHandle } from "./protocol.js";

interface PoolOptions {
  readonly spawn: Spawn;
  readonly size: number;
  readonly log: Logger;
  /** Work that would wait beyond these is refused. */
  readonly backlog?: BacklogLimits;
  /** The longest that one task may run, and what it then fails with. */
  readonly deadline: { readonly seconds: number; fault(): Fault };
  /** A worker with nothing to do for this long is ended, and its memory returned. */
  readonly idleSeconds?: number;
  /** The threads that its tasks may keep busy in all. Those that no worker needs are lent to the busy ones. */
  readonly threads?: number;
}

/** Work with `company` is an `operation`, and goes to the task `together` if it has any. */
interface RunOptions extends Waiter {
  /** For the next step of work that is under way, which a full backlog must not break off. */
  readonly admitted?: boolean;
  onProgress?(progress: Progress): void;
}

export interface Running<Output> {
  /** Settles only once no worker is on the task, so nothing is written after it. */
  readonly result: Promise<Output>;
  cancel(reason?: Fault): void;
}

/** A pool as it is now, and what has happened in it since the server started. */
export interface Census {
  readonly size: number;
  readonly workers: Readonly<Record<Member["state"], number>>;
  readonly waiting: number;
  readonly waitingBytes: number;
  /** Workers that died, or were ended in the middle of a task. */
  readonly lost: number;
  readonly failedStarts: number;
  readonly cache: CacheNews;
}

interface Work extends RunOptions {
  readonly order: Order & { type: "run" };
  resolve(output: unknown): void;
  reject(fault: Fault): void;
  /** Why it is being stopped. */
  reason?: Fault;
  /** The works that this one does together. */
  readonly batch?: readonly Work[];
}

interface Member {
  readonly handle: WorkerHandle;
  readonly exited: Promise<void>;
  state: "starting" | "idle" | "busy" | "ending";
  work?: Work;
  cache?: CacheNews;
  /** A deadline, the grace after a cancel, or the wait before retiring. */
  timer?: NodeJS.Timeout;
}

/** How long a task has to notice the cancel flag before its worker is replaced. */
const GRACE_MS = 2000;

/** Workers that start as they are needed and run one task each, so a worker's death costs one task. */
export class Pool {
  private readonly members = new Set<Member>();
  private readonly waiting: Backlog<Work>;
  private readonly totals = { lost: 0, failedStarts: 0, loads: 0, evictions: 0 };
  private lastId = 0;
  private gathering?: NodeJS.Immediate;
  private closed = false;

  constructor(readonly options: PoolOptions) {
    this.waiting = new Backlog(options.backlog);
  }

  run<Name extends TaskName>(task: Name, input: TaskInput<Name>, options: RunOptions = {}): Running<TaskOutput<Name>> {
    if (this.closed) throw shuttingDown();
    if (!options.admitted) this.waiting.checkRoom(options.bytes);
    let work: Work;
    const result = new Promise((resolve, reject) => {
      const { bytes, company, onProgress } = options;
      work = { bytes, company, onProgress, order: { type: "run", id: this.nextId(), task, input }, resolve, reject };
      this.waiting.add(work);
    });
    // Requests that arrived at once are all read before the event loop turns.
    if (options.company) this.gathering ??= setImmediate(() => this.dispatch());
    else this.dispatch();
    return { result: result as Promise<TaskOutput<Name>>, cancel: (reason) => this.cancel(work, reason) };
  }

  /** Whether another task would have a worker without waiting for one to finish. */
  get hasRoom(): boolean {
    const taken = [...this.members].filter(({ state }) => state === "busy" || state === "ending");
    return taken.length + this.waiting.size < this.options.size;
  }

  census(): Census {
    const { lost, failedStarts, loads, evictions } = this.totals;
    const workers = { starting: 0, idle: 0, busy: 0, ending: 0 };
    const cache = { bytes: 0, models: 0, loads, evictions };
    for (const member of this.members) {
      workers[member.state]++;
      cache.bytes += member.cache?.bytes ?? 0;
      cache.models += member.cache?.models ?? 0;
    }
    const { waiting, options } = this;
    return {
      size: options.size,
      workers,
      waiting: waiting.size,
      waitingBytes: waiting.bytes,
      lost,
      failedStarts,
      cache,
    };
  }

  /** Has every worker drop what it has cached of a model's versions. */
  forget(name: string): void {
    for (const { handle } of this.members) handle.send({ type: "forget", name });
  }

  /** Frees memory by ending the worker that has been on its task for longest, unless one is on its way out already. */
  shed(reason: Fault): void {
    let oldest: Member | undefined;
    for (const member of this.members) {
      if (member.state === "ending") return;
      // Tasks start in the order of their ids.
      if (member.work && member.work.order.id < (oldest?.work?.order.id ?? Infinity)) oldest = member;
    }
    if (!oldest?.work) return;
    this.options.log.warn({ task: oldest.work.order.task }, "worker ended to free memory");
    oldest.work.reason ??= reason;
    this.end(oldest);
  }

  async close(): Promise<void> {
    this.closed = true;
    const reason = shuttingDown();
    while (this.waiting.oldest) this.cancel(this.waiting.oldest, reason);
    for (const member of this.members) {
      if (member.work) member.work.reason ??= reason;
      this.end(member);
    }
    await Promise.all([...this.members].map(({ exited }) => exited));
  }

  /** An id must fit the cancel flag, in which 0 means none. */
  private nextId(): number {
    this.lastId = (this.lastId % 0x7fffffff) + 1;
    return this.lastId;
  }

  private dispatch(): void {
    clearImmediate(this.gathering);
    this.gathering = undefined;
    this.handOut();
    if (this.options.threads) this.lend(this.options.threads);
  }

  private lend(threads: number): void {
    const busy = [...this.members].filter(({ state }) => state === "busy");
    const spare = Math.max(0, threads - busy.length - this.waiting.size);
    for (const [i, { handle }] of busy.entries()) {
      handle.send({ type: "lend", threads: Math.floor((spare + i) / busy.length) });
    }
  }

  private handOut(): void {
    // The oldest workers come first: their caches are the warmest, and the others can retire.
    let starting = 0;
    for (const member of this.members) {
      if (this.waiting.size === 0) return;
      if (member.state === "idle") this.assign(member);
      else if (member.state === "starting") starting++;
    }
    for (; starting < this.waiting.size && this.members.size < this.options.size; starting++) this.start();
  }

  private assign(member: Member): void {
    const taken = this.waiting.take();
    const work = taken.length > 1 ? this.together(taken) : taken[0];
    member.state = "busy";
    member.work = work;
    const { deadline } = this.options;
    this.schedule(member, deadline.seconds * 1000, () => this.cancel(work, deadline.fault()));
    member.handle.send(work.order);
  }

  /** Whatever goes wrong, each of them is then tried alone, so that none pays for another's fault. */
  private together(company: readonly Work[]): Work {
    const settle = (outputs: readonly unknown[]) => {
      for (const [i, work] of company.entries()) {
        if (outputs[i]) work.resolve(outputs[i]);
        else if (work.reason || this.closed) work.reject(work.reason ?? shuttingDown());
        else this.waiting.putBack(work);
      }
    };
    const input = company.map(({ order }) => order.input);
    const order = { type: "run", id: this.nextId(), task: "together", input } as const;
    return { order, batch: company, resolve: (outputs) => settle(outputs as unknown[]), reject: () => settle([]) };
  }

  private cancel(work: Work, reason?: Fault): void {
    if (work.reason) return;
    work.reason = reason ?? new Fault("cancelled", "The work was cancelled.");
    if (this.waiting.remove(work)) work.reject(work.reason);
    for (const member of this.members) {
      if (member.work?.batch?.every(({ reason }) => reason)) this.cancel(member.work);
      if (member.work !== work) continue;
      member.handle.send({ type: "cancel", id: work.order.id });
      this.schedule(member, GRACE_MS, () => this.end(member));
    }
  }

  private start(): void {
    let markExited = () => {};
    const member: Member = {
      state: "starting",
      exited: new Promise((resolve) => {
        markExited = resolve;
      }),
      handle: this.options.spawn({
        report: (report) => this.receive(member, report),
        exit: (reason) => {
          this.bury(member, reason);
          markExited();
        },
      }),
    };
    this.members.add(member);
    this.options.log.info({ workerPid: member.handle.pid }, "worker started");
  }

  private receive(member: Member, report: Report): void {
    const { work } = member;
    if (member.state === "ending") return;
    switch (report.type) {
      case "progress":
        work?.onProgress?.(report.progress);
        return;
      case "cache":
        member.cache = report.news;
        this.totals.loads += report.news.loads;
        this.totals.evictions += report.news.evictions;
        return;
      case "dying":
        if (work) work.reason ??= new Fault(report.code, report.message);
        else if (member.state === "starting") this.failOldest(new Fault(report.code, report.message));
        this.end(member);
        return;
      case "done":
        work?.resolve(report.output);
        break;
      case "failed":
        if (report.stack) this.options.log.error({ task: work?.order.task, stack: report.stack }, "task failed");
        work?.reject(work.reason ?? new Fault(report.code, report.message));
    }
    member.state = "idle";
    member.work = undefined;
    const { idleSeconds } = this.options;
    this.schedule(member, idleSeconds && idleSeconds * 1000, () => this.end(member));
    this.dispatch();
  }

  private end(member: Member): void {
    member.state = "ending";
    member.handle.kill();
  }

  private bury(member: Member, reason: string): void {
    clearTimeout(member.timer);
    this.members.delete(member);
    if (member.state !== "ending" || member.work) this.totals.lost++;
    if (member.state !== "ending") this.options.log.error({ workerPid: member.handle.pid, reason }, "worker died");
    const died = new Fault("worker-died", `The worker died: ${reason}.`);
    member.work?.reject(member.work.reason ?? died);
    if (member.state === "starting") this.failOldest(died);
    this.dispatch();
  }

  /** A worker that cannot start costs a task too. Otherwise it would be started again for ever. */
  private failOldest(fault: Fault): void {
    this.totals.failedStarts++;
    const { oldest } = this.waiting;
    if (oldest) this.cancel(oldest, fault);
  }

  private schedule(member: Member, delayMs: number | undefined, act: () => void): void {
    clearTimeout(member.timer);
    member.timer = delayMs ? setTimeout(act, delayMs) : undefined;
  }
}

export function shuttingDown(): Fault {
  return new Fault("shutting-down", "The server is shutting down. Try again.");
}
