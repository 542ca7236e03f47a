import { fileExamples, pathExamples } from "./examples.js";

interface Operation {
  readonly operationId: string;
  readonly parameters?: { readonly name: string; readonly in: string; example?: string }[];
  readonly requestBody?: { readonly content: Record<string, { example?: unknown }> };
  responses: unknown;
}

interface Document {
  readonly paths: Record<string, Record<string, Operation>>;
  readonly components: { schemas: Record<string, unknown> };
}

/**
 * Adds the examples that the routes lack, and moves each reply's schema that has a `title` to the components, so that
 * generated clients have one type for it. Requests stay whole: forms and flags are derived from them.
 */
export function finishDocument(derived: object): object {
  const document: Document = JSON.parse(JSON.stringify(derived));
  const schemas: Record<string, unknown> = {};
  const share = (_key: string, value: { title?: unknown } | null) => {
    if (typeof value?.title !== "string") return value;
    schemas[value.title] = value;
    return { $ref: `#/components/schemas/${value.title}` };
  };

  for (const operation of Object.values(document.paths).flatMap((methods) => Object.values(methods))) {
    const { operationId, parameters = [], requestBody, responses } = operation;
    for (const parameter of parameters) {
      if (parameter.in === "path") parameter.example = pathExamples(operationId)[parameter.name];
    }
    const file = requestBody?.content["application/octet-stream"];
    if (file) file.example = fileExamples[operationId];
    operation.responses = JSON.parse(JSON.stringify(responses), share);
  }
  document.components.schemas = schemas;
  return document;
}
