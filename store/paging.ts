import { Fault } from "../src/errors.js";

export interface PageRequest {
  readonly limit: number;
  readonly cursor?: string;
}

export interface Page<Item> {
  readonly items: Item[];
  readonly next: string | null;
}

/** Where a page stopped. A position, not a count, so that additions and deletions make no page skip or repeat. */
interface Position {
  readonly name: string;
  readonly number: number;
}

export function encodeCursor({ name = "", number = 0 }: Partial<Position>): string {
  return Buffer.from(`${name}:${number}`).toString("base64url");
}

export function decodeCursor(cursor: string | undefined): Position | undefined {
  if (cursor === undefined) return undefined;
  const match = /^([\w.-]*):(\d{1,9})$/.exec(Buffer.from(cursor, "base64url").toString());
  if (!match) throw new Fault("malformed-request", "`cursor` must be the `next` of an earlier page.");
  return { name: match[1], number: Number(match[2]) };
}

/** `rows` were read with a limit of one more than the page's, which tells whether another page follows. */
export function toPage<Row>(rows: Row[], limit: number, positionOf: (row: Row) => Partial<Position>): Page<Row> {
  const items = rows.slice(0, limit);
  return { items, next: rows.length > limit ? encodeCursor(positionOf(items[limit - 1])) : null };
}
