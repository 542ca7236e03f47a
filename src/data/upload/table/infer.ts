import { quote, quoteAll } from "../../../wording.js";
import { type Column, isOpaque, type NumberColumn } from "../../column.js";
import { firstRepeat } from "../../column-names.js";
import { formatDate } from "../../dates.js";
import { withoutIndex } from "../../tensors/tensor.js";
import { meaningOf, sortCategories } from "../../values.js";
import { looksLikeGap, USUAL_MARKER } from "../spelling/gaps.js";
import type { DeclaredColumn } from "../upload.js";
import type { ColumnProfile } from "./profile.js";

/** Up to this many labels are categories even if none repeats. */
const FEW_LABELS = 20;
const MOST_DOUBTS = 20;
/** Fewer measurements than this could all be whole by chance. */
const LEAST_COUNTED_CELLS = 30;

export function inferColumns(profiles: readonly ColumnProfile[], warn: (message: string) => void): Column[] {
  const columns = profiles.map(inferColumn);
  const empty = profiles.filter(({ cells }) => cells === 0).map(({ name }) => name);
  if (empty.length > 0) warn(`These columns have no values, so their type is text: ${quoteAll(empty)}.`);
  const doubts = columns.flatMap((column, position) => {
    const doubt = doubtAbout(column, profiles[position]);
    return doubt ? [`Column ${quote(column.name)} is ${column.type}, ${doubt}.`] : [];
  });
  for (const doubt of doubts.slice(0, MOST_DOUBTS)) warn(doubt);
  if (doubts.length > MOST_DOUBTS) warn(`${doubts.length - MOST_DOUBTS} more columns have such problems.`);
  return columns;
}

function inferColumn(profile: ColumnProfile): Column {
  const { name, cells, min, max } = profile;
  if (cells === 0) return { name, type: "text" };
  if (profile.dates === cells) return dateColumn(profile);
  if (profile.numbers === cells && (profile.hasPoint || !profile.hasLeadingZero)) {
    if (profile.onlyZeroAndOne && min < max) return { name, type: "categorical", categories: ["0", "1"] };
    if (isReal(profile)) return { name, type: "real", min, max };
    return Math.max(-min, max) > Number.MAX_SAFE_INTEGER ? { name, type: "text" } : { name, type: "integer", min, max };
  }
  const labels = profile.labels && sortCategories(profile.labels);
  if (!labels || isIdentifier(labels, cells) || isProse(labels, cells)) return { name, type: "text" };
  return { name, type: "categorical", categories: truthValues(labels) ?? labels };
}

/** Data frames write a column of counts as 1.0, 2.0 once it has a gap, so a point alone does not make it real. */
function isReal({ hasPoint, onlyWhole, cells, min, max }: ColumnProfile): boolean {
  return hasPoint && !(onlyWhole && cells >= LEAST_COUNTED_CELLS && Math.max(-min, max) <= Number.MAX_SAFE_INTEGER);
}

function dateColumn({ name, min, max, hasTimeOfDay: time }: ColumnProfile): Column {
  return { name, type: "date", ...(time && { time }), min: formatDate(min, time), max: formatDate(max, time) };
}

function isIdentifier(labels: readonly string[], cells: number): boolean {
  return labels.length > FEW_LABELS && labels.length > 0.9 * cells;
}

/** Sentences that seldom repeat. Long answers from a fixed list are still categories. */
function isProse(labels: readonly string[], cells: number): boolean {
  return (
    labels.length > cells / 2 && labels.filter((label) => label.split(" ", 6).length === 6).length > labels.length / 2
  );
}

/** One spelling each for false and true, if the labels are nothing else. */
function truthValues(labels: readonly string[]): string[] | undefined {
  if (!labels.every((label) => typeof meaningOf(label) === "boolean")) return undefined;
  return [false, true].flatMap((truth) => labels.find((label) => meaningOf(label) === truth) ?? []);
}

