import { BlockList, isIP } from "node:net";
import type { Logger } from "pino";
import type { Access } from "../routes/access/guard.js";
import { type ApiKey, type NamedKey, parseKeys } from "../routes/access/keys.js";
import type { Store } from "../store/store.js";

// The settings that say who may use the server.

export interface AccessSettings extends Omit<Access, "keys"> {
  readonly keys: readonly ApiKey[];
}

/** Keys have no flag, because any user of the machine can read a command line. */
export const ACCESS_FLAGS = {
  "allow-anonymous": { type: "boolean" },
  "allowed-host": { type: "string", multiple: true },
  "cors-origin": { type: "string", multiple: true },
} as const;

interface AccessFlags {
  readonly "allow-anonymous"?: boolean;
  readonly "allowed-host"?: string[];
  readonly "cors-origin"?: string[];
}

export function readAccess(flags: AccessFlags, env: NodeJS.ProcessEnv, host: string): AccessSettings {
  const keys = env.SUMPROD_API_KEYS ? parseKeys(env.SUMPROD_API_KEYS) : [];
  const allowedHosts = listOf(flags["allowed-host"], env.SUMPROD_ALLOWED_HOSTS).map(readHostName);
  const corsOrigins = listOf(flags["cors-origin"], env.SUMPROD_CORS_ORIGINS).map(readOrigin);
  const allowAnonymous = flags["allow-anonymous"] ?? readSwitch("SUMPROD_ALLOW_ANONYMOUS", env);
  if (keys.length === 0 && !allowAnonymous && !isLoopback(host)) {
    throw new Error(
      `Without keys, anyone who can reach ${host} could read, change and delete data. ` +
        "Set SUMPROD_API_KEYS=admin:SECRET, or pass --allow-anonymous if something else keeps them out.",
    );
  }
  if (keys.length === 0 && corsOrigins.includes("*")) {
    throw new Error("The CORS origin * needs SUMPROD_API_KEYS. Without keys, any web page could use the server.");
  }
  return { keys, allowedHosts, corsOrigins };
}

export function isLoopback(host: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return host === "localhost" || loopback.check(host, isIP(host) === 6 ? "ipv6" : "ipv4");
}

const SHORTEST_ADVISED = 16;

/** Gives each key the name that logs and budgets know it by, and logs which entry has which. */
export async function nameKeys(keys: readonly ApiKey[], store: Store, log: Logger): Promise<NamedKey[]> {
  const named = [];
  for (const [index, key] of keys.entries()) {
    const actor = `${key.role}-${(await store.keyedHash(`api-key/${key.secret}`)).slice(0, 12)}`;
    log.info({ entry: index + 1, actor }, "API key");
    if (key.secret.length < SHORTEST_ADVISED) log.warn({ actor }, "This key is short enough to guess.");
    named.push({ ...key, actor });
  }
  return named;
}

function listOf(flags: string[] | undefined, variable = ""): string[] {
  const items = (flags ?? [variable]).flatMap((list) => list.split(","));
  return items.map((item) => item.trim().toLowerCase()).filter(Boolean);
}

function readSwitch(variable: string, env: NodeJS.ProcessEnv): boolean {
  const text = env[variable] || "false";
  if (!["true", "1", "false", "0"].includes(text)) throw new Error(`${variable} must be true or false, not "${text}".`);
  return text === "true" || text === "1";
}

function readHostName(text: string): string {
  if (/^(\*|(\*\.)?[\w-]+(\.[\w-]+)*)$/.test(text)) return text;
  throw new Error(`An allowed host is a name without a port, such as ml.example.com or *.example.com, not "${text}".`);
}

function readOrigin(text: string): string {
  if (text === "*") return text;
  if (/^https?:\/\/[^/*?#@]+\/?$/.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new Error(`A CORS origin is a scheme and a host, such as https://app.example.com, not "${text}".`);
}
