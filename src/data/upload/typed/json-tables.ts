import { isRecord } from "../../records.js";
import { keyName, orderedKey } from "./json-values.js";

/** The rows of a table that is one JSON object, in the ways that data frames and web services write it. */
export function unwrapTable(document: Record<string, unknown>): unknown[] | undefined {
  const { columns, data } = document;
  const keys = Object.keys(document);
  const values = Object.values(document);
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    return data.map((row) =>
      Object.fromEntries(columns.map((name, position) => [orderedKey(String(name)), row[position]])),
    );
  }
  const lists = values.filter((value) => Array.isArray(value) && value.length > 0 && value.every(isRecord));
  if (lists.length === 1) return lists[0] as unknown[];

  if (values.every(isRecord) && keys.every((key) => /^\d+$/.test(keyName(key)))) return values;
  if (values.length === 0 || !(values.every(isRecord) || values.every(Array.isArray))) return undefined;
  // Column by column: each is a list, or is keyed by the rows' labels.
  const rows = new Map<string, [string, unknown][]>();
  for (const [position, column] of values.entries()) {
    for (const [label, cell] of Object.entries(column)) {
      const row = rows.get(label) ?? [];
      row.push([keys[position], cell]);
      rows.set(label, row);
    }
  }
  return Array.from(rows.values(), Object.fromEntries);
}
