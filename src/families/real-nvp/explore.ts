// Walks in the space of codes: blends of four rows (Equation 14), and conceptual compression (Appendix D).
import type { Context } from "../../context.js";
import { spellRow } from "../../data/values.js";
import { Fault, rowFailure } from "../../errors.js";
import type { ListRun, RowRun } from "../../model/operation.js";
import { Random } from "../../numeric/random.js";
import { perRow, type ReadingOptions } from "../../query/rows.js";
import { drawCode, type Flow, rowsOf } from "./flow.js";
import type { FlowModel } from "./kind.js";
import { completeReader, TOO_FAR } from "./queries.js";

type Row = ReturnType<typeof spellRow>;

/** Undefined if any of the codes is too far out to decode. */
function rowsFor(flow: Flow, codes: readonly Float64Array[], context: Context): Row[] | undefined {
  const rows = flow.decode(codes, context.checkCancelled);
  if (!rows.every((row) => row.every(Number.isFinite))) return undefined;
  return rows.map((values) => spellRow({ columns: flow.state.columns, rows: 1, values }, 0));
}

export function blend(
  model: FlowModel,
  { points = 8, ...options }: ReadingOptions & { points?: number },
  context: Context,
): ListRun<{ angles: number[]; row: Row }> {
  const { flow } = model;
  const read = completeReader(model, options);
  const corners: Float64Array[] = [];
  const notFour = () => new Fault("invalid-request", "A blend takes exactly four rows.");
  const angles = Array.from({ length: points }, (_, step) => (2 * Math.PI * step) / points);
  return {
    add(frame) {
      if (corners.length + frame.rows > 4) throw notFour();
      const { evidence, failures } = read(frame);
      const error = failures.find(Boolean)?.error;
      if (error)
        throw new Fault("invalid-request", `Row ${frame.offset + failures.findIndex(Boolean)}: ${error.message}`);
      corners.push(...flow.encode(rowsOf(evidence), context.checkCancelled));
    },
    *results() {
      if (corners.length < 4) throw notFour();
      const [a, b, c, d] = corners;
      const { cos, sin } = Math;
      for (const p of angles) {
        const codes = angles.map((q) =>
          a.map((_, i) => cos(p) * (cos(q) * a[i] + sin(q) * b[i]) + sin(p) * (cos(q) * c[i] + sin(q) * d[i])),
        );
        const rows = rowsFor(flow, codes, context);
        if (!rows) throw new Fault("invalid-request", "These rows are too far out to blend. Check their units.");
        yield rows.map((row, step) => ({ angles: [p, angles[step]], row }));
      }
    },
  };
}

/** How many of the code's first entries are drawn again. An image keeps whole scales. */
function redrawnFor({ isImage, stack: { scales, size } }: Flow, share?: number): number {
  if (!isImage) return Math.round((1 - (share ?? 0.5)) * size);
  const shares = scales.map(({ start }) => 1 - start / size);
  const scale = scales[share === undefined ? scales.length - 1 : shares.indexOf(share)];
  if (scale) return scale.start;
  throw new Fault("invalid-request", `This flow's scales allow a \`share\` of ${shares.join(", ")}.`);
}

export function vary(
  model: FlowModel,
  { share, count = 1, ...options }: ReadingOptions & { share?: number; count?: number },
  context: Context,
): RowRun<{ variations: { row: Row }[] }> {
  const { flow } = model;
  const redrawn = redrawnFor(flow, share);
  const run = perRow(completeReader(model, options), (evidence, { offset }) =>
    flow.encode(rowsOf(evidence), context.checkCancelled).map((code, row) => {
      const random = new Random(context.seed, offset + row);
      const codes = Array.from({ length: count }, () => code.slice());
      for (const copy of codes) copy.set(drawCode(redrawn, random));
      const rows = rowsFor(flow, codes, context);
      return rows ? { variations: rows.map((row) => ({ row })) } : rowFailure(TOO_FAR);
    }),
  );
  return { ...run, width: count * flow.stack.size };
}
