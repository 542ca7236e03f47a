import { readFile } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import type { FormatDefinition } from "../../openapi/define.js";
import { formats } from "../../openapi/features/index.js";
import { ImportMetadata } from "../../openapi/schemas/models.js";
import { readBody } from "../../openapi/validate.js";
import { checkColumns } from "../../src/data/check-columns.js";
import { isGzip } from "../../src/data/upload/bytes.js";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { ModelFile } from "../../src/model/format.js";
import type { StoredModel } from "../../src/model/model.js";
import { storedBytes } from "../../src/model/stored-arrays.js";
import type { SpooledFile } from "../../store/spool.js";
import { readModel, stageModel } from "../models/stored-models.js";
import { entryNamed, type TaskEnvironment, Warnings } from "../task.js";

interface ImportCall {
  readonly files: readonly (SpooledFile & { readonly name?: string })[];
  readonly metadata?: SpooledFile;
  readonly format?: string;
  readonly normalize?: boolean;
  readonly blob: string;
}

export async function importModel(call: ImportCall, { store, limits, checkCancelled }: TaskEnvironment) {
  const stated = call.metadata ? readBody(ImportMetadata, await readFile(call.metadata.path), limits) : {};
  const metadata = { ...stated, columns: stated.columns && checkColumns(stated.columns) };
  const files = await Promise.all(
    call.files.map(async ({ name, path }) => ({ name, bytes: unzipped(await readFile(path), limits) })),
  );
  const definition = call.format === undefined ? await recognise(files) : entryNamed(formats, call.format);
  const warnings = new Warnings();
  const model = (await definition.load()).read({
    files,
    metadata,
    normalize: call.normalize,
    warn: warnings.add,
    checkCancelled,
  });
  checkCancelled();

  const lineage = {
    source: "import",
    format: definition.name,
    ...(call.normalize && { normalize: true }),
    files: call.files.map(({ name, sha256 }) => ({ name, sha256 })),
  };
  // What a file says of itself can be forged, so only the ledger can vouch for it.
  const privacy = files.length === 1 ? await store.charges.privacyOfFile(call.files[0].sha256) : undefined;
  const staged = await stageModel(store, call.blob, model, { metrics: {}, lineage, privacy });
  return { staged, warnings: warnings.list() };
}

function unzipped(bytes: Buffer, { modelFileBytes }: Limits): Buffer {
  // A native file starts with its header's length, whose first byte is even, unlike gzip's.
  if (!isGzip(bytes)) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: modelFileBytes });
  } catch (error) {
    throw (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE"
      ? new Fault(
          "limit-exceeded",
          `Unzipped, a model file has at most ${modelFileBytes} bytes (the limit modelFileBytes).`,
        )
      : new Fault("invalid-model", "The file is gzipped, but damaged or cut short.");
  }
}

async function recognise(files: readonly ModelFile[]) {
  for (const definition of formats) {
    if ((await definition.load()).recognises(files)) return definition;
  }
  const known = formats.map(({ name }) => name).join(", ");
  throw new Fault("invalid-model", `The file is in no format that we recognise. Name one with ?format=: ${known}.`);
}

interface ExportCall {
  readonly model: string;
  readonly format: string;
  readonly path: string;
}

/** Only writing a file shows that a format can hold a model, which for all the formats takes seconds beyond this size. */
const MOST_BYTES_TO_TRY = 2 ** 18;

/** The file, or why the format cannot hold the model. */
async function fileIn(definition: FormatDefinition, stored: StoredModel): Promise<Uint8Array | string> {
  const format = await definition.load();
  try {
    return format.write?.(stored) ?? "It can be imported but not exported.";
  } catch (error) {
    if (error instanceof Fault && error.code === "unsupported-operation") return error.message;
    throw error;
  }
}

async function otherFormats(refused: string, stored: StoredModel, checkCancelled: () => void): Promise<string> {
  if (storedBytes({ ...stored, parts: {} }) > MOST_BYTES_TO_TRY) {
    return "The format native holds any model. This one is too large to try the others on.";
  }
  const able: string[] = [];
  for (const other of formats) {
    checkCancelled();
    if (other.name !== refused && typeof (await fileIn(other, stored)) !== "string") able.push(other.name);
  }
  return `These formats can: ${able.join(", ")}.`;
}

/** Writes the file to `path`, and returns its length. */
export async function exportModel({ model, format, path }: ExportCall, environment: TaskEnvironment): Promise<number> {
  const { store, checkCancelled } = environment;
  const { stored } = await readModel(store, model);
  const file = await fileIn(entryNamed(formats, format), stored);
  if (typeof file !== "string") {
    await store.spool.writeBytes(path, file);
    return file.length;
  }
  const advice = await otherFormats(format, stored, checkCancelled);
  throw new Fault("unsupported-operation", `The format ${format} cannot hold ${model}. ${file} ${advice}`);
}
