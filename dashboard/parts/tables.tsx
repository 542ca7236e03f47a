import "./tables.css";
import type { ComponentChildren } from "preact";
import { Picture } from "./charts/picture.js";
import { counted } from "./format.js";
import { looksLikeImage } from "./tensors.js";

const MOST_ROWS = 200;
const MOST_COLUMNS = 60;
const LONGEST_TEXT = 300;

const isRecord = (value: unknown): value is object => Object(value) === value && !Array.isArray(value);

/** Nested fields under dotted names, as in a job's CSV. */
function flatten(value: object, prefix = ""): [string, unknown][] {
  return Object.entries(value).flatMap(([name, inner]) =>
    isRecord(inner) ? flatten(inner, `${prefix}${name}.`) : [[prefix + name, inner] as [string, unknown]],
  );
}

/** Whole numbers stay whole, since they may be years or identifiers. */
export function cellText(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "number") return String(Math.abs(value) >= 1e5 ? Math.round(value) : +value.toPrecision(5));
  if (Array.isArray(value)) return value.map(cellText).join(value.some(isRecord) ? "; " : ", ");
  if (!isRecord(value)) return String(value);
  const entries = flatten(value);
  // A pair, such as a value and its probability, reads well without the names.
  if (entries.length === 2) return entries.map(([, inner]) => cellText(inner)).join(": ");
  return entries.map(([name, inner]) => `${name} ${cellText(inner)}`).join(", ");
}

export function Cell({ value }: { value: unknown }) {
  if (looksLikeImage(value)) return <Picture image={value} label="A tensor, as a picture" />;
  const text = cellText(value);
  if (text.length <= 40) return <>{text}</>;
  return <span class="long">{text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text}</span>;
}

/** A table that scrolls within the page, also by keyboard. */
export function Sheet({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys scroll only what has the focus
    <section class="scroll sheet" aria-label={label} tabIndex={0}>
      <table>{children}</table>
    </section>
  );
}

export function Headings({ names }: { names: readonly string[] }) {
  return (
    <thead>
      <tr>
        {names.map((name) => (
          <th key={name} scope="col">
            {name}
          </th>
        ))}
      </tr>
    </thead>
  );
}

/** Objects of any shape, one to a row. */
export function ResultsTable({ label, rows }: { label: string; rows: readonly object[] }) {
  if (rows.length === 0) return <p class="muted">There are no results.</p>;
  const shown = rows.slice(0, MOST_ROWS).map((row) => new Map(flatten(row)));
  const all = [...new Set(shown.flatMap((row) => [...row.keys()]))];
  const names = all.slice(0, MOST_COLUMNS);
  return (
    <>
      <Sheet label={label}>
        <Headings names={names} />
        <tbody>
          {shown.map((row, index) => (
            <tr key={index}>
              {names.map((name) => (
                <td key={name}>
                  <Cell value={row.get(name)} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </Sheet>
      {(rows.length > shown.length || all.length > names.length) && (
        <p class="muted small">
          Showing {shown.length} of {counted(rows.length, "row")}, and {names.length} of {counted(all.length, "column")}
          .
        </p>
      )}
    </>
  );
}

/** One object of any shape. Its lists of objects become tables. */
export function Facts({ of }: { of: object }) {
  const entries = flatten(of).filter(([, value]) => cellText(value) !== "");
  if (entries.length === 0) return null;
  return (
    <dl class="facts">
      {entries.flatMap(([name, value]) => {
        const isTable = Array.isArray(value) && value.every(isRecord);
        const look = isTable ? "whole" : undefined;
        return [
          <dt key={`name ${name}`} class={look}>
            {name}
          </dt>,
          <dd key={`value ${name}`} class={look}>
            {isTable ? <ResultsTable label={name} rows={value} /> : <Cell value={value} />}
          </dd>,
        ];
      })}
    </dl>
  );
}
