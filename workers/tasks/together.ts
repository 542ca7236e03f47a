import type { OperationRequest } from "../../openapi/schemas/operations.js";
import { type ParsedOperation, parseOperation } from "../dispatcher.js";
import type { TaskEnvironment } from "../task.js";
import { type OperationCall, prepareQuery, type Reply, replyText } from "./operation.js";

/** More rows than this fill a tile by themselves. */
const MOST_ROWS_EACH = 16;

interface Group {
  readonly parsed: ParsedOperation;
  readonly members: { readonly position: number; readonly rows: NonNullable<OperationRequest["rows"]> }[];
}

/** Requests that differ by their rows alone. */
function groupsOf(calls: readonly OperationCall[], { limits }: TaskEnvironment): Iterable<Group> {
  const groups = new Map<string, Group>();
  for (const [position, { operation, body }] of calls.entries()) {
    try {
      const parsed = parseOperation(operation, body, limits);
      const { rows, ...options } = parsed.request;
      // What a seed draws for a row depends on the row's place.
      if (!rows || rows.length > MOST_ROWS_EACH || options.seed !== undefined) continue;
      const key = JSON.stringify(options, exactly);
      const group = groups.get(key) ?? { parsed, members: [] };
      group.members.push({ position, rows });
      groups.set(key, group);
    } catch {
      // It will fail again on its own.
    }
  }
  return groups.values();
}

/** JSON would write the infinity of `1e999` as null, which is a gap. */
function exactly(_key: string, value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError("Not finite");
  return value;
}

/**
 * Answers small requests for one operation on one model as if they were one, so that they share its set-up and the
 * kernel's tiles. Whatever is out of the ordinary gets no reply here, and is then run on its own.
 */
export async function answerTogether(
  calls: readonly OperationCall[],
  environment: TaskEnvironment,
): Promise<(Reply | undefined)[]> {
  const [{ model }] = calls;
  const replies = new Array<Reply | undefined>(calls.length).fill(undefined);
  for (const { parsed, members } of groupsOf(calls, environment)) {
    const request = { ...parsed.request, rows: members.flatMap(({ rows }) => rows) };
    const results: object[] = [];
    const { prepared } = await prepareQuery({ ...parsed, request }, model, environment);
    await prepared.execute((some) => void results.push(...some));
    if (prepared.warnings.list()) continue;
    for (const { position, rows } of members) {
      const body = replyText(model.id, prepared, JSON.stringify(results.splice(0, rows.length)).slice(1, -1));
      if (Buffer.byteLength(body) <= environment.limits.replyBytes) replies[position] = { body };
    }
  }
  return replies;
}
