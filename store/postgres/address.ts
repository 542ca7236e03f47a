const FORM = "postgres://user:password@host:5432/database";

/** Where the URL leads, without its user and password. No error quotes the URL. */
export function addressOf(url: string): string {
  const [, authority, rest] = /^postgres(?:ql)?:\/\/([^/?#]*)(.*)$/s.exec(url) ?? [];
  // Where a password holds a / or a #, the rest of it would be taken for the name of the database.
  const parsed = authority !== undefined && !/[@#]/.test(rest) && parse(`${authority}${rest}`);
  if (parsed) return `${parsed.searchParams.get("host") ?? parsed.host}${parsed.pathname}`;
  throw new Error(`SUMPROD_DATABASE_URL must look like ${FORM}, with any @ / ? # or % in a part percent-encoded.`);
}

/** A URL for a Unix socket has a user and no host. */
function parse(text: string): URL | undefined {
  const url = `postgres://${text.replace("@/", "@localhost/")}`;
  return URL.canParse(url) ? new URL(url) : undefined;
}
