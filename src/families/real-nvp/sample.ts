// Draws from the prior, run backwards: at the size that was learned, or on another canvas (Appendix C).
import type { Context } from "../../context.js";
import { imageOf } from "../../data/tensors/image.js";
import { nest } from "../../data/tensors/tensor-cells.js";
import { spellRow, statedRange } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { ListRun } from "../../model/operation.js";
import { elementsOf } from "../../neural/convolution.js";
import { clamp } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { keepsToRange, type SampleOptions } from "../../query/sample.js";
import { fitsScales, mostActivations } from "./design.js";
import { drawCode, type Flow } from "./flow.js";
import type { FlowModel } from "./kind.js";
import { refuseOptions } from "./queries.js";
import { Stack } from "./stack.js";

const BATCH_CELLS = 20_000;
const MOST_CANVAS_CELLS = 2 ** 19;
const MOST_DRAWS = 20;

interface Canvas {
  readonly height: number;
  readonly width: number;
}

function stackOn({ isImage, stack, state }: Flow, canvas: Canvas): Stack {
  if (!isImage) throw new Fault("invalid-request", "`canvas` needs a flow of images. Leave it out.");
  const grid = { ...stack.grid, ...canvas };
  if (!fitsScales(grid, stack.scales.length)) {
    const side = 2 ** (stack.scales.length - 1);
    throw new Fault("invalid-request", `The sides of \`canvas\` must be multiples of ${side}, and not both ${side}.`);
  }
  // Running backwards holds one coupling at a time, and none has more than a quarter of the activations.
  const most = Math.min(MOST_CANVAS_CELLS, Math.floor((4 * mostActivations() * stack.size) / stack.layout.activations));
  if (elementsOf(grid) > most) {
    throw new Fault(
      "limit-exceeded",
      `This flow can draw ${Math.floor(most / grid.channels)} pixels at once. Ask for a smaller \`canvas\`.`,
    );
  }
  return new Stack(state.design, grid);
}

/** A vector outside the range is drawn again, since clipping would heap values on the ends. It is the last resort. */
function drawVectors(flow: Flow, randoms: readonly Random[], withinRange: boolean, context: Context): Float64Array[] {
  const ranges = flow.state.columns.map((column) => (withinRange ? statedRange(column) : {}));
  const confine = (x: number, i: number) =>
    clamp(x, ranges[i].low ?? -Number.MAX_VALUE, ranges[i].high ?? Number.MAX_VALUE);
  const fits = (x: number, i: number) => confine(x, i) === x || (withinRange && ranges[i].low === ranges[i].high);
  const rows: Float64Array[] = [];
  let pending = [...randoms.keys()];
  for (let draws = 0; draws < MOST_DRAWS && pending.length > 0; draws++) {
    const codes = pending.map((row) => drawCode(flow.stack.size, randoms[row]));
    for (const [i, values] of flow.decode(codes, context.checkCancelled).entries()) rows[pending[i]] = values;
    pending = pending.filter((row) => !rows[row].every(fits));
  }
  return rows.map((row) => row.map(confine));
}

export function sample(
  model: FlowModel,
  { count, given = {}, withinRange, canvas, hide }: SampleOptions & { canvas?: Canvas; hide?: object },
  context: Context,
): ListRun<{ row: object }> {
  if (Object.keys(given).length > 0) refuseOptions(model, { given }, ["given"]);
  if (canvas && hide)
    throw new Fault("invalid-request", "`hide` names the model's own pixels, so it takes no `canvas`.");
  const { flow } = model;
  const { columns } = flow.state;
  const stack = canvas ? stackOn(flow, canvas) : flow.stack;
  const image = flow.isImage ? imageOf(columns) : undefined;

  function draw(randoms: readonly Random[]): object[] {
    if (!image) {
      const rows = drawVectors(flow, randoms, keepsToRange(model, withinRange), context);
      return rows.map((values) => spellRow({ columns, rows: 1, values }, 0));
    }
    const codes = randoms.map((random) => drawCode(stack.size, random));
    const shape = [stack.grid.height, stack.grid.width, ...image.shape.slice(2)];
    return flow
      .decode(codes, context.checkCancelled, { stack, clips: withinRange ?? true })
      .map((values) =>
        canvas ? { [image.name]: nest([...values], shape) } : spellRow({ columns, rows: 1, values }, 0),
      );
  }

  const batchRows = Math.ceil(BATCH_CELLS / stack.size);
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (let first = from, end = Math.min(to, count); first < end; first += batchRows) {
        const length = Math.min(batchRows, end - first);
        yield draw(Array.from({ length }, (_, i) => new Random(context.seed, first + i))).map((row) => ({ row }));
      }
    },
  };
}
