import fc from "fast-check";
import { expect, test } from "vitest";
import { valueReader } from "../../../src/data/values.js";
import { Fault } from "../../../src/errors.js";
import { idx, times, upload } from "../fixtures.js";

const arff = String.raw`% note
@relation r
@attribute 'a b' numeric
@attribute i integer
@attribute k {x,'y\tz','?'}
@attribute d date "d MMM yyyy'T'HH:mm Z"
@attribute s string
@data
1.5,2,x,'3 May 2001T10:00 +0100',"q\"",{2}
?,3.0,'?',?,w
{0 1e3, 2 'y\tz'}
`;

const eighths = times(12, (at) => at / 8);

test.each([
  ["ARFF", Buffer.from(arff), fc.constantFrom(...Buffer.from("'\"\\{}%?,@ \n09.eyMS(-\0é"))],
  ["IDX", idx(0x0d, [3, 2, 2], eighths), fc.oneof(fc.nat(14), fc.constantFrom(0x7f, 0x80, 0xff))],
])("a damaged %s file is refused with a fault, or every cell fits its column", async (_, whole, byte) => {
  const edit = fc.tuple(fc.noBias(fc.nat(whole.length)), fc.nat(2), fc.array(byte, { maxLength: 2 }));
  const outcomes = { read: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const bytes = [...whole];
      for (const [at, removed, added] of edits) bytes.splice(at, removed, ...added);
      const table = await upload(Buffer.from(bytes)).catch((error) => {
        if (!(error instanceof Fault)) throw error;
      });
      outcomes[table ? "read" : "refused"]++;
      for (const row of table?.cells() ?? []) {
        for (const [position, column] of table.columns.entries()) {
          if (row[position] !== null && column.type !== "text")
            expect(valueReader(column)(row[position])).not.toBeNaN();
        }
      }
    }),
    { seed: 4, numRuns: 700 },
  );
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(50);
});
