// The distance by Monte Carlo: the mean squared gap between two characteristic functions at random frequencies.
import type { CircuitModel } from "../../../circuit/kind.js";
import type { Context } from "../../../context.js";
import type { Evidence } from "../../../data/evidence/evidence.js";
import { blankRow, type EvidenceRow, gapsOf, rowOf, stackRows } from "../../../data/evidence/evidence-rows.js";
import { sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { meanWithError } from "../../../numeric/spread.js";
import { completeByDescent } from "../../../query/completion.js";
import { type Complex, Expectation } from "../expectation.js";
import { characteristicAt, phaseOf, type Wave } from "../wave.js";
import { type Axis, drawWaves } from "./comparison.js";
import { neighbourhoodsFor } from "./neighbourhoods.js";

const STREAMS = { waves: 0, gaps: 1 };

interface Estimate {
  readonly distance: number;
  readonly standardError: number;
  readonly samplingError?: number;
}

export interface Sampling {
  readonly models: readonly CircuitModel[];
  readonly axes: readonly Axis[];
  readonly samples: number;
  readonly context: Context;
}

/** Every scale stretches the same draws, so that a sweep is a smooth curve. They are drawn again, and never kept. */
function* wavesAt({ models, axes, samples, context }: Sampling, scale: number): Generator<Wave[]> {
  const random = new Random(context.seed, STREAMS.waves);
  for (let draw = 0; draw < samples; draw++) {
    context.checkCancelled();
    yield drawWaves(models, axes, scale, random);
  }
}

const squaredGap = (a: Complex, b: Complex) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;

function meanOf(gaps: readonly number[]): Estimate {
  const { mean, standardError } = meanWithError(gaps);
  return { distance: mean, standardError };
}

export function estimateBetween(sampling: Sampling, scale: number): Estimate {
  const [first, second] = sampling.models.map(({ circuit }) => new Expectation(circuit.source));
  const gapAt = ([a, b]: Wave[]) => squaredGap(first.of(characteristicAt(a)), second.of(characteristicAt(b)));
  return meanOf(Array.from(wavesAt(sampling, scale), gapAt));
}

/** The empirical characteristic function of a stream of rows: a running total for each scale and frequency. */
export class RowTotals {
  rows = 0;
  private readonly totals: { re: Float64Array; im: Float64Array }[];
  private readonly widened: (row: EvidenceRow) => EvidenceRow;

  constructor(
    private readonly sampling: Sampling,
    private readonly scales: readonly number[],
  ) {
    this.totals = scales.map(() => ({
      re: new Float64Array(sampling.samples),
      im: new Float64Array(sampling.samples),
    }));
    this.widened = neighbourhoodsFor(sampling.models[0].circuit.source.leaves);
  }

  /** A gap is drawn from the model given the rest of its row, so that gaps add no distance of their own. */
  private completed(evidence: Evidence): Float64Array {
    const { models, axes, context } = this.sampling;
    const { circuit } = models[0];
    const { columns } = circuit;
    const values = evidence.values.slice();
    const compared = new Set(axes.map(({ positions }) => positions[0]));
    const open = Array.from({ length: evidence.rows }, (_, place) => ({ place, row: rowOf(evidence, place) }))
      .map((entry) => ({ ...entry, gaps: gapsOf(entry.row).filter((column) => compared.has(column)) }))
      .filter(({ gaps }) => gaps.length > 0)
      .map((entry) => ({ ...entry, row: this.widened(entry.row) }));
    const stacked = () =>
      stackRows(
        columns,
        open.map(({ row }) => row),
      );
    // Nothing can be conditioned on an impossible row, so its gaps are drawn as if it were blank.
    circuit.logMarginals(stacked()).forEach((log, i) => {
      if (log === -Infinity) open[i].row = blankRow(columns);
    });
    for (const pass of circuit.passes(stacked())) {
      const { place, row, gaps } = open[pass.row];
      const drawn = completeByDescent(
        circuit,
        pass,
        row,
        gaps,
        new Random(context.seed, STREAMS.gaps, this.rows + place),
      );
      for (const column of gaps) values[place * columns.length + column] = drawn.values[column];
    }
    return values;
  }

  add(evidence: Evidence): void {
    const values = this.completed(evidence);
    const compared = this.sampling.axes.map(({ positions }) => positions[0]);
    const phases = new Float64Array(evidence.rows);
    let draw = 0;
    for (const [wave] of wavesAt(this.sampling, 1)) {
      phases.fill(0);
      for (const column of compared) {
        for (let row = 0, at = column; row < phases.length; row++, at += evidence.columns.length) {
          phases[row] += phaseOf(wave, column, values[at]);
        }
      }
      this.totals.forEach(({ re, im }, i) => {
        for (let row = 0; row < phases.length; row++) {
          // A phase that overflows is as good as random, and so adds nothing on average.
          re[draw] += Math.cos(this.scales[i] * phases[row]) || 0;
          im[draw] += Math.sin(this.scales[i] * phases[row]) || 0;
        }
      });
      draw++;
    }
    this.rows += evidence.rows;
  }

  estimate(scale: number): Estimate {
    const { re, im } = this.totals[this.scales.indexOf(scale)];
    const expectation = new Expectation(this.sampling.models[0].circuit.source);
    const own = Array.from(wavesAt(this.sampling, scale), ([wave]) => expectation.of(characteristicAt(wave)));
    const gaps = own.map((value, draw) => squaredGap(value, [re[draw] / this.rows, im[draw] / this.rows]));
    const variances = own.map((value) => Math.max(0, 1 - squaredGap(value, [0, 0])));
    return { ...meanOf(gaps), samplingError: sum(variances) / own.length / this.rows };
  }
}
