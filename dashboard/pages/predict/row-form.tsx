import { useLayoutEffect, useRef } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { useColumnWindow } from "../../parts/column-window.js";
import { submitting } from "../../parts/field.js";
import { formatValue } from "../../parts/format.js";
import { useAction } from "../../parts/load.js";
import { Failure } from "../../parts/states.js";
import { api } from "../../shell/api.js";
import type { Column, Typed } from "./row.js";

/** A column with more categories than this is typed, not picked. */
const MOST_CHOICES = 500;

const brief = (value: unknown) =>
  String(typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value);

/** A hint must be something that the field takes, and it takes no separator of thousands. */
const typable = (value: number | string) => formatValue(value).replaceAll(",", "");

export const inputIdOf = (name: string) => `known-${encodeURIComponent(JSON.stringify(name))}`;

interface Props {
  readonly model: Model;
  readonly columns: readonly Column[];
  readonly typed: Typed;
  onChange(typed: Typed): void;
  /** For a form that holds one part of a row, which cannot be made up on its own. */
  readonly part?: { readonly title: string; readonly hint: string };
}

const WHOLE = {
  title: "What you know",
  hint: "Leave the rest empty: gaps are averaged over, not guessed. A number can be a range: >40, or 40 to 45.",
};

export function RowForm({ model: { model }, columns, typed, onChange, part }: Props) {
  const { title, hint } = part ?? WHOLE;
  const others = [...typed].filter(([name]) => part && !columns.some((column) => column.name === name));
  const { shown, controls } = useColumnWindow(columns);
  const invent = useAction(async () => {
    const [{ row }] = (await api().call("sample", { model, body: { count: 1 } })).results;
    onChange(
      new Map(columns.filter(({ name }, i) => i % 2 === 0 && name in row).map(({ name }) => [name, brief(row[name])])),
    );
  });

  function set(name: string, text: string): void {
    const next = new Map(typed);
    if (text.trim()) next.set(name, text.trim());
    else next.delete(name);
    onChange(next);
  }

  return (
    <form class="card stack" aria-label={title} onSubmit={submitting(() => {})}>
      <div>
        <h2>{title}</h2>
        <p class="muted small">{hint}</p>
      </div>
      {controls}
      {shown.map((column) => (
        <Known key={column.name} column={column} text={typed.get(column.name) ?? ""} set={set} />
      ))}
      <div class="row">
        {!part && (
          <button type="button" onClick={() => invent.run()}>
            Make up a row
          </button>
        )}
        <button type="button" class="quiet" onClick={() => onChange(new Map(others))}>
          Clear
        </button>
      </div>
      <Failure error={invent.error} />
    </form>
  );
}

function Known({ column, text, set }: { column: Column; text: string; set(name: string, text: string): void }) {
  const { name, categories, min, max } = column;
  const id = inputIdOf(name);
  const onChange = ({ target }: Event) => set(name, (target as HTMLInputElement).value);
  const range = min === undefined || max === undefined ? "" : ` (${typable(min)} to ${typable(max)})`;
  // Set only when it changes, so that an answer's arrival does not wipe what is being typed.
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (input.current) input.current.value = text;
  }, [text]);
  return (
    <div class={text ? "field known" : "field"}>
      <label for={id}>{name}</label>
      {categories && categories.length <= MOST_CHOICES ? (
        <select id={id} value={text} onChange={onChange}>
          <option value="">Unknown</option>
          {categories.map((category) => (
            <option key={category} value={category}>
              {category}
            </option>
          ))}
        </select>
      ) : (
        <input id={id} ref={input} autocomplete="off" placeholder={`Unknown${range}`} onChange={onChange} />
      )}
    </div>
  );
}
