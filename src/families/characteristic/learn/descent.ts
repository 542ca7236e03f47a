// Learning by descending the distance between the circuit's characteristic function and that of the rows.
import { unitCount } from "../../../circuit/circuit.js";
import type { CurvePoint } from "../../../context.js";
import { selectRows, type Table } from "../../../data/table.js";
import type { Materials } from "../../../learn/one-circuit.js";
import { PLANNED_SHARE, paceOf, warnCutShort } from "../../../learn/pace.js";
import { blend, clamp, indices } from "../../../numeric/arrays.js";
import { Adam } from "../../../numeric/optimise/adam.js";
import type { Random } from "../../../numeric/random.js";
import { thinCurve } from "../../../train/training-loop.js";
import { drawPhases, flatWave, phaseOf } from "../wave.js";
import type { CharacteristicLoss, Probe } from "./loss.js";

const USUAL = { steps: 400, samples: 100, batchSize: 2000 };
const FIRST_RATES = { adam: 0.1, plain: 5 };
/** The rate falls in a straight line to this share of the first. */
const LAST_SHARE = 0.02;
/** Over more columns than this, both functions are all but 0 and there is no gradient. */
const MOST_COLUMNS = 6;
/** Unless the request fixes it, each frequency has a scale of its own, even on a log scale between these. */
const SCALES = { low: 0.5, high: 4 };
const NANOSECONDS = { unit: 80, row: 80 };

export interface DescentOptions {
  readonly steps?: number;
  readonly samples?: number;
  readonly scale?: number;
  readonly batchSize?: number;
  readonly optimiser?: "adam" | "plain";
  readonly learningRate?: number;
}

/**
 * A frequency over a few of the columns that some row observes, and the empirical characteristic function there of
 * the rows that observe them all. Every other column has frequency 0, which is what sums gaps out.
 */
export function drawProbe(batch: Table, units: readonly number[], random: Random, fixedScale?: number): Probe {
  const { columns, rows, values } = batch;
  const width = columns.length;
  const first = random.below(rows) * width;
  const seen = random.shuffle(indices(width).filter((column) => !Number.isNaN(values[first + column])));
  const used = seen.subarray(0, 1 + random.below(Math.min(seen.length, MOST_COLUMNS)));
  const scale = fixedScale ?? (SCALES.low * (SCALES.high / SCALES.low) ** random.next()) / Math.sqrt(used.length);
  const wave = flatWave(columns);
  for (const position of used) {
    const column = columns[position];
    if (column.type === "categorical") wave.phases[position] = drawPhases(column.categories.length, scale, random);
    else wave.frequencies[position] = (scale * random.normal()) / units[position];
  }

  let [re, im, count] = [0, 0, 0];
  for (let at = 0; at < values.length; at += width) {
    let phase = 0;
    for (let i = 0; i < used.length; i++) phase += phaseOf(wave, used[i], values[at + used[i]]);
    if (Number.isNaN(phase)) continue;
    re += Math.cos(phase);
    im += Math.sin(phase);
    count++;
  }
  return { wave, target: [re / count, im / count] };
}

/**
 * Moves the loss's parameters, and returns its trace. `units` holds each number column's spread.
 * It does not go through `train`, since the loss is a sum over random frequencies, and gives no row a score.
 */
export function descend(
  loss: CharacteristicLoss,
  units: readonly number[],
  options: DescentOptions,
  { table, random, limit, context }: Materials,
): CurvePoint[] {
  const { samples = USUAL.samples, optimiser = "adam", learningRate = FIRST_RATES[optimiser] } = options;
  const batchSize = Math.min(options.batchSize ?? USUAL.batchSize, table.rows);
  const stepCost = samples * (NANOSECONDS.unit * unitCount(loss.snapshot()) + NANOSECONDS.row * batchSize);
  const { steps = clamp(Math.floor((1e9 * PLANNED_SHARE * limit.seconds) / stepCost), 1, USUAL.steps) } = options;
  const pace = paceOf(limit, context, (fraction, curve) =>
    context.progress(0.5 + 0.48 * fraction, "Descending the distance", curve),
  );
  const adam = new Adam(loss.parameters);
  const gradient = new Float64Array(loss.parameters.length);
  const curve: CurvePoint[] = [];

  for (let step = 0; step < steps; step++) {
    const rows = indices(batchSize).map((row) => (batchSize < table.rows ? random.below(table.rows) : row));
    const batch = selectRows(table, rows);
    const shown = thinCurve(curve);
    let train = 0;
    gradient.fill(0);
    for (let sample = 0; sample < samples; sample++) {
      if (!pace.carryOn(step / steps, shown)) {
        warnCutShort(context);
        return curve;
      }
      train += loss.at(drawProbe(batch, units, random, options.scale), gradient) / samples;
    }
    curve.push({ epoch: step, train });
    const rate = learningRate * (1 - ((1 - LAST_SHARE) * step) / steps);
    // Adam climbs, and is blind to the gradient's size.
    if (optimiser === "adam") adam.climb(gradient, -rate);
    else blend(loss.parameters, 1, gradient, -rate / samples);
    loss.settle();
  }
  return curve;
}
