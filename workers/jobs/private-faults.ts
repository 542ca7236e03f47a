import { Fault, type FaultCode } from "../../src/errors.js";

const FIXED_MESSAGES: Partial<Record<FaultCode, string>> = {
  cancelled: "The work was cancelled.",
  "limit-exceeded": "Private training passed a limit, such as jobMemoryBytes. Model fewer columns or categories.",
  "storage-full": "The disk is full.",
  "corrupt-data": "The stored rows are damaged. Delete the dataset and upload it again.",
};

/** All that may be said of a private job's failure. The error's own text could quote or count rows. */
export function privateFault(error: unknown): Fault {
  const code = error instanceof Fault ? error.code : "internal";
  // Its message rests on noisy answers alone.
  if (code === "domain-not-found") return error as Fault;
  const message = FIXED_MESSAGES[code];
  if (message) return new Fault(code, message);
  return new Fault("internal", "Private training failed. The cause could reveal rows, so it was not recorded.");
}
