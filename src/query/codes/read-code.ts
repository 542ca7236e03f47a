import { asList } from "../../data/tensors/tensor-cells.js";
import { type RowResult, rowFailure } from "../../errors.js";
import type { Coder } from "../../model/capabilities/coder.js";
import { quote } from "../../wording.js";

/** A cell as a code for this coder, with NaN for each unknown entry. */
export function readCode(cell: unknown, { length, takesGaps }: Coder): RowResult<Float64Array> {
  const entries = asList(cell);
  if (!Array.isArray(entries)) {
    return rowFailure(`\`code\` must be a list of ${length} numbers, not ${quote(cell ?? null)}.`);
  }
  if (entries.length !== length) {
    return rowFailure(
      `The code has ${entries.length} entries, but ${length} were expected. Send the \`codeLayout\` that it came with.`,
    );
  }
  const code = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const entry = entries[i];
    if (Number.isFinite(entry)) code[i] = entry;
    else if (entry === null && takesGaps) code[i] = Number.NaN;
    else
      return rowFailure(`Entry ${i} of the code must be a number${takesGaps ? " or null" : ""}, not ${quote(entry)}.`);
  }
  return code;
}
