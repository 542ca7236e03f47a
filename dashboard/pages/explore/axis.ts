// How a column of numbers or dates is cut into cells, and how runs of cells and ranges stand for each other.

import type { Column, Condition, Value } from "./conditions.js";
import { DAY, dateCuts, MOST_CELLS, numberCuts } from "./round-cuts.js";

const LETTERS_ACROSS = 32;

/** For `axisOf`. The quartile finds a spike at the lowest value, and the last two stand in for bounds that a column lacks. */
export const AXIS_QUANTILES = [0.01, 0.25, 0.99, 0.0005, 0.9995];

interface Tick {
  /** In cells from the left. */
  readonly at: number;
  readonly label: string;
}

export interface Axis {
  /** Cell `i` is from `cuts[i]` to just under `cuts[i + 1]`, but the first and last also hold the tails. Dates are in ms. */
  readonly cuts: readonly number[];
  /** The gap between neighbouring values, or 0 for a continuum. */
  readonly grain: number;
  /** A much-repeated lowest value, such as a gain of 0. It has the first cell to itself. */
  readonly floor?: number;
  readonly ticks: readonly Tick[];
  spell(x: number): Value;
}

/** The first and last of a run of cells. */
export type Span = readonly [number, number];

/** Like the server, this takes a time without a zone for UTC. */
function read(value: Value): number {
  return typeof value === "number" ? value : Date.parse(/[T ][\d:.]+$/.test(value) ? `${value}Z` : value);
}

export function axisOf(column: Column, quantiles: readonly Value[]): Axis {
  const [lowest, quartile, highest, least, most] = quantiles.map(read);
  const [min, max] = [read(column.min ?? least), read(column.max ?? most)];
  const isDate = column.type === "date";
  const grain = column.type === "integer" ? 1 : isDate && !column.time ? DAY : 0;
  const spell = isDate ? (x: number) => spellDate(x, grain === DAY) : (x: number) => x;

  // A long tail would squeeze everything else into one cell, so it is folded into the last.
  const reach = highest > lowest && max - min > MOST_CELLS * grain ? 0.75 * (highest - lowest) : Infinity;
  const [low, high] = [lowest - min > reach ? lowest : min, max - highest > reach ? highest : max];
  const even = isDate ? dateCuts(low, high, grain) : numberCuts(low, high, grain);
  const { step, format } = even;

  const floor = lowest === quartile && lowest === low && step > grain && high > low ? low : undefined;
  const above = low + (grain || Math.max(isDate ? 1 : step * 1e-9, Math.abs(low) * 1e-15));
  const cuts = floor === undefined ? even.cuts : [low - step, above, ...even.cuts.filter((cut) => cut > above)];

  const last = cuts.length - 2;
  const ends: Tick[] = [];
  if (floor !== undefined) ends.push({ at: 0.5, label: format(floor) });
  else if (low > min) ends.push({ at: 0.5, label: `< ${format(cuts[1])}` });
  if (high < max) ends.push({ at: last + 0.5, label: `≥ ${format(cuts[last])}` });
  const ticks = [...ends, ...even.ticks.flatMap((x) => placed(x, format(x), cuts, step === grain ? 0.5 : 0))];
  return { cuts, grain, spell, floor, ticks: uncrowded(ticks, last + 1) };
}

function spellDate(ms: number, isDay: boolean): string {
  const text = new Date(ms).toISOString();
  return isDay ? text.slice(0, 10) : text.replace(".000Z", "Z");
}

/** Where a cell is one value, its tick belongs in the middle: `shift` is then a half. */
function placed(x: number, label: string, cuts: readonly number[], shift: number): Tick[] {
  const cell = cuts.findLastIndex((cut) => cut <= x);
  if (cell < 0 || cell === cuts.length - 1) return [];
  return [{ at: cell + (x - cuts[cell]) / (cuts[cell + 1] - cuts[cell]) + shift, label }];
}

/** Drops each tick whose label could touch an earlier one's, on the narrowest card. */
function uncrowded(ticks: readonly Tick[], cells: number): Tick[] {
  const middle = ({ at, label }: Tick) => {
    const overhang = label.length / 2 - 1.5;
    return Math.max(overhang, Math.min((at / cells) * LETTERS_ACROSS, LETTERS_ACROSS - overhang));
  };
  const touch = (a: Tick, b: Tick) => Math.abs(middle(a) - middle(b)) < (a.label.length + b.label.length) / 2 + 1;
  const kept: Tick[] = [];
  for (const tick of ticks) if (!kept.some((other) => touch(tick, other))) kept.push(tick);
  return kept;
}

export const cellCount = ({ cuts }: Axis): number => cuts.length - 1;

/** The range that a run of cells stands for. All of them together are no condition. */
export function conditionOf(axis: Axis, [first, last]: Span): Condition | undefined {
  const { cuts, grain, floor, spell } = axis;
  const [low, high] = [cuts[first], cuts[last + 1]];
  const from = first === 1 && floor !== undefined ? { gt: spell(floor) } : { gte: spell(low) };
  const to =
    last === 0 && floor !== undefined
      ? { lte: spell(floor) }
      : grain
        ? { lte: spell(high - grain) }
        : { lt: spell(high) };
  const [isFromStart, isToEnd] = [first === 0, last === cellCount(axis) - 1];
  return isFromStart && isToEnd ? undefined : { ...(!isFromStart && from), ...(!isToEnd && to) };
}

/** The cells that a range touches. A range from an address need not end at cuts. */
export function spanOf(axis: Axis, { gt, gte, lt, lte }: Condition): Span {
  const inner = axis.cuts.slice(1, -1);
  const cellOf = (x: number) => inner.filter((cut) => cut <= x).length;
  const [low, high] = [read(gte ?? gt ?? -Infinity), read(lte ?? lt ?? Infinity)];
  const first = gt !== undefined && low === axis.floor ? 1 : cellOf(gt === undefined ? low : low + axis.grain);
  return [first, lt === undefined ? cellOf(high) : inner.filter((cut) => cut < high).length];
}
