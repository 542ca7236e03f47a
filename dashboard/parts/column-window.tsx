import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { counted } from "./format.js";

const AT_ONCE = 36;

/** A wide table's columns, a page at a time and found by name. `controls` is nothing where they all fit. */
export function useColumnWindow<Column extends { readonly name: string }>(
  columns: readonly Column[],
): { shown: readonly Column[]; controls: ComponentChildren } {
  const [{ search, from }, setWindow] = useState({ search: "", from: 0 });
  const found = useMemo(
    () => columns.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase())),
    [columns, search],
  );
  const shown = useMemo(() => found.slice(from, from + AT_ONCE), [found, from]);
  const to = from + shown.length;
  const turn = (by: number) => setWindow({ search, from: from + by });
  const controls = columns.length > AT_ONCE && (
    <div class="row spread">
      <input
        type="search"
        aria-label="Find a column"
        placeholder="Find a column"
        value={search}
        onInput={({ currentTarget }) => setWindow({ search: currentTarget.value, from: 0 })}
      />
      <div class="row spread">
        <span class="muted small" role="status">
          {found.length === 0
            ? "No column has that name"
            : `${from + 1} to ${to} of ${counted(found.length, "column")}`}
        </span>
        <button type="button" disabled={from === 0} onClick={() => turn(-AT_ONCE)}>
          Previous
        </button>
        <button type="button" disabled={to >= found.length} onClick={() => turn(AT_ONCE)}>
          Next
        </button>
      </div>
    </div>
  );
  return { shown, controls };
}
