// The common part of Java's SimpleDateFormat, in which ARFF and the option `dateFormat` say how dates are written.

import { quote } from "../../../wording.js";
import { formatDate, parseDate } from "../../dates.js";

const months = "january february march april may june july august september october november december".split(" ");
const LONGEST_PATTERN = 100;

/** The runs of letters that stand for each field, and the text that it takes if that is not one or two digits. */
const fields: readonly (readonly [letters: RegExp, field: string, text?: string])[] = [
  [/^(?:y|yyyy?)$/, "year", "\\d{4}"],
  [/^yy$/, "shortYear", "\\d\\d"],
  [/^MM?$/, "month"],
  [/^MMMM?$/, "month", months.map((month) => `${month}|${month.slice(0, 3)}`).join("|")],
  [/^dd?$/, "day"],
  [/^E+$/, "weekday", "(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]{0,3}day)?"],
  [/^HH?$/, "hour"],
  [/^hh?$/, "clockHour", "1[0-2]|0?[1-9]"],
  [/^a+$/, "half", "[ap]m"],
  [/^mm?$/, "minute"],
  [/^ss?$/, "second"],
  [/^S{1,3}$/, "millisecond", "\\d{1,3}"],
  [/^(?:z+|Z+|X{1,3})$/, "zone", "Z|UTC|GMT|(?:GMT)?[+-]\\d\\d(?::?\\d\\d)?"],
];

/** Gives the date in ISO 8601, or nothing if the text is no date in the pattern. */
export type DateReader = (text: string) => string | undefined;

export const readIsoDate: DateReader = (text) => (Number.isNaN(parseDate(text)) ? undefined : text);

/**
 * `refuse` makes the error for a pattern that cannot be read, from what is wrong with it.
 * With `shortYears`, yy is a year from 1969 to 2068, as in POSIX.
 */
export function datePatternReader(
  pattern: string,
  refuse: (complaint: string) => Error,
  { shortYears = false } = {},
): DateReader {
  if (pattern.length > LONGEST_PATTERN) throw refuse(`is longer than ${LONGEST_PATTERN} characters`);
  const seen = new Set<string>();
  const parts = Array.from(pattern.matchAll(/([a-zA-Z])\1*|'((?:[^']|'')+)'|''|./gs), (match) => {
    const [part, letter, quoted] = match;
    if (part === "'") throw refuse("has a quote that is never closed");
    if (!letter) return (quoted ?? part).replaceAll("''", "'").replace(/\W/g, "\\$&");
    const [, field, text] = fields.find(([letters]) => letters.test(part)) ?? [];
    if (!field || (field === "shortYear" && !shortYears)) throw refuse(`has ${quote(part)}, which is not supported`);
    if (seen.has(field)) throw refuse(`has ${quote(part)} twice`);
    seen.add(field);
    // Only their widths can part fields that touch, as in yyyyMMdd.
    const touches = /[a-zA-Z]/.test(pattern.charAt(match.index + part.length));
    return `(?<${field}>${text ?? (touches && part.length === 2 ? "\\d\\d" : "\\d\\d?")})`;
  });
  if (!seen.has("year") && !seen.has("shortYear")) throw refuse("has no year");

  const expression = new RegExp(`^${parts.join("")}$`, "i");
  return (text) => {
    const found = expression.exec(text)?.groups;
    const days = found ? parseDate(inIso(found)) : NaN;
    return Number.isNaN(days) ? undefined : formatDate(days, !Number.isInteger(days));
  };
}

function inIso(found: Partial<Record<string, string>>): string {
  const { month = "1", day = 1, clockHour = 0, half, minute = 0, second = 0, millisecond = 0, zone = "" } = found;
  const year = found.year ?? `${Number(found.shortYear) < 69 ? 20 : 19}${found.shortYear}`;
  const monthNumber = /\d/.test(month) ? month : months.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  const hour = found.hour ?? (Number(clockHour) % 12) + (half?.toLowerCase() === "pm" ? 12 : 0);
  const pad = (field: string | number, width = 2) => String(field).padStart(width, "0");
  const time = `${pad(hour)}:${pad(minute)}:${pad(second)}.${pad(millisecond, 3)}`;
  return `${year}-${pad(monthNumber)}-${pad(day)}T${time}${zone.replace(/^[a-z]+/i, "")}`;
}
