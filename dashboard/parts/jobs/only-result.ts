import { SumprodError } from "../../../client/index.js";

type Failed = { error: { code: string; message: string } };

/** The one row's result. Its failure is thrown. */
export function onlyResult<Result extends object>({ results: [result] }: { results: Result[] }) {
  const { error } = result as Partial<Failed>;
  if (error) throw new SumprodError(error.code, error.message);
  return result as Exclude<Result, Failed>;
}
