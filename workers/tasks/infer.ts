import { unzipSync } from "node:zlib";
import Type from "typebox";
import { InferRequest } from "../../openapi/schemas/inference.js";
import { readBody, validate } from "../../openapi/validate.js";
import { firstRepeat } from "../../src/data/column-names.js";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import { quote, quoteAll } from "../../src/wording.js";
import type { ResolvedModel } from "../../store/models/references.js";
import { splitReference } from "../../store/versions.js";
import { checkOperation, type PreparedOperation } from "../dispatcher.js";
import { encodeTensor } from "../inference/binary.js";
import { rowsFromTensors, withoutNaN } from "../inference/inputs.js";
import { type OutputTensor, replyTooLarge, tensorsFromResults } from "../inference/outputs.js";
import { readParameters } from "../inference/parameters.js";
import type { TaskEnvironment } from "../task.js";
import { prepareQuery } from "./operation.js";

// The Open Inference Protocol: tensors become an operation's request, and its results become tensors.

interface Message {
  readonly body: Uint8Array;
  /** Set when binary tensors follow the JSON. */
  readonly jsonLength?: number;
}

interface InferCall extends Message {
  readonly model: ResolvedModel;
  readonly requestId: string;
  readonly encoding?: string;
}

const Header = Type.Array(Type.String(), { minItems: 1 });

export async function infer(call: InferCall, environment: TaskEnvironment): Promise<Message> {
  const { limits, models } = environment;
  const { request, binary } = readMessage(call, limits);
  const { definition, options } = readParameters(request.parameters ?? {}, limits);
  if (request.inputs.length > 0) {
    if (definition.input === "none") throw new Fault("invalid-request", `${definition.name} takes no \`inputs\`.`);
    const { columns } = (await models.open(call.model.id)).model.stored;
    const header = options.header === undefined ? undefined : validate(Header, options.header, "body", "header");
    Object.assign(options, rowsFromTensors({ tensors: request.inputs, binary, header }, columns, limits));
  } else if (definition.input === "rows") {
    throw new Fault("invalid-request", `${definition.name} needs \`inputs\`: a tensor for each observed column.`);
  }

  const { prepared } = await prepareQuery(checkOperation(definition.name, options, limits), call.model, environment);
  if ((prepared.count ?? 0) > limits.replySamples) {
    throw new Fault("limit-exceeded", `A reply holds at most ${limits.replySamples} results (the limit replySamples).`);
  }
  const results = await gather(prepared, limits);
  const { name, pointer } = splitReference(call.model.id);
  const facts = {
    operation: definition.name,
    failedRows: definition.output === "per-row" ? results.filter((result) => "error" in result).length : undefined,
    ...prepared.named,
    warnings: prepared.warnings.list(),
  };
  const head = { model_name: name, model_version: pointer, id: request.id ?? call.requestId, parameters: flat(facts) };
  const reply = writeMessage(head, tensorsFromResults(results, definition, limits), request);
  if (reply.body.length > limits.replyBytes) throw replyTooLarge(limits);
  return reply;
}

function readMessage(call: InferCall, limits: Limits) {
  const body = decompressed(call, limits);
  const { jsonLength = body.length } = call;
  if (jsonLength > body.length) {
    throw new Fault("malformed-request", "Inference-Header-Content-Length is more than the length of the body.");
  }
  const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
  const request = readBody(InferRequest, withoutNaN(bytes.subarray(0, jsonLength)), limits);
  return { request, binary: bytes.subarray(jsonLength) };
}

function decompressed({ body, encoding = "identity" }: InferCall, { bodyBytes }: Limits): Uint8Array {
  if (encoding === "identity") return body;
  try {
    return unzipSync(body, { maxOutputLength: bodyBytes });
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE") {
      throw new Fault("limit-exceeded", `Decompressed, the body is over ${bodyBytes} bytes (the limit bodyBytes).`);
    }
    throw new Fault("malformed-request", "With a Content-Encoding, the body must be valid gzip or deflate.");
  }
}

/** A summary counts as one result. */
async function gather({ execute }: PreparedOperation, limits: Limits): Promise<object[]> {
  const batches: (readonly object[])[] = [];
  let length = 0;
  const { summary } = await execute((results) => {
    for (const result of results) {
      length += JSON.stringify(result).length;
      if (length > limits.replyBytes) throw replyTooLarge(limits);
    }
    batches.push(results);
  });
  return summary ? [summary] : batches.flat();
}

/** A parameter cannot be a list, so a list goes as JSON text. */
function flat(parameters: object): object {
  const entries = Object.entries(parameters);
  return Object.fromEntries(entries.map(([key, value]) => [key, Array.isArray(value) ? JSON.stringify(value) : value]));
}

function writeMessage(head: object, tensors: readonly OutputTensor[], { outputs, parameters }: InferRequest): Message {
  const byName = new Map(tensors.map((tensor) => [tensor.name, tensor]));
  const wanted = outputs?.length ? outputs : tensors.map(({ name }) => ({ name, parameters: undefined }));
  const repeat = firstRepeat(outputs?.map(({ name }) => name) ?? []);
  if (repeat !== undefined) throw new Fault("invalid-request", `\`outputs\` names ${quote(repeat)} twice.`);

  const binary: Uint8Array[] = [];
  const listed = wanted.map(({ name, parameters: own }) => {
    const tensor = byName.get(name);
    if (!tensor) throw noOutput(name, byName);
    if (!(own?.binary_data ?? parameters?.binary_data_output === true)) return tensor;
    const bytes = encodeTensor(tensor.datatype, tensor.data);
    binary.push(bytes);
    return { ...tensor, data: undefined, parameters: { binary_data_size: bytes.length } };
  });
  const json = new TextEncoder().encode(JSON.stringify({ ...head, outputs: listed }));
  if (binary.length === 0) return { body: json };
  // A copy, because a small Buffer is a view of a shared slab.
  return { body: new Uint8Array(Buffer.concat([json, ...binary])), jsonLength: json.length };
}

function noOutput(name: string, byName: ReadonlyMap<string, OutputTensor>): Fault {
  const failure = byName.get("error.message")?.data.find(Boolean);
  const hint = failure ? ` A failed row has no outputs, and one failed: ${failure}` : "";
  return new Fault(
    "invalid-request",
    `There is no output ${quote(name)}, only ${quoteAll([...byName.keys()])}.${hint}`,
  );
}
