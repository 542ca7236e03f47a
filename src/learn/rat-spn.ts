// Random and tensorised SPNs (Peharz et al., 2019), laid out as Einsum networks (Peharz et al., 2020).
import { CircuitBuilder, type Units } from "../circuit/builder.js";
import { gaussianLeaf } from "../circuit/leaves/gaussian.js";
import { EVERYTHING } from "../data/evidence/region.js";
import { columnValues, selectRows, type Table } from "../data/table.js";
import type { Learner } from "../model/learner.js";
import { clamp, concatenate, indices, normalise, sum } from "../numeric/arrays.js";
import type { Random } from "../numeric/random.js";
import { deviationAbout } from "../numeric/spread.js";
import type { FitOptions } from "../train/fit.js";
import { checkSize, excessOf, type Size } from "./check-size.js";
import type { Emission } from "./emissions/emission.js";
import { learnOneCircuit, type Materials, type Start } from "./one-circuit.js";

interface Shape {
  /** How often the columns are halved. */
  readonly depth: number;
  readonly repetitions: number;
  /** Units of each inner region, and of each leaf region. */
  readonly sums: number;
  readonly leaves: number;
}

interface RatSpnOptions extends FitOptions, Partial<Shape> {
  readonly numberLeaves?: "auto" | "gaussian";
}

/** The share of a sum's first weights that pairs the units which began from the same row. */
const PERSISTENCE = 0.7;
const WIDTHS = [24, 16, 12, 8, 6, 4, 2];
const MOST_REPETITIONS = 8;
/** The part of the time limit that a default shape may need, and the cost of a row in one pass. */
const PLANNED_SHARE = 0.45;
const NANOSECONDS = { edge: 0.6, unit: 8 };

/** One unbounded Gaussian for each unit, as in the papers. */
function plainGaussian(emission: Emission, position: number, table: Table): Emission {
  if (emission.column.type === "categorical") return emission;
  const cells = columnValues(table, position).filter((cell) => !Number.isNaN(cell));
  const mean = sum(cells) / cells.length || 0;
  const spread = deviationAbout(cells, mean) || 0;
  const std = Math.max(spread, 2 * emission.spread.leastSpread);
  return {
    ...emission,
    cost: 1,
    size: 4,
    build(builder, prototypes) {
      const bells = Array.from(prototypes, (own) => ({ mean: Number.isNaN(own) ? mean : own, std, ...EVERYTHING }));
      return builder.leaf(gaussianLeaf(builder.columns, position, bells));
    },
  };
}

function sizeOf(emissions: readonly Emission[], { depth, repetitions, sums, leaves }: Shape): Size {
  let units = leaves * sum(emissions.map(({ cost }) => cost));
  let weights = 0;
  const widthOf = (columns: number, level: number): number => {
    if (level === depth || columns === 1) return leaves;
    const pairs = widthOf(columns >> 1, level + 1) * widthOf(columns - (columns >> 1), level + 1);
    const width = level === 0 ? 1 : sums;
    units += pairs + width;
    weights += pairs * width;
    return width;
  };
  widthOf(emissions.length, 0);
  return {
    units: repetitions * units,
    edges: repetitions * (weights + 2 * units),
    parameters: repetitions * (weights + leaves * sum(emissions.map(({ size }) => size))),
  };
}

/** What the request leaves open: the widest regions that the rows support and the time can train, then more of them. */
function chooseShape(emissions: readonly Emission[], rows: number, seconds: number, wishes: Partial<Shape>): Shape {
  const deepest = Math.ceil(Math.log2(emissions.length));
  const depth = Math.min(wishes.depth ?? clamp(deepest - 3, 1, 3), deepest);
  const shapeOf = (width: number, repetitions: number): Shape => ({
    depth,
    repetitions: wishes.repetitions ?? repetitions,
    sums: wishes.sums ?? width,
    leaves: wishes.leaves ?? width,
  });
  const canTrain = (shape: Shape) => {
    const size = sizeOf(emissions, shape);
    const secondsPerRow = 1e-9 * (NANOSECONDS.edge * size.edges + NANOSECONDS.unit * size.units);
    return !excessOf(size) && secondsPerRow * Math.min(30 * rows, 200_000) <= PLANNED_SHARE * seconds;
  };
  const width = WIDTHS.find((width) => width <= Math.sqrt(rows) / 2 && canTrain(shapeOf(width, 2))) ?? 2;
  let repetitions = clamp(Math.floor(rows / (40 * width)), 1, MOST_REPETITIONS);
  while (repetitions > 1 && !canTrain(shapeOf(width, repetitions))) repetitions--;
  return shapeOf(width, repetitions);
}

/** Random weights would average the units into one, and leave EM on a plateau. These start near a mixture of rows. */
function startingWeights(left: number, right: number, width: number, random: Random): Float64Array {
  const rowOf = (unit: number) => {
    const noise = new Float64Array(left * right).map(() => Math.exp(random.normal()));
    const matched = new Float64Array(left * right);
    for (let i = unit; i < Math.max(left, right, width); i += width) matched[(i % left) * right + (i % right)]++;
    normalise(noise);
    normalise(matched);
    return noise.map((share, pair) => (1 - PERSISTENCE) * share + PERSISTENCE * matched[pair]);
  };
  return concatenate(Array.from({ length: width }, (_, unit) => rowOf(unit)));
}

export function randomRegions(materials: Materials, options: RatSpnOptions): Start {
  const { table, random, limit, context } = materials;
  const emissions = materials.emissions.map((emission, position) =>
    options.numberLeaves === "gaussian" ? plainGaussian(emission, position, table) : emission,
  );
  const shape = chooseShape(emissions, table.rows, limit.seconds, options);
  checkSize(sizeOf(emissions, shape), 'Lower "sums", "leaves", "repetitions" or "depth".');
  const builder = new CircuitBuilder(emissions.map(({ column }) => column));
  const frozen = new Set<number>();

  function region(columns: Int32Array, level: number, prototypes: Table): Units {
    context.checkCancelled();
    if (level === shape.depth || columns.length === 1) {
      const factors = Array.from(columns, (own) =>
        emissions[own].build(builder, columnValues(prototypes, own), frozen),
      );
      return factors.length > 1 ? builder.product(factors) : factors[0];
    }
    const half = columns.length >> 1;
    const left = region(columns.subarray(0, half), level + 1, prototypes);
    const right = region(columns.subarray(half), level + 1, prototypes);
    const weights = startingWeights(left.width, right.width, level === 0 ? 1 : shape.sums, random);
    return builder.denseSum(builder.outer(left, right), weights);
  }

  const evenly = (count: number) => new Float64Array(count).fill(1 / count);
  const roots = Array.from({ length: shape.repetitions }, () => {
    const rows = indices(shape.leaves).map(() => random.below(table.rows));
    const top = region(random.shuffle(indices(emissions.length)), 0, selectRows(table, rows));
    return top.width > 1 ? builder.denseSum(top, evenly(top.width)) : top;
  });
  if (roots.length > 1) builder.sum(roots, evenly(roots.length));
  return { circuit: builder.build(), frozen, metrics: { ...shape } };
}

export const ratSpn: Learner<RatSpnOptions> = (data, options, limit, context) =>
  learnOneCircuit(data, options, limit, context, (materials) => randomRegions(materials, options));
