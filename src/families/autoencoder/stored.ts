// The stored model is the circuit over the columns, with the code summed out. The rest is a part of it.
import { storeCircuit } from "../../circuit/stored-circuit.js";
import { type Column, isDiscrete } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { Json, JsonObject, StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { endsOf, restoreNetwork, storeNetwork } from "../../neural/network.js";
import { concatenate } from "../../numeric/arrays.js";
import { type Autoencoder, decoderInputsOf, METHODS, type Method } from "./autoencoder.js";
import { checkGraph } from "./encoder/check-graph.js";
import { encoderOf } from "./encoder/encoder.js";
import { toCircuit } from "./encoder/to-circuit.js";
import { Inference } from "./inference.js";
import { MOST_TRIALS, type Reading } from "./readings.js";

const PART = "autoencoder";

/** `references` are the sorted log densities of the codes of some ordinary rows, if there were any. */
export function storeAutoencoder(
  model: Autoencoder,
  references: Float64Array,
  leftOut: readonly string[],
  meta: JsonObject,
): StoredModel {
  const { method, encoder, decoder, parameters, statistics } = model;
  const { codeLength, graph, readings } = encoder;
  const own = encoder.size + statistics.length;
  const part: StoredModel = {
    kind: PART,
    columns: [],
    leftOut: [],
    meta: { method, codeLength, leaves: graph.leaves, regions: graph.regions, readings },
    arrays: { parameters: parameters.slice(0, own), statistics, references },
    parts: decoder ? { decoder: storeNetwork({ ...decoder, parameters: parameters.slice(own) }) } : {},
  };
  return { ...storeCircuit(toCircuit(new Inference(model).circuit().circuit), leftOut, meta), parts: { [PART]: part } };
}

function malformed(what: string): Fault {
  return new Fault("invalid-model", `The autoencoder's ${what}.`);
}

function suits(reading: Partial<Reading> | null, column: Column): boolean {
  const { family, origin = NaN, scale = NaN } = reading ?? {};
  if (!Number.isFinite(origin) || !Number.isFinite(scale) || scale <= 0) return false;
  if (family === "gaussian") return column.type !== "categorical" && (!isDiscrete(column) || scale >= 1);
  if ((family !== "binomial" && family !== "categorical") || ![origin, scale].every(Number.isSafeInteger)) return false;
  if (column.type !== "categorical") return column.type === "integer" && scale <= MOST_TRIALS;
  return origin === 0 && column.categories.length === scale + Number(family === "binomial");
}

export function restoreReadings(given: Json | undefined, columns: readonly Column[]): Reading[] {
  if (Array.isArray(given) && given.length === columns.length && columns.every((column, i) => suits(given[i], column)))
    return given;
  throw malformed("readings do not suit its columns");
}

export function restoreAutoencoder({ columns, parts }: StoredModel): { model: Autoencoder; references: Float64Array } {
  const part = parts[PART];
  const method = (Object.keys(METHODS) as Method[]).find((name) => name === part.meta.method);
  const { codeLength, leaves, regions } = part.meta;
  if (!method) throw malformed("method is unknown");
  if (
    typeof codeLength !== "number" ||
    !Number.isInteger(codeLength) ||
    Math.sign(codeLength) !== Number(METHODS[method].code === "gaussian")
  ) {
    throw malformed("code length does not suit its method");
  }
  const graph = checkGraph({ leaves, regions }, columns.length + codeLength);
  const encoder = encoderOf({ columns, codeLength, graph, readings: restoreReadings(part.meta.readings, columns) });
  const inputs = decoderInputsOf(method, encoder);
  const statistics = arrayOf(part, "statistics", Float64Array, method === "act" ? 2 * inputs : 0);
  const own = arrayOf(part, "parameters", Float64Array, encoder.size + statistics.length);
  const references = arrayOf(part, "references", Float64Array);
  const isSorted = references.every((log, i) => i === 0 || log >= references[i - 1]);
  const areFinite = [own, statistics, references].every((numbers) => numbers.every(Number.isFinite));
  if (!areFinite || !isSorted || statistics.subarray(inputs).some((variance) => variance < 0))
    throw malformed("numbers are out of range");
  const decoder = METHODS[method].decoder === "network" ? restoreNetwork(part.parts.decoder) : undefined;
  if (decoder && (endsOf(decoder).inputs !== inputs || endsOf(decoder).outputs !== encoder.outputs)) {
    throw malformed("decoder does not lead from its code to its columns");
  }
  const parameters = concatenate([own, decoder?.parameters ?? []]);
  return { model: { method, encoder, decoder, parameters, statistics }, references };
}
