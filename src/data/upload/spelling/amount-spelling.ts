import { quote, quoteAll } from "../../../wording.js";
import { type Change, type ChunkCells, NUMBER, WORD } from "../table/chunk-cells.js";
import type { Upload } from "../upload.js";
import { type Amount, amountText, likelySize, splitAmount } from "./amount.js";

type Amounts = ReadonlyMap<string, Amount>;

/** Rewrites money, percentages and negatives in brackets as plain numbers, in the columns that have one unit. */
export class AmountSpelling {
  private readonly units = new Map<string, string>();
  /** For money and for percentages, the columns that changed and one of their cells. */
  private readonly changes = new Map<boolean, { example: Change; readonly columns: Set<string> }>();

  constructor(private readonly upload: Upload) {}

  /** The cells to rewrite, by their text. A private cell cannot consult the rest of its column. */
  of(cells: ChunkCells): Amounts {
    const { isPrivate } = this.upload.options;
    const amounts = new Map<string, Amount>();
    // A column of labels is known by its first few.
    for (const word of isPrivate || cells.textsOf(WORD, 20).some(splitAmount) ? cells.textsOf(WORD) : []) {
      const amount = splitAmount(word);
      if (amount) amounts.set(word, amount);
    }
    return isPrivate || amounts.size === 0 || this.isOneQuantity(cells, amounts) ? amounts : new Map();
  }

  private isOneQuantity(cells: ChunkCells, amounts: Amounts): boolean {
    const known = this.units.get(cells.name);
    const units = new Set([known ?? "", ...[...amounts.values()].map(({ unit }) => unit)]);
    units.delete("");
    if (known !== undefined || units.size > 1) return units.size <= 1;
    const others = cells.textsOf(WORD).filter((word) => !amounts.has(word) && /^[+−-]?[\d.,'’\s]+$/.test(word));
    const plain = cells.textsOf(NUMBER);
    // Beside "12%", 0.15 is the same kind of number, but 15 may or may not be.
    if (units.has("%") && plain.some((text) => Math.abs(Number(text)) > 1)) return false;
    // "(1)" and "(2)" on their own are labels.
    if (units.size === 0 && plain.length + others.length === 0) return false;
    return cells.isMostly(NUMBER, amounts.size + others.length);
  }

  /** `isUnknown` says that nothing in the file shows its decimal mark. */
  respell(cells: ChunkCells, amounts: Amounts, read: (digits: string) => string | undefined, isUnknown = false): void {
    if (amounts.size === 0) return;
    const guesses: Change[] = [];
    const change = cells.respell(WORD, (from) => {
      const amount = amounts.get(from);
      const size = amount && (read(amount.digits) ?? (isUnknown && likelySize(amount)));
      if (!amount || !size) return undefined;
      const to = amountText(amount, size);
      if (guesses.length === 0 && isUnknown && !read(amount.digits)) guesses.push({ from, to });
      return to;
    });
    if (!change) return;
    const unit = [...amounts.values()].find(({ unit }) => unit)?.unit ?? this.units.get(cells.name) ?? "";
    this.units.set(cells.name, unit);
    const changes = this.changes.get(unit === "%") ?? { example: change, columns: new Set() };
    changes.example = guesses[0] ?? changes.example;
    this.changes.set(unit === "%", changes);
    changes.columns.add(cells.name);
  }

  report(): void {
    for (const [arePercentages, { example, columns }] of this.changes) {
      this.upload.warn(
        `Read ${arePercentages ? "percentages" : "amounts"} such as ${quote(example.from)} as ${example.to}, ` +
          `in ${quoteAll([...columns])}. If the digits are misread, pass "decimal".`,
      );
    }
  }
}
