import type { OperationDefinition } from "../../openapi/define.js";
import { parseDate } from "../../src/data/dates.js";
import { isRecord } from "../../src/data/records.js";
import type { ShownColumn } from "../../src/data/tensors/tensor.js";
import type { OutputType } from "../../src/data/write/table-writer.js";
import type { ResultField } from "../../store/jobs/job.js";

/** The keys seen at one place in the results, and the narrowest type that holds the other values seen there. */
export interface Shape {
  readonly children: Map<string, Shape>;
  type?: OutputType;
}

/** The part of JSON Schema that says what an object holds. */
interface Schema {
  readonly type?: string | readonly string[];
  readonly anyOf?: readonly Schema[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
}

const SCHEMA_TYPES = new Map<string | undefined, OutputType>([
  ["integer", "integer"],
  ["number", "real"],
  ["boolean", "boolean"],
]);

const emptyShape = (): Shape => ({ children: new Map() });

/**
 * Works out the columns of a job's results as a table. The schema gives their order and the ones that are always there;
 * the data gives optional fields and users' column names. Every result is seen before any table is written.
 */
export class ResultFields {
  readonly shape = emptyShape();
  private readonly positions: ReadonlyMap<string, number>;

  constructor(
    private readonly definition: Pick<OperationDefinition, "output" | "result" | "csvField">,
    private readonly columns: readonly ShownColumn[],
    private readonly keep: readonly string[] = [],
  ) {
    this.positions = new Map(columns.map(({ name }, position) => [name, position]));
  }

  see(result: object): void {
    note(this.shape, result);
  }

  /** Takes in what was seen of later results. */
  include(later: Shape): void {
    mergeShapes(this.shape, later);
  }

  list(): ResultField[] {
    const { output, result, csvField } = this.definition;
    if (csvField) {
      const seen = this.shape.children.get(csvField)?.children.keys() ?? this.positions.keys();
      return this.inColumnOrder(seen).map((name) => ({ ...this.fieldAt([csvField, name]), header: name }));
    }
    const ours = ["index", "keep", "error"];
    const paths = [
      ...(output === "summary" ? [] : [["index"]]),
      ...[...new Set(this.keep)].map((name) => ["keep", name]),
      ...this.pathsUnder(result as Schema, this.shape, []).filter(([field]) => !ours.includes(field)),
      ...(output === "summary" ? [] : ["code", "message"].map((field) => ["error", field])),
    ];
    return paths.map((path) => this.fieldAt(path));
  }

  private fieldAt(path: readonly string[]): ResultField {
    const seen = path.reduce<Shape | undefined>((shape, key) => shape?.children.get(key), this.shape)?.type;
    const meant = this.meantType(path);
    // Whole numbers can be so by chance, and labels can look like dates.
    const byChance = seen === "integer" ? "real" : seen === "date" || seen === "timestamp" ? "text" : seen;
    const agreed = meant && wider(meant, seen);
    const type = agreed && agreed !== "text" ? agreed : path[0] === "keep" ? seen : byChance;
    return { header: path.join("."), path, type };
  }

  /** What the result's schema says of a field, or else the type of the model's column that it is filed under. */
  private meantType(path: readonly string[]): OutputType | undefined {
    if (path[0] === "index") return "integer";
    let schema: Schema | undefined = this.definition.result as Schema;
    let column: ShownColumn | undefined;
    for (const key of path) {
      const own: Schema | undefined =
        schema?.properties && Object.hasOwn(schema.properties, key) ? schema.properties[key] : undefined;
      if (!own) column ??= this.columns[this.positions.get(key) ?? -1];
      schema = own ?? (typeof schema?.additionalProperties === "object" ? schema.additionalProperties : undefined);
    }
    const stated = schema && statedType(schema);
    if (stated || !column) return stated;
    if (column.type === "date") return column.time ? "timestamp" : "date";
    return column.type === "integer" || column.type === "real" ? column.type : undefined;
  }

  private pathsUnder(schema: Schema, shape: Shape, path: readonly string[]): string[][] {
    const declared = new Map(Object.entries(schema.properties ?? {}));
    const entrySchema = typeof schema.additionalProperties === "object" ? schema.additionalProperties : {};
    const keys = [
      ...[...declared.keys()].filter((key) => shape.children.has(key) || schema.required?.includes(key)),
      ...this.inColumnOrder(shape.children.keys()).filter((key) => !declared.has(key)),
    ];
    const inner = keys.flatMap((key) =>
      this.pathsUnder(declared.get(key) ?? entrySchema, shape.children.get(key) ?? emptyShape(), [...path, key]),
    );
    const isValue = shape.type !== undefined || (inner.length === 0 && schema.type !== "object");
    return isValue && path.length > 0 ? [[...path], ...inner] : inner;
  }

  /** The model's columns first, in its order, then other keys as they came. */
  private inColumnOrder(keys: Iterable<string>): string[] {
    const rank = (key: string) => this.positions.get(key) ?? this.positions.size;
    return [...keys].sort((a, b) => rank(a) - rank(b));
  }
}

/** Every column may hold nulls, so a null among the alternatives says nothing. */
function statedType({ type, anyOf }: Schema): OutputType | undefined {
  const types = (anyOf?.map((one) => one.type) ?? [type]).flat().filter((name) => name !== "null");
  return types.length === 1 ? SCHEMA_TYPES.get(types[0]) : undefined;
}

function typeOf(value: unknown): OutputType {
  if (typeof value === "number") return Number.isSafeInteger(value) ? "integer" : "real";
  if (typeof value === "boolean") return "boolean";
  if (typeof value !== "string" || Number.isNaN(parseDate(value))) return "text";
  return value.length > "2024-01-31".length ? "timestamp" : "date";
}

function wider(a: OutputType, b = a): OutputType {
  const either = (x: OutputType, y: OutputType) => (a === x && b === y) || (a === y && b === x);
  return a === b ? a : either("integer", "real") ? "real" : either("date", "timestamp") ? "timestamp" : "text";
}

export function mergeShapes(shape: Shape, later: Shape): void {
  if (later.type) shape.type = wider(later.type, shape.type);
  for (const [key, child] of later.children) {
    const own = shape.children.get(key) ?? emptyShape();
    shape.children.set(key, own);
    mergeShapes(own, child);
  }
}

function note(shape: Shape, value: unknown): void {
  if (!isRecord(value)) {
    if (value !== null && shape.type !== "text") shape.type = wider(typeOf(value), shape.type);
    return;
  }
  for (const key of Object.keys(value)) {
    if (value[key] === undefined) continue;
    let child = shape.children.get(key);
    if (!child) {
      child = emptyShape();
      shape.children.set(key, child);
    }
    note(child, value[key]);
  }
}
