import type { RouteOptions } from "fastify";
import { Fault } from "../../src/errors.js";

/** Each may do all that the ones before it may. */
export const ROLES = ["reader", "writer", "admin"] as const;

export type Role = (typeof ROLES)[number];

/** Who sent a request. */
export interface Caller {
  /** Names the key without revealing it. Null on a server without keys. */
  readonly actor: string | null;
  readonly role: Role;
}

declare module "fastify" {
  interface FastifyContextConfig {
    /** The least role that may use the route. Every route must say. */
    role?: Role | "anyone";
  }
  interface FastifyRequest {
    /** Set on every route that is not open to anyone. */
    caller: Caller;
  }
}

/** Throws unless the caller has the role, or a higher one. `action` starts a sentence. */
export function requireRole({ role }: Caller, needed: Role, action = "This"): void {
  if (ROLES.indexOf(role) >= ROLES.indexOf(needed)) return;
  throw new Fault("forbidden", `${action} needs a key with the role ${needed}, and this key's is ${role}.`);
}

/** Stops the server from starting with a route that names no role, and puts the role in the OpenAPI document. */
export function checkRouteRole({ method, url, config, schema }: RouteOptions): void {
  const role = config?.role;
  if (!role) throw new Error(`The route ${method} ${url} must declare \`config.role\`.`);
  if (schema) schema.security = role === "anyone" ? [] : [{ apiKey: [role] }];
}
