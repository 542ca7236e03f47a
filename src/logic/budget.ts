import { Fault, isFault } from "../errors.js";
import { limitsInForce } from "../limits.js";

/** Reading the clock costs about as much as this many small steps. */
const STEPS_BETWEEN_CHECKS = 4096;

export interface Allowance {
  /** Both are capped by the operator's limits. */
  readonly nodes?: number;
  readonly seconds?: number;
  checkCancelled?(): void;
}

/** Compilation can take exponential time and room, so every compiler works under one of these. */
export class Budget {
  readonly nodes: number;
  readonly seconds: number;
  private readonly started = performance.now();
  private untilCheck = STEPS_BETWEEN_CHECKS;

  /** `subject` is what is being compiled, such as "the rules". `advice` tells the user how to make it smaller. */
  constructor(
    private readonly subject: string,
    private readonly advice: string,
    private readonly allowance: Allowance = {},
  ) {
    this.nodes = Math.min(allowance.nodes ?? Infinity, limitsInForce.compileNodes);
    this.seconds = Math.min(allowance.seconds ?? Infinity, limitsInForce.compileSeconds);
  }

  secondsLeft(): number {
    return this.seconds - (performance.now() - this.started) / 1000;
  }

  /** The work is done. What it built may be read for as long as it is kept, with no clock running. */
  close(): void {
    this.untilCheck = Infinity;
  }

  /** Call it in every loop that can run long. */
  step(count = 1): void {
    this.untilCheck -= count;
    if (this.untilCheck > 0) return;
    this.untilCheck = STEPS_BETWEEN_CHECKS;
    this.allowance.checkCancelled?.();
    if (this.secondsLeft() > 0) return;
    const isOperators = this.seconds === limitsInForce.compileSeconds;
    throw this.overrun(`${+this.seconds.toPrecision(3)} seconds${isOperators ? " (the limit compileSeconds)" : ""}`);
  }

  /** Call it with the number of nodes and elements in memory, before adding to them. */
  hold(nodes: number): void {
    if (nodes > this.nodes) throw this.tooManyNodes();
  }

  /** For a compiler that can tell beforehand. */
  tooManyNodes(): Fault {
    const isOperators = this.nodes === limitsInForce.compileNodes;
    return this.overrun(`${this.nodes} nodes${isOperators ? " (the limit compileNodes)" : ""}`);
  }

  private overrun(amount: string): Fault {
    return new Fault("limit-exceeded", `Compiling ${this.subject} takes more than ${amount}. ${this.advice}`);
  }
}

export function isOverrun(error: unknown): error is Fault {
  return isFault(error, "limit-exceeded");
}
