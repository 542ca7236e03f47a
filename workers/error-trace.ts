/** The codes of errors whose messages come from the system, SQLite or Node's loader, and so hold no data. */
const SYSTEM_CODE = /^(E[A-Z]+|SQLITE_\w+|ERR_WORKER_\w+|ERR_MODULE_NOT_FOUND|ERR_DLOPEN_FAILED)$/;

/** What a log may say of an error. Most messages can quote a cell, so they are left out. */
export function errorSummary(error: unknown): string {
  if (!(error instanceof Error)) return `a thrown ${typeof error}`;
  const { code } = error as { code?: unknown };
  if (typeof code !== "string") return error.name;
  return SYSTEM_CODE.test(code) ? `${error.name} ${code}: ${error.message}` : `${error.name} ${code}`;
}

/** The summary, and where in the code it happened. */
export function errorTrace(error: unknown): string {
  const stack = error instanceof Error ? error.stack?.replace(error.message, "") : undefined;
  return [errorSummary(error), ...(stack?.match(/^ {4}at .*$/gm) ?? [])].join("\n");
}
