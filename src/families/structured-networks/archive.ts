// A tar archive, read in memory. Its names are only ever keys of a map, so none can lead to a file outside it.
import { parseTar } from "nanotar";
import { Fault } from "../../errors.js";
import { bufferOf } from "../../model/files/json-file.js";
import type { ModelFile } from "../../model/format.js";

const MAGIC = { at: 257, text: "ustar" };
const MOST_FILES = 200_000;

export function isTar(file: ModelFile): boolean {
  return bufferOf(file).toString("latin1", MAGIC.at, MAGIC.at + MAGIC.text.length) === MAGIC.text;
}

/** The plain files, by path. Links and the like are left out. */
export function filesInTar(file: ModelFile): Map<string, Uint8Array> {
  if (!isTar(file)) throw new Fault("invalid-model", "The file is not a tar archive, gzipped or plain.");
  const { bytes } = file;
  let count = 0;
  function filter(): boolean {
    if (++count <= MOST_FILES) return true;
    throw new Fault("limit-exceeded", `An archive has at most ${MOST_FILES} files.`);
  }
  try {
    // The parser reads a view's whole buffer.
    const entries = parseTar(bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes), { filter });
    const plain = entries.filter(({ type }) => type === "file");
    return new Map(plain.map(({ name, data }) => [name.replace(/^\.\//, ""), data ?? new Uint8Array()]));
  } catch (error) {
    throw error instanceof RangeError ? new Fault("invalid-model", "The archive is damaged or cut short.") : error;
  }
}
