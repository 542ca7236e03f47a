import type { ComponentChildren } from "preact";

export interface Bar {
  readonly label: ComponentChildren;
  /** From 0 to 1. */
  readonly length: number;
  readonly figure: string;
}

export const MOST_BARS = 8;

/** The longest few, longest first. */
export function Bars({ label, bars }: { label: string; bars: readonly Bar[] }) {
  const shown = bars.toSorted((a, b) => b.length - a.length).slice(0, MOST_BARS);
  return (
    <ol class="ranking" aria-label={label}>
      {shown.map(({ label, length, figure }, rank) => (
        <li key={rank}>
          <span>{label}</span>
          <span class="track">
            <i style={{ width: `${100 * length}%` }} />
          </span>
          <span class="number">{figure}</span>
        </li>
      ))}
    </ol>
  );
}
