import { circuitJsonFormat } from "../../src/circuit/formats/circuit-json.js";
import { deeprobFormat } from "../../src/circuit/formats/deeprob/deeprob.js";
import { jpcFormat } from "../../src/circuit/formats/jpc.js";
import { psddFormat, vtreeFormat } from "../../src/circuit/formats/psdd/psdd.js";
import { spflowJsonFormat } from "../../src/circuit/formats/spflow/spflow-json.js";
import { spflowTextFormat } from "../../src/circuit/formats/spflow/spflow-text.js";
import { marginal } from "../../src/query/marginal.js";
import { ask, openStored } from "./circuits.js";

export const circuitFormats = {
  "circuit-json": circuitJsonFormat,
  "spflow-text": spflowTextFormat,
  "spflow-json": spflowJsonFormat,
  "deeprob-json": deeprobFormat,
  jpc: jpcFormat,
  psdd: psddFormat,
};

/** The opened model, with the import's `warnings`. `content` is a text, an object for JSON, or a list of texts. */
export function importAs(format, content, { columns, normalize } = {}) {
  const files = [content]
    .flat()
    .map((one) => ({ bytes: Buffer.from(typeof one === "string" ? one : JSON.stringify(one)) }));
  const warnings = [];
  const request = { files, metadata: { columns }, normalize, warn: (message) => warnings.push(message) };
  return { ...openStored(circuitFormats[format].read(request)), warnings };
}

/** The texts of an export's files. */
export function exportAs(format, { stored }) {
  const writers = format === "psdd" ? [psddFormat, vtreeFormat] : [circuitFormats[format]];
  return writers.map((writer) => Buffer.from(writer.write(stored)).toString());
}

export const valuesOf = (model, ...rows) => ask(marginal, model, { rows }).map(({ probability }) => probability);
