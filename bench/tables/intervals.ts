import { clamp } from "../../src/numeric/arrays.js";
import type { Bench } from "../kit/bench.js";
import type { Sheet } from "../kit/sheet.js";
import { ask, type Cells } from "../outliers/tables.js";

const [LOW, HIGH] = [0.05, 0.95];
const GAPS_PER_REQUEST = 300;

/** A dropped cell, with what is left of its row. */
export interface Gap {
  readonly cells: Cells;
  readonly truth: number;
}

interface Interval {
  /** The mean, or the median where the tails are too heavy for one, as in `impute`. */
  readonly centre: number;
  readonly low: number;
  readonly high: number;
}

interface Conditional {
  targets: Record<string, { mean: number | null; quantiles: { value: number }[] }>;
}

/** The centre and the 90% interval of each gap in the column `name`. */
export async function intervalsOf(bench: Bench, model: string, sheet: Sheet, name: string): Promise<Interval[]> {
  const request = { targets: [name], quantiles: [LOW, 0.5, HIGH] };
  const answers = await ask<Conditional>(bench, model, "conditional", sheet, request);
  return answers.map(({ targets }) => {
    const { mean, quantiles } = targets[name];
    const [low, median, high] = quantiles.map(({ value }) => value);
    return { centre: mean ?? median, low, high };
  });
}

/** The chance that a uniform draw between P(X < x) and P(X ≤ x) lies between the two levels. */
function chanceInside(below: number, upTo: number): number {
  if (upTo <= below) return Number(below >= LOW && below <= HIGH);
  return (clamp(upTo, LOW, HIGH) - clamp(below, LOW, HIGH)) / (upTo - below);
}

/** `chanceInside` for each gap in one column. Its levels are ratios of marginals, since an `event` is one for all rows. */
export async function chancesInside(
  bench: Bench,
  model: string,
  header: Sheet["header"],
  column: number,
  gaps: readonly Gap[],
): Promise<number[]> {
  const client = await bench.client();
  const chances: number[] = [];
  for (let start = 0; start < gaps.length; start += GAPS_PER_REQUEST) {
    const rows = gaps
      .slice(start, start + GAPS_PER_REQUEST)
      .flatMap(({ cells, truth }) =>
        [null, { lt: truth }, { lte: truth }].map((value) => cells.map((cell, i) => (i === column ? value : cell))),
      );
    const answers = await client.ask<{ logProbability: number | null }>(model, "marginal", { header, rows });
    const logs = answers.map(({ logProbability }) => logProbability ?? -Infinity);
    for (let at = 0; at < logs.length; at += 3)
      chances.push(chanceInside(Math.exp(logs[at + 1] - logs[at]), Math.exp(logs[at + 2] - logs[at])));
  }
  return chances;
}
