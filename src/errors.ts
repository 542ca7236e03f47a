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
export const faultClasses = {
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

export type FaultCode = keyof typeof faultClasses;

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

/** The codes of errors whose messages come from the system, SQLite or Node's loader, and so hold no data. */
const systemCode = /^(E[A-Z]+|SQLITE_\w+|ERR_WORKER_\w+|ERR_MODULE_NOT_FOUND|ERR_DLOPEN_FAILED)$/;

/** What a log may say of an error. Most messages can quote a cell, so they are left out. */
export function errorSummary(error: unknown): string {
  if (!(error instanceof Error)) return `a thrown ${typeof error}`;
  const { code } = error as { code?: unknown };
  if (typeof code !== "string") return error.name;
  return systemCode.test(code) ? `${error.name} ${code}: ${error.message}` : `${error.name} ${code}`;
}

/** The summary, and where in the code it happened. */
export function errorTrace(error: unknown): string {
  const stack = error instanceof Error ? error.stack?.replace(error.message, "") : undefined;
  return [errorSummary(error), ...(stack?.match(/^ {4}at .*$/gm) ?? [])].join("\n");
}

/** A problem with one row's data. It takes the place of that row's result and fails nothing else. */
export interface RowFailure {
  readonly error: { readonly code: FaultCode; readonly column?: string; readonly message: string };
}

export type RowResult<Result> = Result | RowFailure;

export function failure(message: string, code: FaultCode = "invalid-value"): RowFailure {
  return { error: { code, message } };
}

/** Longer names are cut before they are compared. */
const longestCompared = 80;

/** The candidate that `name` is most likely a misspelling of, if any is close. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = fold(name);
  let nearest: string | undefined;
  let least = Math.floor(wanted.length / 3) + 1;
  let extension: string | undefined;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    if (wanted.length >= 3 && folded.startsWith(wanted)) extension ??= candidate;
    if (Math.abs(folded.length - wanted.length) >= least) continue;
    const distance = editDistance(wanted, folded);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest ?? extension;
}

function fold(name: string): string {
  const short = name.slice(0, longestCompared).toLowerCase();
  return short.replace(/[\s_.-]/g, "") || short;
}

/** Levenshtein distance, with a swap of neighbours counted as one edit. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(last[j] + 1, next[j - 1] + 1, last[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        next[j] = Math.min(next[j], older[j - 2] + 1);
      }
    }
    [older, last] = [last, next];
  }
  return last[b.length];
}
