import type { Column } from "../../column.js";
import type { ValueReader } from "../../values.js";
import { amountText, likelySize, splitAmount } from "./amount.js";
import { dateReaders } from "./date-spelling.js";
import { numberReaders } from "./number-spelling.js";

/** What the text is to every reader that can read it, if they agree. */
function onlyReading(readers: readonly ((text: string) => string | undefined)[], text: string): string | undefined {
  const [first, ...others] = readers.flatMap((read) => read(text) ?? []);
  return others.every((other) => other === first) ? first : undefined;
}

const loneDate = (text: string) => onlyReading(dateReaders, text);

function loneNumber(text: string): string | undefined {
  const amount = splitAmount(text);
  if (!amount) return onlyReading(numberReaders, text);
  const size = onlyReading(numberReaders, amount.digits) ?? likelySize(amount);
  return size && amountText(amount, size);
}

/**
 * A private upload guesses no spellings, since that consults other rows. But once a column is said to hold numbers or
 * dates, a cell that can only be one of them is read on its own. Otherwise a budget would be spent on gaps, unseen.
 */
export function inAnySpelling({ type }: Column, read: ValueReader): ValueReader {
  if (type === "categorical") return read;
  const respell = type === "date" ? loneDate : loneNumber;
  return (cell) => {
    const value = read(cell);
    return Number.isNaN(value) && typeof cell === "string" ? read(respell(cell)) : value;
  };
}
