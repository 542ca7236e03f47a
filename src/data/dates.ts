// Dates are held as days since 1970-01-01 in UTC. A time of day is the fraction, kept to the millisecond.

const DAY_MS = 86_400_000;
const earliestMs = Date.parse("0000-01-01T00:00:00Z");
const latestMs = Date.parse("9999-12-31T23:59:59.999Z");

const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[Zz]|UTC|[+-]\d\d(?::?\d\d)?)?)?$/;

/** The day that ISO 8601 text names, else NaN. A time without a zone is in UTC. */
export function parseDate(text: string): number {
  if (text.length < 10 || !ISO_DATE.test(text)) return NaN;
  const year = 100 * twoDigits(text, 0) + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  const days = firstOfMonth(year, month) + day - 1;
  if (month < 1 || month > 12 || day < 1 || (day > 28 && days >= firstOfMonth(year, month + 1))) return NaN;
  if (text.length === 10) return days;
  const ms = days * DAY_MS + timeOfDayMs(text);
  return ms >= earliestMs && ms <= latestMs ? ms / DAY_MS : NaN;
}

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

function twoDigits(text: string, at: number): number {
  return 10 * (text.charCodeAt(at) - 48) + (text.charCodeAt(at + 1) - 48);
}

/** Counts years from March, which puts the leap day last. */
function firstOfMonth(year: number, month: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return 365 * years + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) - 719_468;
}

/** The time after a date that matched `ISO_DATE`, moved to UTC. Digits past the millisecond are dropped. */
function timeOfDayMs(text: string): number {
  let ms = minutesOf(twoDigits(text, 11), twoDigits(text, 14)) * 60_000;
  let at = 16;
  if (text[at] === ":") {
    const seconds = twoDigits(text, 17);
    ms += seconds < 60 ? seconds * 1000 : NaN;
    at = 19;
  }
  if (text[at] === ".") {
    for (let worth = 100; ++at < text.length && isDigit(text.charCodeAt(at)); worth = (worth / 10) | 0) {
      ms += worth * (text.charCodeAt(at) - 48);
    }
  }
  if (text[at] === " ") at++;
  if (text[at] !== "+" && text[at] !== "-") return ms;
  const zone = minutesOf(twoDigits(text, at + 1), text.length > at + 3 ? twoDigits(text, text.length - 2) : 0);
  return ms + (text[at] === "+" ? -zone : zone) * 60_000;
}

function minutesOf(hours: number, minutes: number): number {
  return hours < 24 && minutes < 60 ? 60 * hours + minutes : NaN;
}

/** The time that `formatDate` spells for `days`, or the one so many milliseconds later. */
export function roundToMillisecond(days: number, later = 0): number {
  return (Math.round(days * DAY_MS) + later) / DAY_MS;
}

/** Rounds to the day, or with `time` to the millisecond. Days outside the four-digit years are clamped. */
export function formatDate(days: number, time = false): string {
  const ms = time ? Math.round(days * DAY_MS) : Math.round(days) * DAY_MS;
  const text = new Date(Math.min(Math.max(ms, earliestMs), latestMs)).toISOString();
  return time ? text.replace(".000Z", "Z") : text.slice(0, 10);
}
