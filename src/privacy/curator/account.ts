/** Shares are counted in whole units, so that rounding cannot overspend. */
const UNITS = 2 ** 48;

export interface Spent {
  readonly step: string;
  readonly mechanism: string;
  share: number;
}

/** What some rows have spent. Disjoint parts of them compose in parallel: the whole pays for the dearest part. */
export class Account {
  #units = 0;

  constructor(
    private readonly items: Spent[],
    private readonly whole?: { readonly account: Account; readonly dearest: { units: number } },
  ) {}

  get left(): number {
    if (!this.whole) return 1 - this.#units / UNITS;
    return this.whole.account.left + (this.whole.dearest.units - this.#units) / UNITS;
  }

  /** Returns the share that was paid for, which is rounded down. */
  pay(share: number, step: string, mechanism: string): number {
    const units = Math.floor(share * UNITS);
    if (!(units > 0 && units <= this.left * UNITS)) throw new Error(`"${step}" asked for a share that is not left.`);
    this.#add(units, step, mechanism);
    return units / UNITS;
  }

  #add(units: number, step: string, mechanism: string): void {
    this.#units += units;
    if (this.whole) {
      const { account, dearest } = this.whole;
      const excess = this.#units - dearest.units;
      if (excess <= 0) return;
      dearest.units += excess;
      account.#add(excess, step, mechanism);
      return;
    }
    const item = this.items.find((spent) => spent.step === step && spent.mechanism === mechanism);
    if (item) item.share += units / UNITS;
    else this.items.push({ step, mechanism, share: units / UNITS });
  }

  parts(count: number): Account[] {
    const whole = { account: this, dearest: { units: 0 } };
    return Array.from({ length: count }, () => new Account(this.items, whole));
  }
}
