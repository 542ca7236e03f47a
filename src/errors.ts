/** What went wrong, broadly. The HTTP layer turns each class into one status. */
export type FaultClass =
  | "malformed"
  | "unauthorized"
  | "forbidden"
  | "not-found"
  | "conflict"
  | "too-large"
  | "invalid"
  | "too-often"
  | "unavailable"
  | "storage-full"
  | "internal";

/** Every code that a client can meet. Codes are public: add to them, never rename one. */
export const FAULT_CLASSES = {
  "malformed-request": "malformed",
  "malformed-file": "malformed",
  unauthorized: "unauthorized",
  forbidden: "forbidden",
  "forbidden-host": "forbidden",
  "forbidden-origin": "forbidden",
  "private-dataset": "forbidden",
  "not-found": "not-found",
  "limit-exceeded": "too-large",
  "invalid-request": "invalid",
  "invalid-dataset": "invalid",
  "invalid-model": "invalid",
  "unknown-column": "invalid",
  "unknown-category": "invalid",
  "invalid-value": "invalid",
  "impossible-evidence": "invalid",
  "unsupported-operation": "invalid",
  "unbound-feature": "invalid",
  "domain-not-found": "invalid",
  "idempotency-key-reused": "invalid",
  "already-exists": "conflict",
  "in-use": "conflict",
  "alias-moved": "conflict",
  "no-result": "conflict",
  "private-content": "conflict",
  "budget-exhausted": "conflict",
  cancelled: "conflict",
  "rate-limited": "too-often",
  overloaded: "unavailable",
  "timed-out": "unavailable",
  "worker-died": "unavailable",
  "shutting-down": "unavailable",
  "not-ready": "unavailable",
  "database-unavailable": "unavailable",
  interrupted: "unavailable",
  "storage-full": "storage-full",
  "corrupt-data": "internal",
  internal: "internal",
} as const satisfies Record<string, FaultClass>;

export type FaultCode = keyof typeof FAULT_CLASSES;

/** The one error type. Its message is shown to the client, so it says what to change. */
export class Fault extends Error {
  override readonly name = "Fault";

  constructor(
    readonly code: FaultCode,
    message: string,
  ) {
    super(message);
  }
}

export function isFault(error: unknown, ...codes: readonly FaultCode[]): error is Fault {
  return error instanceof Fault && codes.includes(error.code);
}

/** Stands in for a bug, whose own message may quote data. The log gets its `errorTrace`. */
export function internalFault(): Fault {
  return new Fault("internal", "The server failed. Its log has the cause.");
}

/** A problem with one row's data. It takes the place of that row's result and fails nothing else. */
export interface RowFailure {
  readonly error: { readonly code: FaultCode; readonly column?: string; readonly message: string };
}

export type RowResult<Result> = Result | RowFailure;

export function rowFailure(message: string, code: FaultCode = "invalid-value"): RowFailure {
  return { error: { code, message } };
}
