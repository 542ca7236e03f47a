// What a newer OpenAPI document takes away from the clients of an older one. A request that was valid must stay so,
// and mean the same. A reply must keep its fields and their types, though it may gain fields and enum values.
import { isDeepStrictEqual } from "node:util";
import { ROLES } from "../../routes/access/roles.js";

const annotations = ["title", "description", "example", "examples", "deprecated", "default"];
const structure = ["type", "enum", "properties", "required", "additionalProperties", "items"];
const floors = ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"];
const ceilings = ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"];

/** One sentence for each break, which starts with its place. */
export function breakingChanges(before, after) {
  const [old, now] = [before, after].map((document) => routesOf(withoutReferences(document.paths, document)));
  return compareByName(old, now, "", compareRoutes);
}

/** The same for two replies of `GET /v1/learners`, since the document leaves their options open. */
export function breakingLearners(before, after) {
  const optionsOf = (learners) =>
    Object.fromEntries(
      learners.flatMap(({ name, actions, options, dpTrainOptions = options }) =>
        actions.map((action) => [`${action} ${name}`, action === "train" ? options : dpTrainOptions]),
      ),
    );
  return compareByName(optionsOf(before), optionsOf(after), "", (old, now, at) => compare(old, now, at, "request"));
}

function withoutReferences(value, document) {
  return JSON.parse(JSON.stringify(value), (_key, own) => {
    if (typeof own?.$ref !== "string") return own;
    const { $ref, ...beside } = own;
    const [, ...steps] = $ref.split("/");
    const named = steps.reduce((parent, step) => parent[step], document);
    return { ...withoutReferences(named, document), ...beside };
  });
}

function routesOf(paths) {
  return Object.fromEntries(
    Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, route]) => [`${method.toUpperCase()} ${path}`, route]),
    ),
  );
}

function compareByName(old = {}, now = {}, prefix, compareEntries) {
  return Object.keys(old).flatMap((name) =>
    Object.hasOwn(now, name) ? compareEntries(old[name], now[name], prefix + name) : `${prefix}${name} was removed`,
  );
}

const when = (isBroken, sentence) => (isBroken ? [sentence] : []);

function compareRoutes(old, now, at) {
  const roleOf = ({ security }) => security[0]?.apiKey[0] ?? "anyone";
  const byName = ({ parameters = [] }) => Object.fromEntries(parameters.map((own) => [`${own.in} ${own.name}`, own]));
  const [oldParameters, parameters] = [byName(old), byName(now)];
  const contents = (side) => (before, after, place) =>
    compareByName(before?.content, after?.content, `${place} `, (a, b, own) => compare(a.schema, b.schema, own, side));
  return [
    // The client's methods and the command's flags are found by it.
    ...when(old.operationId !== now.operationId, `${at} has another operationId`),
    ...when(ROLES.indexOf(roleOf(now)) > ROLES.indexOf(roleOf(old)), `${at} now needs the role ${roleOf(now)}`),
    ...compareByName(oldParameters, parameters, `${at} `, (a, b, own) => compare(a.schema, b.schema, own, "request")),
    ...Object.keys(parameters).flatMap((name) =>
      when(parameters[name].required && !oldParameters[name]?.required, `${at} ${name} is now required`),
    ),
    ...when(now.requestBody?.required && !old.requestBody?.required, `${at} body is now required`),
    ...contents("request")(old.requestBody, now.requestBody, `${at} body`),
    ...compareByName(old.responses, now.responses, `${at} reply `, contents("reply")),
  ];
}

/** A schema as a union of schemas that have no `anyOf` or `allOf` at their top. */
function alternativesOf(schema) {
  if (schema === false) return [];
  if (schema === true || schema === undefined) return [{}];
  const { anyOf, allOf = [], ...own } = schema;
  const factors = [...allOf.map(alternativesOf), ...(anyOf ? [anyOf.flatMap(alternativesOf)] : [])];
  return factors.reduce((all, factor) => all.flatMap((a) => factor.map((b) => both(a, b))), [own]);
}

