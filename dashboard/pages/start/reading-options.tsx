import type { ComponentChildren, TargetedSubmitEvent } from "preact";
import { useState } from "preact/hooks";
import type { Input } from "../../../client/index.js";
import { NAME_PATTERN, NAME_RULE } from "../../parts/names.js";

export type Reading = Omit<Input<"uploadDataset">, "body">;

interface Option {
  readonly name: keyof Reading;
  readonly label: string;
  readonly choices?: Readonly<Record<string, string>>;
  readonly example?: string;
  /** Whether it takes several values, one to a line. */
  readonly isList?: boolean;
}

const OPTIONS: readonly Option[] = [
  { name: "header", label: "First row", choices: { true: "Names the columns", false: "Is data" } },
  {
    name: "delimiter",
    label: "Between cells",
    choices: { ",": "Comma", ";": "Semicolon", tab: "Tab", "|": "Bar", " ": "Space" },
  },
  { name: "decimal", label: "Decimal mark", choices: { ".": "1.5", ",": "1,5" } },
  {
    name: "thousands",
    label: "Thousands",
    choices: { ",": "1,000", ".": "1.000", "'": "1'000", space: "1 000", none: "1000" },
  },
  { name: "ragged", label: "Uneven rows", choices: { fill: "Fill with gaps", skip: "Skip" } },
  { name: "emptyRows", label: "Empty rows", choices: { keep: "Keep", skip: "Skip" } },
  { name: "case", label: "Labels", choices: { lower: "To lower case", upper: "To upper case" } },
  { name: "skipRows", label: "Lines above", example: "0" },
  { name: "skipFooter", label: "Rows below", example: "Totals and notes" },
  { name: "guessMissing", label: "N/A, null, - and the like", choices: { true: "Are gaps", false: "Are values" } },
  { name: "sheet", label: "Sheet", example: "Its name or number" },
  { name: "encoding", label: "Encoding", example: "windows-1252" },
  { name: "missing", label: "Gaps, one a line", example: "NA\nNaN\n?", isList: true },
  { name: "keys", label: "Keys or arrays, one a line", example: "x_train\ny_train", isList: true },
  { name: "tensor", label: "Tensors, one a line", example: "Columns of lists", isList: true },
  { name: "shape", label: "Shape of a row", example: "28x28" },
  { name: "dateFormat", label: "Dates", example: "dd/MM/yyyy", isList: true },
];

interface Props {
  readonly first: Reading;
  readonly isOpen: boolean;
  readonly isBusy: boolean;
  onSubmit(reading: Reading): void;
  readonly children: ComponentChildren;
}

/** Each field also shows its option's name in the API, which is what warnings and errors call it. */
export function ReadingOptions({ first, isOpen, isBusy, onSubmit, children }: Props) {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const filled = [...new FormData(event.currentTarget)].filter(([, text]) => text !== "");
    const isList = (name: string) => OPTIONS.some((option) => option.name === name && option.isList);
    // These go into a URL, where everything is text.
    const entries = filled.map(([name, text]) => [
      name,
      isList(name)
        ? String(text)
            .trim()
            .split(/\s*\n\s*/)
        : text,
    ]);
    onSubmit(Object.fromEntries(entries));
  }
  return (
    <details class="card reading" open={isOpen}>
      <summary>Not read as you meant? Change how the file is read</summary>
      <form class="stack" onSubmit={submit}>
        <div class="options">
          <label class="field">
            Name of the table
            <input name="dataset" required pattern={NAME_PATTERN} title={NAME_RULE} defaultValue={first.dataset} />
          </label>
          {OPTIONS.map((option) => (
            <Field key={option.name} {...option} first={[first[option.name] ?? []].flat().join("\n")} />
          ))}
        </div>
        <div class="row">
          <button type="submit" disabled={isBusy}>
            Read it again
          </button>
          {children}
        </div>
      </form>
    </details>
  );
}

function Field({ name, label, choices, example, isList, first }: Option & { first: string }) {
  const [value, setValue] = useState(first);
  const id = `reading-${name}`;
  const control = { id, name, value, onInput: ({ target }: Event) => setValue((target as HTMLInputElement).value) };
  return (
    <div class="field">
      <label for={id}>
        {label} <code>{name}</code>
      </label>
      {choices ? (
        <select {...control}>
          {Object.entries({ "": "Automatic", ...choices }).map(([choice, words]) => (
            <option key={choice} value={choice}>
              {words}
            </option>
          ))}
        </select>
      ) : isList ? (
        <textarea {...control} rows={3} placeholder={example} />
      ) : (
        <input {...control} placeholder={example} />
      )}
    </div>
  );
}
