import { EventEmitter } from "node:events";
import type { Ticket } from "./jobs/tickets.js";

interface Subjects {
  /** What the references to a model's name mean. */
  registry: [name: string];
  /** Some versions of this name are gone. */
  deleted: [name: string];
  /** A job's state. */
  job: [id: string];
  /** The shares of a job. */
  shares: [job: string];
  /** An instance has come or gone. */
  members: [];
  offered: [ticket: Ticket];
  withdrawn: [share: string];
  /** Notices may have been lost, so anything may have changed. */
  missed: [];
}

export type Notice = { [Subject in keyof Subjects]: [Subject, ...Subjects[Subject]] }[keyof Subjects];

/** Says what is worth reading again. A notice is only a hint: the tables have the truth. */
export class News extends EventEmitter<Subjects> {
  /** Until this reading of `performance.now`, no change that is over a second old has gone unannounced. */
  currentUntil = Infinity;

  constructor() {
    super();
    this.setMaxListeners(0);
  }

  get isCurrent(): boolean {
    return performance.now() < this.currentUntil;
  }

  spread([subject, ...details]: Notice): void {
    (this as EventEmitter).emit(subject, ...details);
  }
}
