import { Fault } from "../errors.js";
import { limitsInForce } from "../limits.js";

/** Training holds a tile of values and gradients for every unit, which takes as much room as this many parameters. */
const PARAMETERS_A_UNIT = 10;

export interface Size {
  readonly units: number;
  readonly edges: number;
  readonly parameters: number;
}

/** What there is too much of, if anything. */
export function excessOf({ units, edges, parameters }: Size): string | undefined {
  if (edges > limitsInForce.circuitEdges) return `${limitsInForce.circuitEdges} edges (the limit circuitEdges)`;
  const most = limitsInForce.trainedParameters;
  const mostUnits = Math.floor(most / PARAMETERS_A_UNIT);
  if (units > mostUnits) return `${mostUnits} nodes (a tenth of the limit trainedParameters)`;
  return parameters > most ? `${most} parameters (the limit trainedParameters)` : undefined;
}

/** Refuses a structure before any memory is spent on it. */
export function checkSize(size: Size, advice: string): void {
  const excess = excessOf(size);
  if (excess) throw new Fault("limit-exceeded", `On this table the circuit would have more than ${excess}. ${advice}`);
}
