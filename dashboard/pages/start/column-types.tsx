import type { Model } from "../../../client/index.js";
import { Picture } from "../../parts/charts/picture.js";
import { useColumnWindow } from "../../parts/column-window.js";
import { counted } from "../../parts/format.js";
import { useLoad } from "../../parts/load.js";
import { Failure } from "../../parts/states.js";
import { cellText } from "../../parts/tables.js";
import { type Image, imageColumnOf } from "../../parts/tensors.js";
import { api } from "../../shell/api.js";

export type Column = Model["columns"][number];

/** The types that the user has changed, by column. As in the API, `text` is what models leave out. */
export type Corrections = ReadonlyMap<string, Column["type"]>;

const TYPES = { categorical: "Category", integer: "Whole number", real: "Number", date: "Date", text: "Leave out" };

const tensorTypes = { tensor: "Tensor", text: TYPES.text };

interface Props {
  readonly dataset: string;
  readonly columns: readonly Column[];
  readonly corrections: Corrections;
  onChange(corrections: Corrections): void;
}

export function ColumnTypes({ dataset, columns, corrections, onChange }: Props) {
  const { shown, controls } = useColumnWindow(columns);
  const rows = useLoad((signal) => api().call("listDatasetRows", { dataset, limit: 20 }, { signal }), [dataset]);
  const examples = ({ name, categories }: Column) =>
    (categories ?? [...new Set(rows.value?.items.map((row) => row[name]).filter((cell) => cell !== null))]).slice(0, 5);

  function correct({ name, type }: Column, to: Column["type"]): void {
    const changed = new Map(corrections).set(name, to);
    if (to === type) changed.delete(name);
    onChange(changed);
  }

  return (
    <section class="card stack">
      <div>
        <h2>1. Check the columns</h2>
        <p class="muted small">These guesses are usually right. A number that is really a code should be a category.</p>
      </div>
      {controls}
      <Failure error={rows.error} retry={rows.reload} />
      <table class="column-types">
        <thead>
          <tr>
            <th>Column</th>
            <th>Read as</th>
            <th>Holds</th>
            <th>Such as</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((column) => {
            const type = corrections.get(column.name) ?? column.type;
            return (
              <tr key={column.name} class={type === "text" ? "muted" : undefined}>
                <th scope="row" title={column.name}>
                  {column.name}
                </th>
                <td>
                  <select
                    aria-label={`Type of ${column.name}`}
                    class={corrections.has(column.name) ? "corrected" : undefined}
                    value={type}
                    onChange={({ currentTarget }) => correct(column, currentTarget.value as Column["type"])}
                  >
                    {Object.entries(column.shape ? tensorTypes : TYPES).map(([value, words]) => (
                      <option key={value} value={value}>
                        {words}
                      </option>
                    ))}
                  </select>
                </td>
                <td class="muted">{contentsOf(column)}</td>
                <td class="muted">
                  <Examples column={column} cells={examples(column)} />
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </section>
  );
}

function Examples({ column, cells }: { column: Column; cells: readonly unknown[] }) {
  if (!imageColumnOf([column])) return <>{column.shape ? cellText(cells[0]) : cells.join(" · ")}</>;
  return (
    <div class="pictures">
      {cells.map((cell, at) => (
        <Picture key={at} image={cell as Image} shading={column} size={32} label={`${column.name} ${at + 1}`} />
      ))}
    </div>
  );
}

function contentsOf({ categories, shape, min, max }: Column): string {
  if (shape) return shape.join(" × ");
  if (categories) return counted(categories.length, "category", "categories");
  return min === undefined ? "text" : `${min} to ${max}`;
}
