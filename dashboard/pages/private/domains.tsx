import type { Input } from "../../../client/index.js";
import { useColumnWindow } from "../../parts/column-window.js";
import { linesOf } from "../../parts/field.js";

export type Request = Input<"dpTrain">["body"];

/** What has been typed for one column. */
export interface Domain {
  readonly kind: keyof typeof KINDS;
  readonly categories: string;
  readonly min: string;
  readonly max: string;
}

const KINDS = {
  "": "Not declared",
  categorical: "Categories",
  integer: "Whole number",
  real: "Number",
  date: "Date",
  excluded: "Leave out",
};
const UNDECLARED: Domain = { kind: "", categories: "", min: "", max: "" };

export function declarationsOf(domains: ReadonlyMap<string, Domain>): Pick<Request, "columns" | "exclude"> {
  const columns: Request["columns"] = [];
  const exclude: string[] = [];
  for (const [name, { kind: type, categories, min, max }] of domains) {
    const bound = (text: string) => (text === "" ? undefined : type === "date" ? text : Number(text));
    const labels = linesOf(categories);
    if (type === "excluded") exclude.push(name);
    else if (type === "categorical") columns.push({ name, type, ...(labels.length > 0 && { categories: labels }) });
    else if (type) columns.push({ name, type, min: bound(min), max: bound(max) });
  }
  return { ...(columns.length > 0 && { columns }), ...(exclude.length > 0 && { exclude }) };
}

interface Props {
  readonly columns: readonly { readonly name: string }[];
  readonly domains: ReadonlyMap<string, Domain>;
  onChange(domains: ReadonlyMap<string, Domain>): void;
}

export function Domains({ columns, domains, onChange }: Props) {
  const { shown, controls } = useColumnWindow(columns);
  return (
    <>
      {controls}
      <ul class="domains">
        {shown.map(({ name }) => (
          <Line
            key={name}
            name={name}
            domain={domains.get(name) ?? UNDECLARED}
            onChange={(domain) => onChange(new Map(domains).set(name, domain))}
          />
        ))}
      </ul>
    </>
  );
}

function Line({ name, domain, onChange }: { name: string; domain: Domain; onChange(domain: Domain): void }) {
  const control = (field: keyof Domain, label: string) => ({
    "aria-label": `${label} of ${name}`,
    value: domain[field],
    onInput: ({ target }: Event) => onChange({ ...domain, [field]: (target as HTMLInputElement).value }),
  });
  const { kind, categories } = domain;
  const bound =
    kind === "date" ? { type: "date" as const } : { type: "number" as const, step: kind === "real" ? "any" : 1 };
  return (
    <li>
      <span>{name}</span>
      <select {...control("kind", "Kind")}>
        {Object.entries(KINDS).map(([value, words]) => (
          <option key={value} value={value}>
            {words}
          </option>
        ))}
      </select>
      <div class="values">
        {kind === "categorical" && (
          <textarea
            {...control("categories", "Categories")}
            rows={Math.min(6, categories.split("\n").length)}
            placeholder="One to a line"
          />
        )}
        {(kind === "integer" || kind === "real" || kind === "date") && (
          <>
            <input {...bound} {...control("min", "Lowest value")} placeholder="Lowest" /> to
            <input {...bound} {...control("max", "Highest value")} placeholder="Highest" />
          </>
        )}
      </div>
    </li>
  );
}
