// Finds what a request left open of each column's domain. It sees only the curator's noisy answers, so the thresholds
// here decide how good a domain is, and have no bearing on the guarantee.
import { type Column, isDiscrete } from "../data/column.js";
import { parseDate } from "../data/dates.js";
import type { ColumnOverride } from "../data/training-plan.js";
import { spell, statedRange } from "../data/values.js";
import { type Limits, limitsInForce } from "../limits.js";
import { clamp, sum } from "../numeric/arrays.js";
import type { Curator } from "./curator/curator.js";
import {
  faultInBounds,
  hasWholeDomain,
  LARGEST_INTEGER,
  LARGEST_REAL,
  mayHoldLabels,
  type PrivatePlan,
} from "./plan.js";

/** Of a column's share. */
const TYPE_PART = 0.2;
/** Of what the type leaves: one for the logarithmic grid, and one for each closer look. */
const [GRID_PART, ...ZOOM_PARTS] = [0.5, 0.26, 0.12, 0.12];
const ZOOM_BINS = 32;
/** The chance that noise alone lifts any of a histogram's empty bins over the threshold. */
const FALSE_BIN_RISK = 1e-4;

interface Range {
  readonly low: number;
  readonly high: number;
}

/** A run of bins, and its noisy count. */
interface Extent {
  readonly first: number;
  readonly last: number;
  readonly count: number;
}

interface Tally {
  readonly counts: Float64Array;
  readonly deviation: number;
  /** The most rows that one person can have. So many count for nothing, however slight the noise. */
  readonly lone: number;
  /** The count that one person's rows and noise exceed with no more than this chance. */
  threshold(risk: number): number;
}

/** Asks the curator about one column. Each `part` is of the share that the column was given. */
interface Asker {
  tally(readings: Parameters<Curator["tally"]>[1], part: number): Promise<Tally>;
  labels(part: number): Promise<string[]>;
}

/** A column whose domain cannot be found is left out. What one column does not spend goes to the next. */
export async function findDomains(
  curator: Curator,
  plan: PrivatePlan,
  limits: Pick<Limits, "modelledCategories"> = limitsInForce,
): Promise<Column[]> {
  let left = plan.domainShare;
  let open = plan.columns.filter((column) => !hasWholeDomain(column)).length;
  const lone = plan.person?.maxRows ?? 1;

  const askerFor = (name: string, share: number): Asker => {
    const spend = (part: number) => {
      left -= part * share;
      return part * share;
    };
    return {
      labels: (part) => curator.labels(name, spend(part)),
      async tally(readings, part) {
        const { values, variance } = await curator.tally(name, readings, spend(part));
        const tail = (log: number) => (curator.rho === undefined ? log / Math.SQRT2 : Math.sqrt(2 * log));
        const deviation = Math.sqrt(variance);
        return { counts: values, deviation, lone, threshold: (risk) => lone + deviation * tail(-Math.log(risk)) };
      },
    };
  };

  const columns: Column[] = [];
  for (const declared of plan.columns) {
    const column = hasWholeDomain(declared)
      ? (declared as Column)
      : await findDomain(declared, askerFor(declared.name, left / open--), plan.findsCategories);
    if (!column || faultInBounds(column)) continue;
    if (
      column.type !== "categorical" ||
      hasWholeDomain(declared) ||
      column.categories.length <= limits.modelledCategories
    ) {
      columns.push(column);
    }
  }
  return columns;
}

async function findDomain(declared: ColumnOverride, ask: Asker, findsLabels: boolean): Promise<Column | undefined> {
  const typed = declared.type ? declared : { ...declared, ...(await findType(declared, ask, findsLabels)) };
  const part = declared.type ? 1 : 1 - TYPE_PART;
  if (typed.type === "categorical") {
    const categories = findsLabels ? await ask.labels(part) : [];
    return categories.length > 0 ? { name: typed.name, type: "categorical", categories } : undefined;
  }
  const column = typed as Column;
  if (hasWholeDomain(typed)) return column;
  const range = await findRange(column, ask, part);
  if (!range) return undefined;
  return {
    ...typed,
    min: typed.min ?? spell(column, range.low),
    max: typed.max ?? spell(column, range.high),
  } as Column;
}

async function findType(declared: ColumnOverride, ask: Asker, findsLabels: boolean): Promise<Partial<ColumnOverride>> {
  const scales = [{ type: "integer" }, { type: "real" }, { type: "date" }, { type: "date", time: true }] as const;
  const readings = scales.map((scale) => ({ column: { name: declared.name, ...scale }, cuts: new Float64Array() }));
  const { counts, threshold } = await ask.tally(readings, TYPE_PART);
  const [integers, fractions, days, times, labels] = counts;
  const [numbers, dates] = [integers + fractions, days + times];
  const present = (count: number, rival: number) => count > Math.min(rival, threshold(1e-3));

  if (mayHoldLabels(declared)) {
    // A few stray words among numbers are better read as gaps.
    const scaled = Math.max(numbers, dates);
    if (present(labels, scaled) && labels > (findsLabels ? scaled / 4 : scaled)) return { type: "categorical" };
    if (dates > numbers) return scales[present(times, days) ? 3 : 2];
  }
  const wholeBounds = [declared.min ?? 0, declared.max ?? 0].every(Number.isSafeInteger);
  return scales[wholeBounds && !present(fractions, integers) ? 0 : 1];
}

