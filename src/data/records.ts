/** An object keyed by users' names. Plain assignment would lose `__proto__`; this defines it like any other key. */
export function record<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  return Object.fromEntries(entries);
}

/** Makes many such objects with the same keys, several times as fast: each is a copy of one that has the keys already. */
export function recordsOf(names: readonly string[]): <T>(valueAt: (position: number) => T) => Record<string, T> {
  // The objects of JSON.parse keep a fixed shape up to 127 keys, which makes them quick to copy.
  const blank = JSON.parse(JSON.stringify(record(names.map((name) => [name, null]))));
  return (valueAt) => {
    const copy = { ...blank };
    for (let i = 0; i < names.length; i++) copy[names[i]] = valueAt(i);
    return copy;
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
