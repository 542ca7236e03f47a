import type { StableLogs } from "./stable-integral.js";

const NODES = 14;
/** A panel is halved until its last coefficients are this small, or else it is left to the integral. */
const TOLERANCE = 3e-8;
const MOST_HALVINGS = 6;
/** Panels are 1 wide in asinh(x / width), this far each way. Beyond them the series is quick. */
const REACH = 60;
/** How many panels a thread keeps for all its laws together: about 40 MB. When the room runs out, all are forgotten. */
const MOST_PANELS = 100_000;

/** Chebyshev coefficients for each of the three logs in turn; or two halves; or neither, where no polynomial fits. */
interface Panel {
  readonly coefficients?: number[];
  readonly halves?: (Panel | undefined)[];
}

const cosines = Array.from({ length: NODES }, (_, k) =>
  Array.from({ length: NODES }, (_, i) => Math.cos((Math.PI * k * (i + 0.5)) / NODES)),
);
/** The outer panels of every table that has any. */
const filled: (Panel | undefined)[][] = [];
let panelCount = 0;

/**
 * A stable law's logs as polynomials, each fitted when it is first needed. Where a panel lies depends on the law alone,
 * so an answer does not depend on what was asked before.
 */
export class StableTable {
  private readonly panels: (Panel | undefined)[] = [];

  constructor(
    private readonly direct: (x: number) => StableLogs,
    private readonly width: number,
  ) {}

  /** `which` is a place in `StableLogs`. */
  at(x: number, which: 0 | 1 | 2): number {
    const ratio = Math.abs(x) / this.width;
    const u = Math.sign(x) * Math.log(ratio + Math.sqrt(ratio * ratio + 1));
    if (!(Math.abs(u) < REACH)) return this.direct(x)[which];
    let middle = Math.round(u);
    let radius = 0.5;
    let siblings = this.panels;
    let place = middle > 0 ? 2 * middle - 1 : 0 - 2 * middle;
    for (;;) {
      const { coefficients, halves } = siblings[place] ?? this.add(siblings, place, middle, radius);
      if (coefficients) return chebyshev(coefficients, which * NODES, (u - middle) / radius);
      if (!halves) return this.direct(x)[which];
      radius /= 2;
      siblings = halves;
      place = u < middle ? 0 : 1;
      middle += place ? radius : -radius;
    }
  }

  private add(siblings: (Panel | undefined)[], place: number, middle: number, radius: number): Panel {
    if (++panelCount > MOST_PANELS) {
      for (const panels of filled.splice(0)) panels.length = 0;
      panelCount = 0;
    }
    if (siblings === this.panels && siblings.length === 0) filled.push(siblings);
    siblings[place] = this.fit(middle, radius);
    return siblings[place];
  }

  private fit(middle: number, radius: number): Panel {
    const samples = cosines[1].map((node) => this.direct(this.width * Math.sinh(middle + radius * node)));
    const coefficients: number[] = [];
    let fits = true;
    for (let which = 0; which < 3; which++) {
      for (const row of cosines) {
        coefficients.push(row.reduce((total, cosine, i) => total + cosine * samples[i][which], 0) * (2 / NODES));
      }
      const smallest = Math.min(...samples.map((logs) => Math.abs(logs[which])));
      const error = coefficients.slice(-2).reduce((total, coefficient) => total + Math.abs(coefficient), 0);
      fits &&= error < TOLERANCE * Math.max(1, smallest / 100);
    }
    // The copy has no spare room.
    if (fits) return { coefficients: coefficients.slice() };
    const isWorthHalving = radius > 2 ** -(MOST_HALVINGS + 1) && samples.some(([density]) => density > -1e4);
    return isWorthHalving ? { halves: [undefined, undefined] } : {};
  }
}

/** Clenshaw's recurrence. */
function chebyshev(coefficients: readonly number[], first: number, t: number): number {
  let next = 0;
  let after = 0;
  for (let k = first + NODES - 1; k > first; k--) {
    const here = coefficients[k] + 2 * t * next - after;
    after = next;
    next = here;
  }
  return coefficients[first] / 2 + t * next - after;
}
