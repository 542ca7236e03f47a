// How reconstructions and codes hold up as more of each row is hidden (Braun et al., 2025, section 5.1).
import type { Context } from "../../context.js";
import { cellAt } from "../../data/frame.js";
import { imageOf } from "../../data/tensors/image.js";
import { textOf } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { Model } from "../../model/model.js";
import type { SummaryRun } from "../../model/operation.js";
import { concatenate, indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { type CodeOptions, chooseCoder } from "../../query/codes/choose-coder.js";
import { type ReadingOptions, readerFor, warnOfFailures } from "../../query/rows.js";
import { quote } from "../../wording.js";
import { rulerFor } from "./errors.js";
import { cellMasker, type Mask, type Masker, pixelMasker } from "./masks.js";
import { fitProbe } from "./probe.js";

interface SweepOptions extends CodeOptions, ReadingOptions {
  readonly mask?: Mask;
  readonly rates?: readonly number[];
  readonly keepObserved?: boolean;
  readonly target?: string;
  readonly probeRows?: number;
  readonly seed?: number;
}

const SCORES = ["mse", "ssim", "accuracy"] as const;
type Scores = { [score in (typeof SCORES)[number]]?: number };
type Point = Scores & { rate: number; failedRows: number };

interface Example {
  /** The row's place in the input. */
  readonly index: number;
  readonly values: Float64Array;
  readonly label?: string;
}

const USUAL_RATES = Array.from({ length: 20 }, (_, i) => i / 20);
const CELLS_TOGETHER = 2 ** 16;

function maskerFor({ stored: { columns } }: Model, mask: Mask, target: number): Masker {
  if (mask === "random") return cellMasker(indices(columns.length).filter((column) => column !== target));
  const image = imageOf(columns);
  if (image) return pixelMasker(mask, image, image.start);
  throw new Fault("invalid-request", `The mask ${mask} needs a model with an image column. Use "random".`);
}

function meanOf(scores: readonly number[]): number | undefined {
  const known = scores.filter(Number.isFinite);
  return known.length > 0 ? sum(known) / known.length : undefined;
}

/** The mean height of the curve, by the trapezoid rule. */
function meanOver(points: readonly Point[], score: keyof Scores): number | undefined {
  const heights = points.map((point) => point[score] ?? Number.NaN);
  const areas = points.slice(1).map(({ rate }, i) => ((rate - points[i].rate) * (heights[i] + heights[i + 1])) / 2);
  return meanOf([areas.length > 0 ? sum(areas) / (points[areas.length].rate - points[0].rate) : heights[0]]);
}

export function missingSweep(
  model: Model,
  options: SweepOptions,
  context: Context,
): SummaryRun<Scores & { rows: number; points: Point[] }> {
  const { columns } = model.stored;
  const { mask = "random", keepObserved = true, target, probeRows, seed = 0 } = options;
  if (probeRows && target === undefined) throw new Fault("invalid-request", "`probeRows` needs a `target`.");
  const rates = [...(options.rates ?? USUAL_RATES)].sort((a, b) => a - b);
  const { coder } = chooseCoder(model, options, context);
  const targetColumn = columns.findIndex(({ name }) => name === target);
  const masker = maskerFor(model, mask, targetColumn);
  const read = readerFor(model, options, [targetColumn]);
  const ruler = rulerFor(columns);
  const width = columns.length + coder.length;
  const [teaching, tested]: Example[][] = [[], []];

  /** The examples that have a code once that share of them is hidden, a few at a time. */
  function* encoded(examples: readonly Example[], rate: number) {
    const together = Math.ceil(CELLS_TOGETHER / width);
    for (let first = 0; first < examples.length; first += together) {
      context.checkCancelled();
      const batch = examples.slice(first, first + together).map((example) => {
        const seen = example.values.slice();
        for (const cell of masker(new Random(seed, example.index))(rate)) seen[cell] = Number.NaN;
        return { ...example, seen };
      });
      const values = concatenate(batch.map(({ seen }) => seen));
      yield coder
        .encode({ columns, rows: batch.length, values }, first)
        .flatMap((result, i) =>
          "error" in result || !result.code.every(Number.isFinite) ? [] : { ...batch[i], code: result.code },
        );
    }
  }

  function pointAt(rate: number, classify?: ReturnType<typeof fitProbe>): Point {
    const [errors, similarities, hits]: number[][] = [[], [], []];
    for (const batch of encoded(tested, rate)) {
      if (batch.length === 0) continue;
      const codes = batch.map(({ code }) => code);
      const classes = classify?.(codes);
      for (const [i, decoded] of coder.decode(codes).entries()) {
        const { values, seen, label } = batch[i];
        if (classes && label !== undefined) hits.push(Number(classes[i] === label));
        if ("error" in decoded) continue;
        const guess = (decoded.means ?? decoded.values).map((x, at) =>
          keepObserved && !Number.isNaN(seen[at]) ? seen[at] : x,
        );
        errors.push(ruler.squaredError(values, guess));
        if (ruler.similarity) similarities.push(ruler.similarity(values, guess));
      }
    }
    const failedRows = tested.length - errors.filter(Number.isFinite).length;
    return { rate, mse: meanOf(errors), ssim: meanOf(similarities), accuracy: meanOf(hits), failedRows };
  }

  function probe(): ReturnType<typeof fitProbe> {
    const known = [...encoded(teaching, 0)].flat();
    const labelled = known.flatMap(({ code, label }) => (label === undefined ? [] : { code, label }));
    return fitProbe(
      labelled.map(({ code }) => code),
      labelled.map(({ label }) => label),
      context,
    );
  }

  return {
    add(frame) {
      const labels = target === undefined ? undefined : frame.cells.get(target);
      const most = Math.floor(limitsInForce.trainingCells / (target === undefined ? columns.length : width));
      if (frame.offset + frame.rows > most) {
        throw new Fault(
          "limit-exceeded",
          `A sweep of this model takes at most ${most} rows (the limit trainingCells).`,
        );
      }
      const { evidence, failures } = read(frame);
      warnOfFailures(failures, frame, context);
      for (let row = 0, index = frame.offset; row < frame.rows; row++, index++) {
        if (failures[row]) continue;
        const values = evidence.values.subarray(row * columns.length, (row + 1) * columns.length);
        const teaches = target !== undefined && (probeRows ? index < probeRows : index % 2 === 0);
        (teaches ? teaching : tested).push({ index, values, label: labels && textOf(cellAt(labels, row)) });
      }
    },
    summary() {
      if (target !== undefined && !teaching.some(({ label }) => label !== undefined)) {
        throw new Fault("invalid-request", `No row that trains the probe has a value for the target ${quote(target)}.`);
      }
      if (tested.length === 0)
        throw new Fault("invalid-request", "No row is left to score. Send more, or lower `probeRows`.");
      const classify = target === undefined ? undefined : probe();
      const points = rates.map((rate, i) => {
        context.progress(i / rates.length, `Hiding ${Math.round(100 * rate)}% of each row`);
        return pointAt(rate, classify);
      });
      const means = Object.fromEntries(SCORES.map((score) => [score, meanOver(points, score)]));
      return { rows: tested.length, ...means, points };
    },
  };
}
