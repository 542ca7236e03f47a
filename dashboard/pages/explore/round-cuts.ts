// Even cuts and ticks at round numbers, or at the calendar's own boundaries. None is finer than `grain`.

import { numberInterval, utcInterval } from "@observablehq/plot";

export const MOST_CELLS = 40;
export const DAY = 86_400_000;
const MOST_TICKS = 5;

interface Cuts {
  readonly cuts: number[];
  readonly step: number;
  readonly ticks: number[];
  format(x: number): string;
}

/** The least of 1, 2 and 5 times a power of ten that is no less than `least`. */
function roundStep(least: number): number {
  const power = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((step) => step >= least) as number;
}

export function numberCuts(low: number, high: number, grain: number): Cuts {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const width = high - low || Math.max(size, 1) / 10;
  // The last term keeps neighbouring cuts apart as doubles.
  const step = roundStep(Math.max(width / MOST_CELLS, grain, size * 1e-13));
  const margin = high - low < step ? 3 * step : 0;
  const tidy = (x: number) => Number(x.toPrecision(15));
  const multiples = (of: number, from: number, to: number) => numberInterval(of).range(from, to).map(tidy);
  const cuts = multiples(step, low - margin - 0.999 * step, high + margin + 1.001 * step);
  const [first, last] = [cuts[0], cuts[cuts.length - 1]];
  const ticks = multiples(roundStep(Math.max((last - first) / (MOST_TICKS + 1), step)), first, last);
  return { cuts, step, ticks, format: tickFormat(ticks) };
}

function tickFormat(ticks: readonly number[]): (tick: number) => string {
  const size = Math.max(...ticks.map(Math.abs));
  const isRound = ticks.every((tick) => Number(tick.toPrecision(3)) === tick);
  const isExtreme = size >= 1e15 || (size > 0 && size < 1e-4);
  const notation = isExtreme ? "scientific" : size >= 10_000 && isRound ? "compact" : "standard";
  // Without grouping, a year looks like one.
  return new Intl.NumberFormat("en", { notation, maximumSignificantDigits: 15, useGrouping: size >= 10_000 }).format;
}

const periods = Object.entries({
  second: [1000, [1, 5, 15, 30]],
  minute: [60_000, [1, 5, 15, 30]],
  hour: [3_600_000, [1, 3, 6, 12]],
  day: [DAY, [1, 2]],
  week: [7 * DAY, [1, 2]],
  month: [30.5 * DAY, [1, 3, 6]],
  year: [365.25 * DAY, [1, 2, 5, 10, 20, 50, 100, 500, 2000]],
} as const).flatMap(([unit, [ms, counts]]) =>
  counts.map((count) => ({ ms: count * ms, name: `${count} ${unit}s` as "2 days" })),
);

export function dateCuts(low: number, high: number, grain: number): Cuts {
  const periodOf = (least: number) => periods.find(({ ms }) => ms >= least) ?? periods[periods.length - 1];
  const period = periodOf(Math.max((high - low) / MOST_CELLS, grain));
  const margin = high - low < 2 * period.ms ? 3 * period.ms : 0;
  const cells = utcInterval(period.name);
  const [first, last] = [cells.floor(new Date(low - margin)), cells.floor(new Date(high + margin))];
  const cuts = cells.range(first, cells.offset(last, 2)).map(Number);

  const between = periodOf(Math.max((+last - +first) / (MOST_TICKS - 1), period.ms));
  const parts: Intl.DateTimeFormatOptions =
    between.ms >= 365 * DAY
      ? { year: "numeric" }
      : between.ms >= 28 * DAY
        ? { year: "numeric", month: "short" }
        : between.ms >= DAY
          ? { day: "numeric", month: "short" }
          : { timeStyle: between.ms >= 60_000 ? "short" : "medium" };
  const { format } = new Intl.DateTimeFormat("en-GB", { ...parts, timeZone: "UTC" });
  const ticks = utcInterval(between.name).range(first, cells.offset(last, 1));
  return { cuts, step: period.ms, ticks: ticks.map(Number), format };
}
