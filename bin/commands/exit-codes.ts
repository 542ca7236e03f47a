import { ApiError, JobError, SumprodError } from "../../client/index.js";

export const EXIT_CODES = {
  mistake: 1,
  refused: 2,
  jobFailed: 3,
  unavailable: 4,
  failedRows: 5,
  interrupted: 130,
} as const;

export function exitCodeOf(error: unknown): number {
  if (error instanceof JobError) return EXIT_CODES.jobFailed;
  if (error instanceof ApiError) {
    return error.status === 429 || error.status >= 500 ? EXIT_CODES.unavailable : EXIT_CODES.refused;
  }
  return error instanceof SumprodError ? EXIT_CODES.unavailable : EXIT_CODES.mistake;
}
