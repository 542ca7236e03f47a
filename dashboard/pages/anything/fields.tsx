import { choicesOf, controlOf, type Schema, type Texts } from "./schema.js";

export interface Form {
  readonly texts: Texts;
  set(path: string, text: string): void;
  /** Values to offer for a field, such as the names of datasets. */
  suggest(name: string, schema: Schema): readonly string[];
}

/** These are on many forms and seldom needed. */
const SELDOM = new Set(["header", "keep", "seed", "unknownCategories", "recode", "features", "cursor"]);

const PLACEHOLDERS: Record<string, string> = {
  lines: "One to a line",
  rows: "Paste cells from a spreadsheet, with their headings. JSON works too.",
};

/** `falseAlarmRate` as "False alarm rate". */
function wordsOf(name: string): string {
  return name[0].toUpperCase() + name.slice(1).replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** The API's descriptions mark code with backticks. */
export function Prose({ text = "" }: { text?: string }) {
  return <>{text.split("`").map((part, i) => (i % 2 === 1 ? <code key={i}>{part}</code> : part))}</>;
}

interface Props {
  readonly schema: Schema;
  readonly prefix: string;
  readonly form: Form;
  /** Which of the fields to show; all, if absent. */
  readonly part?: "usual" | "seldom";
  /** Inside an optional group, nothing is required until the group is used. */
  readonly isOptional?: boolean;
}

export const hasSeldomFields = (schema?: Schema) =>
  Object.keys(schema?.properties ?? {}).some((name) => SELDOM.has(name));

export function Fields({ schema: { properties = {}, required = [] }, prefix, form, part, isOptional }: Props) {
  const shown = Object.entries(properties).filter(([name]) => !part || SELDOM.has(name) === (part === "seldom"));
  return (
    <>
      {shown.map(([name, schema]) => {
        const path = prefix + name;
        const isRequired = !isOptional && required.includes(name);
        if (controlOf(name, schema) !== "group")
          return <Input key={path} {...{ name, path, schema, isRequired, form }} />;
        if (Object.keys(schema.properties ?? {}).length === 0) return null;
        return (
          <fieldset key={path} class="fields">
            <legend>{wordsOf(name)}</legend>
            <Fields schema={schema} prefix={`${path}.`} form={form} isOptional={!isRequired} />
          </fieldset>
        );
      })}
    </>
  );
}

interface InputProps {
  readonly name: string;
  readonly path: string;
  readonly schema: Schema;
  readonly isRequired: boolean;
  readonly form: Form;
}

function Input({ name, path, schema, isRequired, form }: InputProps) {
  const control = controlOf(name, schema);
  const usual = schema.default === undefined ? undefined : String(schema.default);
  const choices = choicesOf(schema).map(String);
  const shared = {
    id: path,
    required: isRequired,
    value: form.texts.get(path) ?? "",
    "aria-describedby": `${path}-help`,
    onInput: ({ target }: Event) => form.set(path, (target as HTMLInputElement).value),
  };

  function element() {
    if (control === "choice") {
      return (
        <select {...shared}>
          <option value="">{usual ? `${usual} (the default)` : "Not set"}</option>
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {choice}
            </option>
          ))}
        </select>
      );
    }
    if (control === "number") {
      const { type, minimum: min, maximum: max } = schema;
      return (
        <input
          {...shared}
          type="number"
          step={type === "integer" ? 1 : "any"}
          min={min}
          max={max}
          placeholder={usual}
        />
      );
    }
    if (control === "text" || control === "either") {
      return (
        <>
          <input {...shared} list={`${path}-list`} autocomplete="off" placeholder={usual} />
          <datalist id={`${path}-list`}>
            {[...choices, ...form.suggest(name, schema)].map((value) => (
              <option key={value} value={value} />
            ))}
          </datalist>
        </>
      );
    }
    const placeholder = PLACEHOLDERS[control] ?? (schema.type === "array" ? "JSON: [ … ]" : 'JSON: {"name": … }');
    return <textarea {...shared} rows={control === "rows" ? 4 : 2} spellcheck={false} placeholder={placeholder} />;
  }

  return (
    <div class={control === "rows" ? "field whole" : "field"}>
      <span>
        <label for={path}>{wordsOf(name)}</label>
        {isRequired && <i aria-hidden="true"> required</i>}
      </span>
      {element()}
      <small id={`${path}-help`}>
        <Prose text={schema.description} />
      </small>
    </div>
  );
}
