import "./category-bars.css";
import { useMemo, useState } from "preact/hooks";
import { counted, formatPercent } from "../../parts/format.js";
import type { ColumnProps } from "./column-card.js";
import { toggled, type Value } from "./conditions.js";

/** The lines that a card has room for, and the most that its scrolling list draws. */
const LINES = 7;
const MOST_LISTED = 200;

export function CategoryBars({
  name,
  values,
  outline,
  shape,
  condition,
  onChange,
}: ColumnProps & { name: string; values: readonly Value[] }) {
  const [search, setSearch] = useState<string>();
  const order = useMemo(() => orderOf(values, outline.shares), [values, outline]);
  const chosen = new Set(condition?.in);
  const isCrowded = values.length > LINES;

  // The likeliest now, in their usual order. A column's own choice leaves its bars alone, so none moves as it is clicked.
  function leading(): number[] {
    const weight = (index: number) => shape.shares[index] + (chosen.has(values[index]) ? 1 : 0);
    const kept = new Set(order.toSorted((a, b) => weight(b) - weight(a)).slice(0, LINES - 1));
    return order.filter((index) => kept.has(index));
  }
  const matches = (text: string) => order.filter((index) => String(values[index]).toLowerCase().includes(text));
  const found = search === undefined ? (isCrowded ? leading() : order) : matches(search.trim().toLowerCase());
  const shown = found.slice(0, MOST_LISTED);
  const longest = Math.max(...shown.flatMap((index) => [shape.shares[index], outline.shares[index]]), Number.MIN_VALUE);
  // Where there is room, the track stands for 100%, so that the outlines keep still.
  const full = shown.some((index) => outline.shares[index] > 0.4) ? 1 : longest;
  const widthOf = (share: number) => ({ width: `${((100 * share) / full).toFixed(2)}%` });

  return (
    <div class={isCrowded ? "categories crowded" : "categories"}>
      <div class="bars">
        {shown.map((index) => (
          <button
            type="button"
            key={index}
            aria-pressed={chosen.has(values[index])}
            title={`${values[index]}: ${formatPercent(shape.shares[index])}, against ${formatPercent(outline.shares[index])} of all rows`}
            onClick={() => onChange(toggled(condition, values[index]))}
          >
            <span class="value">{values[index]}</span>
            <span class="track">
              <i class="bar" style={widthOf(shape.shares[index])} />
              <i class="outline" style={widthOf(outline.shares[index])} />
            </span>
            <span class="number">{formatPercent(shape.shares[index])}</span>
          </button>
        ))}
        {found.length === 0 && <p class="muted small">No category has that name.</p>}
        {found.length > shown.length && <p class="muted small">Search to find the rest.</p>}
      </div>
      {isCrowded && (
        <div class="more">
          <button
            type="button"
            class="quiet"
            aria-expanded={search !== undefined}
            onClick={() => setSearch(search === undefined ? "" : undefined)}
          >
            {search === undefined ? counted(values.length - shown.length, "more", "more") : "Fewer"}
          </button>
          {search !== undefined && (
            <input
              type="search"
              aria-label={`Find a category of ${name}`}
              placeholder="Find"
              value={search}
              onInput={({ currentTarget }) => setSearch(currentTarget.value)}
            />
          )}
        </div>
      )}
    </div>
  );
}

/** Numbers keep their order. Words go from the commonest down. */
function orderOf(values: readonly Value[], shares: readonly number[]): number[] {
  const indices = [...values.keys()];
  return values.every((value) => Number.isFinite(Number(value)))
    ? indices
    : indices.sort((a, b) => shares[b] - shares[a]);
}
