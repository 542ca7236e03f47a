export const NAME_PATTERN = "[A-Za-z0-9][A-Za-z0-9._\\-]{0,63}";
export const NAME_RULE = "Letters, digits, dots, dashes and underscores";

/** The nearest valid name to a file's. */
export function nameFor(fileName: string): string {
  const stem = fileName.replace(/(\.[a-z]\w{1,6})?(\.gz)?$/i, "");
  const plain = stem.normalize("NFKD").replace(/\p{M}/gu, "");
  return (
    plain
      .replace(/[^\w.-]+/g, "-")
      .replace(/^[._-]+|-+$/g, "")
      .slice(0, 64) || "table"
  );
}

export const isName = (text: string): boolean => new RegExp(`^${NAME_PATTERN}$`).test(text);
