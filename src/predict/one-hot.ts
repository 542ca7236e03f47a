interface Labelled {
  readonly name: string;
  readonly categories?: readonly string[];
}

/** The source of a feature such as `smoker_yes`, which is how pandas and scikit-learn name a one-hot column. */
export function oneHotSource(
  feature: string,
  columns: readonly Labelled[],
): { column: string; category: string } | undefined {
  for (const { name, categories } of columns) {
    if (!feature.startsWith(name)) continue;
    const category = feature.slice(name.length + 1).trim();
    if ("_=".includes(feature[name.length]) && categories?.includes(category)) return { column: name, category };
  }
  return undefined;
}