const OTHER_SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [
    /^[+-]?\d[\d.]*,\d[\d,.]*$/,
    'numbers. If the comma is their decimal mark, pass decimal=","; if it separates thousands, pass thousands=","',
  ],
  [
    /^(?:\d\d?|\d{4})[/.-](?:\d\d?|[A-Za-z]{3})[/.-]\d{1,4}(?:[ T]\d|$)|^(?:\d\d? [A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?,?) \d{4}$/,
    'dates. Pass their "dateFormat", such as dd/MM/yyyy or MM/dd/yy',
  ],
  [/^[(−+-]?[$€£]? ?-?\d[\d.,' \u00a0\u202f]*[%$€£)-]?$/, "numbers. Write them all in one way, with one unit"],
  [/^[+-]?\d[\d.,]* [^\d\s]{1,6}$/, "numbers with a unit. Move the unit to the column's name"],
];

/** Three or more whole numbers that cannot be one number's groups of digits, such as the roads of a trip. */
function isListOfNumbers(word: string): boolean {
  return /^\d+(, ?| )\d+(?:\1\d+)+$/.test(word) && !/^\d{1,3}(?:[ ,]\d{2,3})*[ ,]\d{3}$/.test(word);
}

/** Why a column of labels may have been meant as something else, and what to do about it. */
function doubtAbout(column: Column, { cells, numbers, dates, words, min, max }: ColumnProfile): string | undefined {
  // Days since 1900, from 1970 to 2099.
  if (column.type === "integer" && /date|day/i.test(column.name) && min >= 25_569 && max <= 73_050) {
    return "but looks like a spreadsheet's numbers for dates. If so, format them as dates and save the file again";
  }
  if (words.length === 0) return numbers > 0 && dates > 0 ? "because it mixes numbers with dates" : undefined;
  if (words.some(isListOfNumbers)) return undefined;
  const unread = words.filter((word) => !looksLikeGap(word));
  const spelling = OTHER_SPELLINGS.find(([pattern]) => unread.every((word) => pattern.test(word)));
  if (spelling && unread.length > 0) return `but cells such as ${quote(unread[0])} look like ${spelling[1]}`;
  if (Math.max(numbers, dates) > cells / 2) {
    const values = numbers > dates ? "numbers" : "dates";
    const remedy = words.every(looksLikeGap)
      ? 'pass guessMissing=true, or list them in "missing"'
      : 'list them in "missing"';
    return `because it has ${quoteAll(words)} among its ${values}. To read such cells as gaps, ${remedy}`;
  }
  if (column.type !== "categorical") return undefined;
  const markers = column.categories.includes("+") ? [] : column.categories.filter((label) => USUAL_MARKER.test(label));
  if (markers.length > 0)
    return `with ${quoteAll(markers)} among its categories. If they are gaps, pass guessMissing=true`;
  for (const [fold, difference] of likenesses) {
    const folded = firstRepeat(column.categories.map(fold));
    if (folded === undefined) continue;
    const twins = column.categories.filter((category) => fold(category) === folded);
    return `and its categories ${quoteAll(twins)} differ only in ${difference}`;
  }
  return undefined;
}

/** The ways in which two labels can look like one. */
const likenesses: readonly (readonly [fold: (label: string) => string, difference: string])[] = [
  [(label) => label.toLowerCase(), "letter case. To merge them, pass case=lower or case=upper"],
  [
    (label) => label.replace(/\p{Cf}/gu, "").replace(/\s+/g, " "),
    "spacing or invisible characters, such as a no-break space. To merge them, change the file",
  ],
];

/** Adds to a file's own declarations what only its cells can tell. */
export function completeColumns(
  declared: readonly DeclaredColumn[],
  profiles: readonly ColumnProfile[],
  warn: (message: string) => void,
): Column[] {
  const columns = declared.map((column, position) => completeColumn(column, profiles[position]));
  const empty = profiles.filter(({ cells }) => cells === 0).map(({ name }) => name);
  if (empty.length > 0) warn(`These columns have no values: ${quoteAll(empty)}.`);
  const widened = columns.filter(({ type }, position) => type === "real" && declared[position].type === "integer");
  if (widened.length > 0) {
    const names = quoteAll(widened.map(({ name }) => name));
    warn(`These columns are declared integer, but are real as they hold fractions or numbers past 2^53: ${names}.`);
  }
  const reals = new Set(columns.filter(({ type }) => type === "real").map(({ name }) => withoutIndex(name)));
  // The elements of a tensor are all of one type.
  return columns.map((column, position) => {
    const { tensorShape } = declared[position] as NumberColumn;
    const type = reals.has(withoutIndex(column.name)) ? "real" : "integer";
    return tensorShape ? { ...(column as NumberColumn), type, tensorShape } : column;
  });
}

function completeColumn(column: DeclaredColumn, profile: ColumnProfile): Column {
  if (column.type === "categorical" || isOpaque(column)) return column;
  const { name, cells, min, max } = profile;
  if (cells === 0) return { name, type: column.type === "number" ? "real" : column.type };
  if (column.type === "date") return dateColumn(profile);
  const whole = column.type !== "real" && !isReal(profile) && Math.max(-min, max) <= Number.MAX_SAFE_INTEGER;
  return { name, type: whole ? "integer" : "real", min, max };
}
