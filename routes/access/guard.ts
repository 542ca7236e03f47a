import type { FastifyContextConfig, FastifyRequest } from "fastify";
import type { Limits } from "../../src/limits.js";
import { hostCheck, originCheck } from "./browsers.js";
import { Keyring, type NamedKey } from "./keys.js";
import { type Caller, requireRole } from "./roles.js";

export interface Access {
  /** With none, every caller is an admin. */
  readonly keys: readonly NamedKey[];
  readonly allowedHosts: readonly string[];
  readonly corsOrigins: readonly string[];
}

const ANONYMOUS: Caller = { actor: null, role: "admin" };

/** Throws unless a request may use its route. It runs before the body is read. */
export function accessGuard({ keys, allowedHosts, corsOrigins }: Access, limits: Limits) {
  const keyring = keys.length > 0 ? new Keyring(keys, limits) : undefined;
  // A page that has rebound its name still has no key.
  const checkHost = hostCheck(keyring && allowedHosts.length === 0 ? ["*"] : allowedHosts);
  const checkOrigin = originCheck(corsOrigins);

  // Only a path that matches no route is without a role.
  return (request: FastifyRequest, { role = "reader" }: FastifyContextConfig, nowMs: number): void => {
    const { headers } = request.raw;
    checkHost(headers.host);
    if (role === "anyone") return;
    checkOrigin(headers);
    const holder = keyring?.identify(headers.authorization);
    request.caller = holder ?? ANONYMOUS;
    holder?.spend(nowMs);
    requireRole(request.caller, role);
  };
}
