import { Fault } from "../../src/errors.js";

export interface Waiter {
  /** The memory that its input holds while it waits. */
  readonly bytes?: number;
  /** Those that wait under the same name can be done together, for little more than the cost of one. */
  company?: string;
}

export interface BacklogLimits {
  readonly tasks: number;
  readonly bytes: number;
}

/** Two of the kernel's tiles, if each brings one row. */
const MOST_TOGETHER = 32;

/** The work that waits for a pool's workers, oldest first. */
export class Backlog<Work extends Waiter> {
  bytes = 0;
  /** Work that has had a turn without being done goes ahead of the rest. */
  private readonly returned = new Set<Work>();
  private readonly fresh = new Set<Work>();
  private readonly companies = new Map<string, Set<Work>>();

  constructor(private readonly limits?: BacklogLimits) {}

  get size(): number {
    return this.returned.size + this.fresh.size;
  }

  get oldest(): Work | undefined {
    return (this.returned.size > 0 ? this.returned : this.fresh).values().next().value;
  }

  checkRoom(bytes = 0): void {
    const { limits, size } = this;
    if (!limits || size === 0 || (size < limits.tasks && this.bytes + bytes <= limits.bytes)) return;
    const message = "Too many requests are waiting (the limits waitingQueries and waitingQueryBytes). Try again.";
    throw new Fault("overloaded", message);
  }

  add(work: Work): void {
    this.fresh.add(work);
    this.bytes += work.bytes ?? 0;
    if (work.company) this.companies.set(work.company, (this.companies.get(work.company) ?? new Set()).add(work));
  }

  /** To be done on its own. */
  putBack(work: Work): void {
    work.company = undefined;
    this.returned.add(work);
    this.bytes += work.bytes ?? 0;
  }

  /** Says whether it was waiting. */
  remove(work: Work): boolean {
    if (!this.fresh.delete(work) && !this.returned.delete(work)) return false;
    this.bytes -= work.bytes ?? 0;
    const company = this.companies.get(work.company ?? "");
    if (company?.delete(work) && company.size === 0) this.companies.delete(work.company ?? "");
    return true;
  }

  /** The oldest work, and then any that can be done together with it. */
  take(): Work[] {
    const oldest = this.oldest as Work;
    const taken: Work[] = [];
    for (const work of this.companies.get(oldest.company ?? "") ?? [oldest]) {
      this.remove(work);
      if (taken.push(work) === MOST_TOGETHER) break;
    }
    return taken;
  }
}
