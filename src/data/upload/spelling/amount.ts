// Numbers as spreadsheets show them: with a currency sign, as a percentage, or negative in brackets or by a last minus.
import { parseNumber } from "../../numbers.js";

export interface Amount {
  /** The number without the marks around it, still in the file's own spelling. */
  readonly digits: string;
  /** A currency sign, "%", or "" for neither. */
  readonly unit: string;
  readonly isNegative: boolean;
}

const LONGEST_AMOUNT = 40;
const CURRENCY = "[A-Z]{0,2}\\p{Sc}";
const AMOUNT = new RegExp(
  `^(?<outer>[(+−-]?)\\s*(?<before>${CURRENCY})?\\s*(?<inner>[(−-]?)(?<digits>\\.?\\d(?:[\\d.,'’\\s]*\\d)?)` +
    `\\s*(?<after>${CURRENCY}|%)?(?<close>[)-]?)$`,
  "u",
);
/** Excel's accounting format shows 0 as a dash after the sign. */
const ACCOUNTED_ZERO = new RegExp(`^(${CURRENCY})\\s*-$|^-\\s*(${CURRENCY})$`, "u");

/** Nothing, unless the text has one of the marks. */
export function splitAmount(text: string): Amount | undefined {
  if (text.length > LONGEST_AMOUNT) return undefined;
  const zero = ACCOUNTED_ZERO.exec(text);
  if (zero) return { digits: "0", unit: zero[1] ?? zero[2], isNegative: false };
  const found = AMOUNT.exec(text)?.groups;
  if (!found) return undefined;
  const { outer, before, inner, digits, after, close } = found;
  // Ledgers put the minus last. After a bare whole number it could be a grade.
  const sign = outer + inner + (close === "-" ? close : "");
  if (close === "-" && !before && !after && !/[.,]/.test(digits)) return undefined;
  const unit = before ?? after ?? "";
  if ((before && after) || sign.length > 1 || (sign === "(") !== (close === ")") || !(unit || close)) return undefined;
  return { digits, unit, isNegative: sign !== "" && sign !== "+" };
}

/** `size` is the amount's digits once read. A percentage becomes a fraction, which is what a workbook stores for it. */
export function amountText({ unit, isNegative }: Amount, size: string): string {
  const text = unit === "%" ? String(parseNumber(`${size}e-2`)) : size;
  return isNegative && parseNumber(text) !== 0 ? `-${text}` : text;
}

/** For digits such as 1,234 that either decimal mark explains: money has no three decimals, and a percentage no thousands. */
export function likelySize({ digits, unit }: Amount): string | undefined {
  return unit && /^\d{1,3}[.,]\d{3}$/.test(digits) ? digits.replace(/[.,]/, unit === "%" ? "." : "") : undefined;
}
