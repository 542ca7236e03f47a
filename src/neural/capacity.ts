// The operator's limits on networks, which are checked before any memory is spent on one.
import { Fault, type FaultCode } from "../errors.js";
import { limitsInForce } from "../limits.js";

/** What a tape may hold for one batch, gradients included. */
export function mostStepNumbers(): number {
  return limitsInForce.trainingStepBytes / Float64Array.BYTES_PER_ELEMENT;
}

export function stepTooLarge(advice: string, code: FaultCode = "limit-exceeded"): Fault {
  const limit = `${limitsInForce.trainingStepBytes} bytes (the limit trainingStepBytes)`;
  return new Fault(code, `One batch would need too much memory: more than ${limit}. ${advice}`);
}

/** For a network that is one part of a model, and so may take only a quarter of the limit. */
export function checkPartSize(subject: string, weights: number, advice: string): void {
  const most = Math.floor(limitsInForce.trainedParameters / 4);
  if (weights <= most) return;
  const limit = `${most} weights (a quarter of the limit trainedParameters)`;
  throw new Fault("limit-exceeded", `${subject} would have more than ${limit}. ${advice}`);
}

export function checkParameters(
  subject: string,
  parameters: number,
  advice: string,
  code: FaultCode = "limit-exceeded",
): void {
  const most = limitsInForce.trainedParameters;
  if (parameters <= most) return;
  const limit = `${most} (the limit trainedParameters)`;
  throw new Fault(code, `${subject} would have ${parameters} parameters, and may have ${limit}. ${advice}`);
}