/** Finds the octaves that hold the values, then looks closer, as years and dates fill little of an octave. */
async function findRange(column: Column, ask: Asker, part: number): Promise<Range | undefined> {
  const measure = (bins: readonly Range[], share: number) =>
    ask.tally([{ column, cuts: Float64Array.from(bins.slice(0, -1), ({ high }) => high) }], part * share);
  const whole = isDiscrete(column);
  const grid = octaves(column);
  const found = extent(await measure(grid, GRID_PART), grid.length);
  if (!found) return undefined;
  let range = { low: grid[found.first].low, high: grid[found.last].high };
  // Towards zero the octaves grow too narrow to stand out, though they may well hold values.
  if (!whole && range.low > 0 && range.low < range.high / 4) range.low = 0;
  if (!whole && range.high < 0 && range.high > range.low / 4) range.high = 0;

  for (const share of ZOOM_PARTS) {
    const width = range.high - range.low;
    if (width === 0) break;
    const bins = evenBins(range, whole);
    const tally = await measure(bins, share);
    const kept = extent(tally, bins.length);
    if (!kept || dropsMuch(tally, kept, bins.length)) break;
    // The louder the noise, the longer a tail it can hide.
    const hidden = (kept.last - kept.first) * Math.min(1 / 3, (100 * tally.deviation) / kept.count);
    const spare = Math.floor(hidden) + (whole && width < ZOOM_BINS ? 0 : 1);
    const [first, last] = [Math.max(kept.first - spare, 0), Math.min(kept.last + spare, bins.length - 1)];
    range = { low: bins[first].low, high: bins[last].high };
    if (range.high - range.low > width / 2) break;
  }
  return range;
}

/** The bins that stand out, and on each side the tail whose bins best repay a price of one deviation each. */
function extent({ counts, deviation, lone, threshold }: Tally, bins: number): Extent | undefined {
  const least = threshold(FALSE_BIN_RISK / bins);
  const clear = [...counts.subarray(0, bins).keys()].filter((bin) => counts[bin] > least);
  if (clear.length === 0) return undefined;
  const extend = (from: number, step: number) => {
    let [end, gain, best] = [from, 0, 0];
    for (let bin = from + step; bin >= 0 && bin < bins; bin += step) {
      gain += counts[bin] - lone - deviation;
      if (gain > best + deviation) [end, best] = [bin, gain];
    }
    return end;
  };
  const [first, last] = [extend(clear[0], -1), extend(clear[clear.length - 1], 1)];
  return { first, last, count: Math.max(least, sum(counts.subarray(first, last + 1))) };
}

/** Whether the other bins, though each is lost in the noise, together hold many values. */
function dropsMuch({ counts, deviation }: Tally, { first, last, count }: Extent, bins: number): boolean {
  return sum(counts.subarray(0, bins)) - count > count / 50 + 3 * deviation * Math.sqrt(bins - (last + 1 - first));
}

/** A bin for zero and for each power of two of either sign, within the declared bounds. */
function octaves(column: Column): Range[] {
  const whole = isDiscrete(column);
  const largest = column.type === "integer" ? LARGEST_INTEGER : LARGEST_REAL;
  const ends = column.type === "date" ? [parseDate("0000-01-01"), parseDate("9999-12-31")] : [-largest, largest];
  const { low = ends[0], high = ends[1] } = statedRange(column);
  const positive: Range[] = [{ low: whole ? 1 : 0, high: column.type === "real" ? 2 ** -280 : 1 }];
  for (let edge = positive[0].high; edge < largest; edge *= 2) {
    positive.push({ low: whole ? edge + 1 : edge, high: 2 * edge });
  }
  const negative = positive.map((bin) => ({ low: -bin.high, high: -bin.low || -Number.MIN_VALUE })).reverse();
  const inside = [...negative, { low: 0, high: 0 }, ...positive].filter((bin) => bin.high >= low && bin.low <= high);
  const bins = inside.length > 0 ? inside : [{ low, high }];
  return bins.map((bin) => ({ low: clamp(bin.low, low, high), high: clamp(bin.high, low, high) }));
}

function evenBins({ low, high }: Range, whole: boolean): Range[] {
  const unit = whole ? 1 : 0;
  const span = high - low + unit;
  const count = whole ? Math.min(ZOOM_BINS, span) : ZOOM_BINS;
  const edge = (bin: number) => low + (whole ? Math.round((span / count) * bin) : (span / count) * bin);
  return Array.from({ length: count }, (_, bin) => ({
    low: edge(bin),
    high: bin === count - 1 ? high : edge(bin + 1) - unit,
  }));
}