/** The paths in a reply of which its schema says nothing. An object that lists no properties may hold any. */
export function undeclaredFields(schema, value, at = "") {
  if (typeof value !== "object" || value === null) return [];
  const alternatives = alternativesOf(schema);
  const within = (schemas, member, path) => undeclaredFields({ anyOf: schemas }, member, path);
  if (Array.isArray(value)) {
    const items = alternatives.flatMap((own) => own.items ?? []);
    return [...new Set(value.flatMap((item) => within(items, item, `${at}[]`)))];
  }
  const isOpen = !alternatives.some((own) => own.properties);
  return Object.entries(value).flatMap(([name, member]) => {
    const schemas = alternatives.flatMap((own) => own.properties?.[name] ?? (own.additionalProperties || []));
    return isOpen || schemas.length > 0 ? within(schemas, member, `${at}.${name}`) : `${at}.${name}`;
  });
}

function both(a, b) {
  const properties = (a.properties || b.properties) && { properties: { ...a.properties, ...b.properties } };
  return { ...a, ...b, ...properties, required: [...(a.required ?? []), ...(b.required ?? [])] };
}

function compare(old, now, at, side) {
  if (isDeepStrictEqual(old, now)) return [];
  const [before, after] = [alternativesOf(old), alternativesOf(now)];
  // A union's members have no names, so each is held to the one that it is most like.
  const nearest = (pairs) => {
    const kept = pairs.filter(([a, b]) => keepsType(a, b, side));
    if (kept.length === 0) return [`${at} has ${side === "request" ? "a narrower" : "another"} type`];
    return kept.map(([a, b]) => compareMembers(a, b, at, side)).sort((a, b) => a.length - b.length)[0];
  };
  // No client minds if a reply can no longer be null.
  const reliedOn = before.filter((own) => side === "request" || own.properties || own.items || own.enum);
  const breaks = [
    ...when(side === "request" && !isDeepStrictEqual(old?.default, now?.default), `${at} has another default`),
    ...reliedOn.flatMap((a) => nearest(after.map((b) => [a, b]))),
    ...(side === "reply" ? after.flatMap((b) => nearest(before.map((a) => [a, b]))) : []),
  ];
  return [...new Set(breaks)];
}

/** The schema that must allow all that the other does, and then that other. */
const wideAndNarrow = (old, now, side) => (side === "request" ? [now, old] : [old, now]);

function keepsType(old, now, side) {
  const typeOf = (value) => (value === null ? "null" : Number.isInteger(value) ? "integer" : typeof value);
  const [wide, narrow] = wideAndNarrow(old, now, side).map((own) =>
    own.type ? [own.type].flat() : own.enum?.map(typeOf),
  );
  return !wide || narrow?.every((type) => wide.includes(type) || (type === "integer" && wide.includes("number")));
}

function compareMembers(old, now, at, side) {
  const [wide, narrow] = wideAndNarrow(old, now, side);
  const lost = old.enum?.filter((value) => now.enum && !now.enum.includes(value)) ?? [];
  const unmet = wide.required?.filter((name) => !narrow.required?.includes(name)) ?? [];
  // Any keyword that is not understood, such as `pattern`, has to stay as it is.
  const holds = (key) => {
    if (floors.includes(key)) return narrow[key] >= wide[key];
    return ceilings.includes(key) ? narrow[key] <= wide[key] : isDeepStrictEqual(narrow[key], wide[key]);
  };
  const limits = Object.keys(wide).filter((key) => ![...annotations, ...structure].includes(key) && !/^x-/.test(key));
  const comparesOthers = side === "request" || (old.additionalProperties && now.additionalProperties);
  return [
    ...lost.map((value) => `${at} lost the value ${JSON.stringify(value)}`),
    ...when(side === "request" && now.enum && !old.enum, `${at} has a narrower type`),
    ...limits.flatMap((key) => when(!holds(key), `${at} has another ${key}`)),
    ...unmet.map((name) => `${at}.${name} ${side === "request" ? "is now required" : "may now be missing"}`),
    ...compareByName(old.properties, now.properties, `${at}.`, (a, b, own) => compare(a, b, own, side)),
    ...(comparesOthers ? compare(old.additionalProperties, now.additionalProperties, `${at}.*`, side) : []),
    ...compare(old.items, now.items, `${at}[]`, side),
  ];
}
