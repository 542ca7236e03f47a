import { timingSafeEqual } from "node:crypto";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import { type Caller, ROLES, type Role } from "./roles.js";

export interface ApiKey {
  readonly role: Role;
  readonly secret: string;
}

export interface NamedKey extends ApiKey {
  readonly actor: string;
  /** For the server's requests to itself. */
  readonly isUnlimited?: boolean;
}

const LONGEST_SECRET = 256;
const SCHEME = /^bearer +/i;
const secretForm = new RegExp(`^[!-~]{1,${LONGEST_SECRET}}$`);

/** Reads `role:secret,...`. A message says which entry is wrong, and quotes none of it. */
export function parseKeys(list: string): ApiKey[] {
  const entries = list.split(",").map((entry) => entry.trim());
  if (entries.length > 1 && entries.at(-1) === "") entries.pop();
  const seen = new Set<string>();
  return entries.map((entry, index) => {
    const wrong = (complaint: string) => new Error(`Entry ${index + 1} of SUMPROD_API_KEYS ${complaint}.`);
    const role = ROLES.find((name) => entry.startsWith(`${name}:`));
    if (!role) throw wrong(`must be role:secret, where the role is one of ${ROLES.join(", ")}`);
    const secret = entry.slice(role.length + 1);
    if (!secretForm.test(secret))
      throw wrong(`needs a secret of 1 to ${LONGEST_SECRET} ASCII characters, without spaces`);
    if (seen.has(secret)) throw wrong("repeats an earlier secret");
    seen.add(secret);
    return { role, secret };
  });
}

type Rate = Pick<Limits, "keyRequestsPerSecond" | "keyBurstSeconds">;

/** A key, with the requests that it may still make: a token bucket. */
export class KeyHolder implements Caller {
  readonly actor: string;
  readonly role: Role;
  private readonly capacity: number;
  private tokens: number;
  private filledAt = 0;

  constructor(
    { actor, role, isUnlimited }: NamedKey,
    private readonly rate: Rate,
  ) {
    this.actor = actor;
    this.role = role;
    this.capacity = isUnlimited ? Infinity : Math.max(1, rate.keyRequestsPerSecond * rate.keyBurstSeconds);
    this.tokens = this.capacity;
  }

  /** Counts one request, or throws. A refused request costs nothing. */
  spend(nowMs: number): void {
    const perSecond = this.rate.keyRequestsPerSecond;
    this.tokens = Math.min(this.capacity, this.tokens + ((nowMs - this.filledAt) * perSecond) / 1000);
    this.filledAt = nowMs;
    if (this.tokens < 1) {
      const message = `A key may make ${perSecond} requests a second (the limit keyRequestsPerSecond). Slow down.`;
      throw new Fault("rate-limited", message);
    }
    this.tokens--;
  }
}

/**
 * Finds a request's key in a time that says nothing of any secret, not even its length. Each is padded with zeros,
 * which no header can hold, and every one is compared. The spare byte tells a longer token from a secret that it starts with.
 */
export class Keyring {
  private readonly entries: readonly { padded: Buffer; holder: KeyHolder }[];
  private readonly offered = Buffer.alloc(LONGEST_SECRET + 1);

  constructor(keys: readonly NamedKey[], rate: Rate) {
    this.entries = keys.map((key) => ({
      padded: Buffer.from(key.secret.padEnd(LONGEST_SECRET + 1, "\0"), "latin1"),
      holder: new KeyHolder(key, rate),
    }));
  }

  identify(authorization = ""): KeyHolder {
    if (!SCHEME.test(authorization)) {
      throw new Fault("unauthorized", "Send an API key, as `Authorization: Bearer <secret>`.");
    }
    this.offered.fill(0).write(authorization.slice("bearer".length).trimStart(), "latin1");
    let found: KeyHolder | undefined;
    for (const { padded, holder } of this.entries) if (timingSafeEqual(padded, this.offered)) found = holder;
    if (found) return found;
    throw new Fault("unauthorized", "The API key is not known. Send its secret alone, without the role.");
  }
}
