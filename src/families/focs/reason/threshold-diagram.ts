// A linear threshold function as a decision diagram (Chan and Darwiche, 2003).
import { FALSE, type Sdds, TRUE } from "../../../logic/sdd/sdds.js";
import { firstWhere } from "../../../numeric/arrays.js";

/** One summand. Its cases exclude each other and cover everything, and it adds the weight of the one that holds. */
type Term = readonly { readonly when: number; readonly weight: number }[];

/** Every need above `low`, up to and with `high`, asks the same of the terms that are left: that `node` holds. */
interface Span {
  readonly low: number;
  readonly high: number;
  readonly node: number;
}

/** The position of the first span that reaches up to the need. */
function positionOf(spans: readonly Span[], need: number): number {
  return firstWhere(spans.length, (i) => spans[i].high >= need);
}

/** For the terms from each one on, the two spans in which the answer is already settled. */
function settledSpans(terms: readonly Term[]): Span[][] {
  const levels: Span[][] = [];
  let [least, most] = [0, 0];
  for (let level = terms.length; level >= 0; level--) {
    if (level < terms.length) {
      least += terms[level].reduce((min, { weight }) => Math.min(min, weight), Infinity);
      most += terms[level].reduce((max, { weight }) => Math.max(max, weight), -Infinity);
    }
    levels[level] = [
      { low: -Infinity, high: least, node: TRUE },
      { low: most, high: Infinity, node: FALSE },
    ];
  }
  return levels;
}

/**
 * Gives, for any bound, the diagram that is true where the terms add up to at least that bound. Partial sums that leave
 * the same question are met only once, so n terms of two cases take about 2^(n/2) steps at worst.
 * Terms over one variable each are quickest in the vtree's order.
 */
export function thresholdDiagrams(sdds: Sdds, terms: readonly Term[]): (bound: number) => number {
  const levels = settledSpans(terms);
  let held = 0;

  function known(level: number, need: number): Span | undefined {
    const span = levels[level][positionOf(levels[level], need)];
    return span.low < need ? span : undefined;
  }

  function record(level: number, need: number, below: readonly Span[]): void {
    const position = positionOf(levels[level], need);
    // Rounding must neither push a span into its neighbours nor leave its own need outside it.
    let [low, high] = [levels[level][position - 1].high, levels[level][position].low];
    const floor = low;
    let node = FALSE;
    for (const [i, { when, weight }] of terms[level].entries()) {
      low = Math.max(low, below[i].low + weight);
      high = Math.min(high, below[i].high + weight);
      node = sdds.or(node, sdds.and(when, below[i].node));
    }
    if (low >= need) low = Math.max(floor, need - Math.max(Math.abs(need) * Number.EPSILON, Number.MIN_VALUE));
    sdds.budget.hold(++held);
    levels[level].splice(position, 0, { low, high: Math.max(high, need), node });
  }

  return (bound) => {
    // The need at each level on the way down.
    for (const needs = [bound]; !known(0, bound); ) {
      const level = needs.length - 1;
      sdds.budget.step(terms[level].length);
      const rests = terms[level].map(({ weight }) => needs[level] - weight);
      const below = rests.map((rest) => known(level + 1, rest));
      const open = below.indexOf(undefined);
      if (open >= 0) needs.push(rests[open]);
      else record(level, needs.pop() as number, below as Span[]);
    }
    return (known(0, bound) as Span).node;
  };
}
