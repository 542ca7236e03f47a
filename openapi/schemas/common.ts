import Type, { type TProperties, type TSchema } from "typebox";
import { FAULT_CLASSES } from "../../src/errors.js";

const NAME = "[A-Za-z0-9][A-Za-z0-9._-]{0,63}";

/** A request object. An unknown field is an error, because a misspelt option would otherwise be ignored. */
export function closed<Properties extends TProperties>(properties: Properties) {
  return Type.Object(properties, { additionalProperties: false });
}

export const Name = Type.String({ pattern: `^${NAME}$`, description: "Letters, digits, `.`, `_` and `-`" });

export const AliasName = Type.String({ pattern: `^(?![0-9]+$)${NAME}$`, description: "A name that is not a number" });

export const ModelReference = Type.String({
  pattern: `^${NAME}(@${NAME})?$`,
  description: "`name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version",
});

export const DatasetReference = Type.String({
  pattern: `^${NAME}(@${NAME})?$`,
  description: "`name@3`, or a bare name for its newest version",
});

const NAME_RULE = 'up to 64 letters, digits, ".", "_" and "-", starting with a letter or a digit';

/** What an error says in place of the pattern. */
export const PATTERN_RULES: ReadonlyMap<string, string> = new Map([
  [Reflect.get(Name, "pattern"), `a name of ${NAME_RULE}`],
  [Reflect.get(AliasName, "pattern"), `a name that is not a number, of ${NAME_RULE}`],
  [Reflect.get(ModelReference, "pattern"), `a name or name@version, where a name is ${NAME_RULE}`],
]);

export const VersionId = Type.String({ description: "A name and a version number, such as `penguins@3`" });
export const VersionNumber = Type.Integer({ minimum: 1 });
export const Time = Type.String({ format: "date-time" });
export const Warnings = Type.Array(Type.String());
export const FileBody = Type.String({ format: "binary" });

export function openObject(description: string) {
  return Type.Unsafe<Record<string, unknown>>({ type: "object", additionalProperties: true, description });
}

export function nullable<Schema extends TSchema>(schema: Schema) {
  return Type.Union([schema, Type.Null()]);
}

export function pageParameters(defaultLimit = 100) {
  return {
    limit: Type.Optional(Type.Integer({ minimum: 1, description: `The most to return; ${defaultLimit} by default` })),
    cursor: Type.Optional(Type.String({ description: "The `next` of the page before" })),
  };
}

export const Next = nullable(Type.String({ description: "The `cursor` of the next page; null on the last" }));

export function pageOf<Item extends TSchema>(item: Item) {
  return Type.Object({ items: Type.Array(item), next: Next });
}

export const ErrorCode = Type.String({
  description: `Stable, and more may be added: ${Object.keys(FAULT_CLASSES).join(", ")}`,
});

const Problem = Type.Object(
  {
    type: Type.String(),
    title: Type.String(),
    status: Type.Integer(),
    code: ErrorCode,
    detail: Type.String({ description: "What to change" }),
    requestId: Type.String({ description: "As in the header `X-Request-Id` and in the server's log" }),
  },
  { title: "Problem" },
);

/** A body or a reply that comes in the given media types. */
export function content(description: string, schemas: Record<string, TSchema>) {
  const entries = Object.entries(schemas).map(([mediaType, schema]) => [mediaType, { schema }]);
  return { description, content: Object.fromEntries(entries) };
}

export function json(description: string, schema: TSchema) {
  return content(description, { "application/json": schema });
}

/** Untyped, because a handler sees the body as bytes. */
export function jsonBody(schema: TSchema, example: object): unknown {
  return { ...schema, examples: [example] };
}

export function empty(description: string) {
  return Type.Null({ description });
}

/** A route's replies by status, with the problems that any route can answer with. */
export function replies(byStatus: Record<number, object>): Record<string, unknown> {
  const problem = { "application/problem+json": Problem };
  return {
    ...byStatus,
    "4xx": content("A mistake in the request", problem),
    "5xx": content("The server cannot answer now", problem),
  };
}
