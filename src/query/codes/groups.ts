import { createHash } from "node:crypto";
import type { Context } from "../../context.js";
import { type EvidenceRow, rowOf, stackRows, withCells } from "../../data/evidence/evidence-rows.js";
import type { Frame } from "../../data/frame.js";
import { spellRow } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { Coder, Decoded, Encoded } from "../../model/capabilities/coder.js";
import type { Model } from "../../model/model.js";
import { type ReadingOptions, readerFor, warnOfFailures } from "../rows.js";

const MOST_LISTED = 100;
/** What a group costs to hold besides its row, in cells. */
const GROUP_CELLS = 32;

export interface Group {
  code: number[];
  rows: number;
  indices: number[];
  pattern: Record<string, unknown>;
}

/** Gathers the rows that share a code. A code can be far longer than a row, so each group keeps a row in its place. */
export function codeGroups(model: Model, coder: Coder, options: ReadingOptions, context: Context) {
  const { columns } = model.stored;
  const read = readerFor(model, options);
  const most = Math.floor(limitsInForce.trainingCells / (columns.length + GROUP_CELLS));
  const groups = new Map<string, { member: EvidenceRow; count: number; indices: number[] }>();
  return {
    add(frame: Frame): void {
      const { evidence, failures } = read(frame);
      for (const [row, encoded] of coder.encode(evidence, frame.offset).entries()) {
        if ("error" in encoded) failures[row] ??= encoded;
        if ("error" in encoded || failures[row]) continue;
        const key = createHash("sha1").update(encoded.code).digest("base64");
        const group = groups.get(key) ?? { member: withCells(rowOf(evidence, row), []), count: 0, indices: [] };
        groups.set(key, group);
        if (++group.count <= MOST_LISTED) group.indices.push(frame.offset + row);
      }
      warnOfFailures(failures, frame, context);
      if (groups.size <= most) return;
      const message = `The rows have more than ${most} codes (the limit trainingCells). Raise \`minColumns\` for fewer.`;
      throw new Fault("limit-exceeded", message);
    },

    *largest(limit: number): Generator<Group[]> {
      const sorted = [...groups.values()].sort((a, b) => b.count - a.count);
      for (const { member, count, indices } of sorted.slice(0, limit)) {
        const [{ code }] = coder.encode(stackRows(columns, [member]), 0) as Encoded[];
        const [{ values }] = coder.decode([code]) as Decoded[];
        yield [{ code: Array.from(code), rows: count, indices, pattern: spellRow({ columns, rows: 1, values }, 0) }];
      }
    },
  };
}
