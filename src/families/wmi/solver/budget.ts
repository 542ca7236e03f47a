import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { type Allowance, Budget } from "../../../logic/budget.js";
import type { Rational } from "../../../numeric/rational.js";

/** A piece has exact breakpoints and a polynomial, and so takes the room of about this many nodes of a diagram. */
const NODES_A_PIECE = 200;
/** Binomial coefficients overflow a little above this. */
const MOST_DEGREE = 1000;
const MOST_BITS = 4096;
const LARGEST_DENOMINATOR = 1n << BigInt(MOST_BITS);
const ADVICE = "Use fewer inequalities on each pair of variables, shorter chains of variables, or simpler weights.";

const operatorsPieces = (): number => Math.floor(limitsInForce.compileNodes / NODES_A_PIECE);

interface SolverAllowance extends Allowance {
  /** Of any one function. */
  readonly pieces?: number;
}

/** Pieces can double at each link of a chain, so even a forest is solved under one of these. */
export class SolverBudget extends Budget {
  private readonly pieces: number;

  constructor(allowance: SolverAllowance = {}) {
    super("the constraints", ADVICE, allowance);
    this.pieces = Math.min(allowance.pieces ?? Infinity, operatorsPieces());
  }

  allowPieces(count: number): void {
    if (count <= this.pieces) return;
    const source = this.pieces === operatorsPieces() ? ` (the limit compileNodes, at ${NODES_A_PIECE} a piece)` : "";
    throw overrun(`a function of more than ${this.pieces} pieces${source}`);
  }

  allowDegree(degree: number): void {
    if (degree > MOST_DEGREE) throw overrun(`a polynomial of degree above ${MOST_DEGREE}`);
  }

  allowBreakpoint({ d }: Rational): void {
    if (d > LARGEST_DENOMINATOR) throw overrun(`a breakpoint of more than ${MOST_BITS} bits`);
  }
}

function overrun(what: string): Fault {
  return new Fault("limit-exceeded", `Integrating under the constraints needs ${what}. ${ADVICE}`);
}
