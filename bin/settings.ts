import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { INSTANCE_ROLES, type InstanceRole } from "../routes/api.js";
import { defaultLimits, type Limits } from "../src/limits.js";
import { ACCESS_FLAGS, type AccessSettings, readAccess } from "./access.js";

export interface Settings {
  readonly port: number;
  readonly host: string;
  readonly dataDirectory: string;
  readonly databaseUrl?: string;
  readonly role: InstanceRole;
  readonly workers: number;
  readonly logLevel: string;
  readonly limits: Limits;
  readonly access: AccessSettings;
  readonly drainSeconds: number;
  readonly example: boolean;
}

export const USAGE = `Usage: sumprod serve [options]

Serves probabilistic circuits over HTTP. A flag wins over its variable.

  --port N               PORT                     8080; 0 picks a free port
  --host ADDRESS         HOST                     127.0.0.1
  --data-dir PATH        SUMPROD_DATA_DIR         ./.sumprod
  --workers N            SUMPROD_WORKERS          the number of cores
  --log-level LEVEL      SUMPROD_LOG_LEVEL        info
  --limit NAME=VALUE     SUMPROD_LIMITS           repeat the flag, or separate with commas
  --drain-seconds N      SUMPROD_DRAIN_SECONDS    0; how long to go on serving, unready, after SIGTERM
  --example                                       learn the example model, penguins, on the first start

                         SUMPROD_DATABASE_URL     postgres://...; keeps the data there, for any number of instances
  --role ROLE            SUMPROD_ROLE             both; with PostgreSQL, api or worker

                         SUMPROD_API_KEYS         role:secret,... where a role is reader, writer or admin
  --allow-anonymous      SUMPROD_ALLOW_ANONYMOUS  listen beyond loopback without keys
  --allowed-host NAME    SUMPROD_ALLOWED_HOSTS    a name that clients use for this server; repeat, or use commas
  --cors-origin ORIGIN   SUMPROD_CORS_ORIGINS     a site whose pages may call this server; repeat, or use commas`;

const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"];

export function readSettings(args: string[], env: NodeJS.ProcessEnv): Settings {
  const text = { type: "string" } as const;
  const { values: flags } = parseArgs({
    args,
    options: {
      port: text,
      host: text,
      "data-dir": text,
      role: text,
      workers: text,
      "log-level": text,
      limit: { type: "string", multiple: true },
      "drain-seconds": text,
      example: { type: "boolean" },
      ...ACCESS_FLAGS,
    },
  });
  const databaseUrl = env.SUMPROD_DATABASE_URL || undefined;
  const role = INSTANCE_ROLES.find((role) => role === (flags.role || env.SUMPROD_ROLE || "both"));
  if (!role) throw new Error(`The role must be one of ${INSTANCE_ROLES.join(", ")}.`);
  if (role !== "both" && !databaseUrl) throw new Error(`The role ${role} needs a cluster. Set SUMPROD_DATABASE_URL.`);
  if (role === "worker" && flags.example) throw new Error("A worker has no API. Give --example to another instance.");
  const host = flags.host || env.HOST || "127.0.0.1";
  const logLevel = flags["log-level"] || env.SUMPROD_LOG_LEVEL || "info";
  if (!LOG_LEVELS.includes(logLevel)) throw new Error(`The log level must be one of ${LOG_LEVELS.join(", ")}.`);
  return {
    port: wholeNumber("The port", flags.port || env.PORT || "8080", 0, 65_535),
    host,
    dataDirectory: dataDirectoryOf(flags["data-dir"], env),
    databaseUrl,
    role,
    workers: wholeNumber("Workers", flags.workers || env.SUMPROD_WORKERS || String(availableParallelism()), 1, 1024),
    logLevel,
    limits: readLimits([env.SUMPROD_LIMITS ?? "", ...(flags.limit ?? [])].join(",")),
    access: readAccess(flags, env, host),
    drainSeconds: wholeNumber("The drain time", flags["drain-seconds"] || env.SUMPROD_DRAIN_SECONDS || "0", 0, 3600),
    example: flags.example ?? false,
  };
}

export function dataDirectoryOf(flag: string | undefined, env: NodeJS.ProcessEnv): string {
  return resolve(flag || env.SUMPROD_DATA_DIR || ".sumprod");
}

function wholeNumber(what: string, text: string, least: number, most: number): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= least && value <= most) return value;
  throw new Error(`${what} must be a whole number from ${least} to ${most}, not "${text}".`);
}

/** Node's timers overflow at 2^31 ms. */
const LONGEST_SECONDS = 2_000_000;

function readLimits(list: string): Limits {
  const limits = { ...defaultLimits };
  for (const entry of list.split(",").filter((part) => part.trim() !== "")) {
    const [name, text = ""] = entry.split("=", 2).map((part) => part.trim());
    if (!Object.hasOwn(limits, name)) {
      throw new Error(`There is no limit "${name}". The limits are ${Object.keys(limits).join(", ")}.`);
    }
    const isTime = /(Seconds|Days)$/.test(name);
    const value = isTime ? Number(text) : wholeNumber(`The limit ${name}`, text, 1, Number.MAX_SAFE_INTEGER);
    if (isTime && !(value > 0 && value <= LONGEST_SECONDS)) {
      throw new Error(`The limit ${name} must be above 0 and at most ${LONGEST_SECONDS}, not "${text}".`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}
