import { Fault } from "../../errors.js";
import { quoteAll } from "../../wording.js";
import { isArff, readArff } from "./arff/read-arff.js";
import { isIdx, readIdx } from "./arrays/read-idx.js";
import { readCsv } from "./csv/read-csv.js";
import { withTensors } from "./table/list-tensors.js";
import { startOfText } from "./text.js";
import type { Reader, Upload, UploadOptions } from "./upload.js";

type Option = keyof UploadOptions;

interface FileType {
  readonly name: string;
  /** `start` is the file's first block, and `text` the same decoded. */
  recognises(start: Buffer, text: string): boolean;
  load(): Promise<Reader>;
  /** The options that apply, besides `missing` and `guessMissing`. */
  readonly options: readonly Option[];
  /** Its numbers are not text, so no option can change how they are read. */
  readonly hasTypedNumbers?: boolean;
  /** It states each column's type, and has its own way to write a gap. */
  readonly declaresColumns?: boolean;
}

const SPELLING = ["decimal", "thousands", "dateFormat", "case", "tensor"] as const;
const ARRAYS = ["flat", "shape"] as const;
const GRID = ["header", "skipRows", "skipFooter", "emptyRows"] as const;
const startsWith = (signature: RegExp) => (start: Buffer) => signature.test(start.toString("latin1", 0, 16));

/** A zip lists its files at its end, but the names near its start are enough: a workbook's first are its own parts. */
function zipHolds(start: Buffer): "npy" | "png" | undefined {
  const signature = "PK\x03\x04";
  if (start.indexOf(signature) !== 0) return undefined;
  const names: string[] = [];
  for (let at = 0; at >= 0 && at + 30 <= start.length; at = start.indexOf(signature, at + 30)) {
    names.push(start.toString("latin1", at + 30, at + 30 + start.readUInt16LE(at + 26)));
  }
  const isDocumentPart = /^(?:\[Content_Types\]\.xml$|mimetype$|(?:_rels|xl|docProps|customXml)\/)/;
  if (names.length === 0 || names.some((name) => isDocumentPart.test(name))) return undefined;
  return names[0].endsWith(".npy") ? "npy" : "png";
}

const csv: FileType = {
  name: "CSV",
  recognises: () => true,
  load: async () => readCsv,
  options: [...SPELLING, ...GRID, "encoding", "delimiter", "ragged"],
};

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: they are part of the signatures
const fileTypes: readonly FileType[] = [
  { name: "IDX", recognises: isIdx, load: async () => readIdx, options: ARRAYS, declaresColumns: true },
  {
    name: "NumPy",
    recognises: startsWith(/^\x93NUMPY/),
    load: async () => (await import("./arrays/read-numpy.js")).readNpy,
    options: ARRAYS,
    declaresColumns: true,
  },
  {
    name: "npz",
    recognises: (start) => zipHolds(start) === "npy",
    load: async () => (await import("./arrays/read-numpy.js")).readNpz,
    options: [...ARRAYS, "keys"],
    declaresColumns: true,
  },
  {
    name: "PNG",
    recognises: (start) => zipHolds(start) === "png",
    load: async () => (await import("./arrays/read-images.js")).readImages,
    options: ["flat"],
    declaresColumns: true,
  },
  {
    name: "xlsx",
    recognises: startsWith(/^PK\x03\x04/),
    load: async () => (await import("./typed/read-xlsx.js")).readXlsx,
    options: [...SPELLING, ...GRID, "sheet"],
    hasTypedNumbers: true,
  },
  {
    name: "Parquet",
    recognises: startsWith(/^PAR1.?[^ -~\t\r\n]/),
    load: async () => (await import("./typed/read-parquet.js")).readParquet,
    options: SPELLING,
    hasTypedNumbers: true,
  },
  {
    name: "Arrow",
    recognises: startsWith(/^(?:ARROW1\0|\xff{4})/),
    load: async () => (await import("./typed/read-arrow.js")).readArrow,
    options: SPELLING,
    hasTypedNumbers: true,
  },
  { name: "ARFF", recognises: isArff, load: async () => readArff, options: ["encoding"], declaresColumns: true },
  {
    name: "JSON",
    recognises: (_, text) => /^\s*(?:\[\s*(?:[[{]|\]\s*$|"[^"\n]*"\s*[,\]])|\{\s*["}])/.test(text),
    load: async () => (await import("./typed/read-json.js")).readJson,
    options: [...SPELLING, ...GRID, "encoding", "ragged", "keys"],
    hasTypedNumbers: true,
  },
];

/** What people upload in place of a table, by how it starts when read as Latin-1, and what to do instead. */
const OTHER_FILES: readonly (readonly [RegExp, string])[] = [
  [/^\xd0\xcf\x11\xe0/, "an xls workbook, or one with a password. Save it as xlsx without a password"],
  [/^(?:\x28\xb5\x2f\xfd|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x1f\x8b)/, "an archive. Unpack it, or use gzip, once"],
  [/^FEA1[^ -~\t\r\n]/, "Feather of version 1. Save it as version 2, which is Arrow"],
  [/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/, "UTF-32 text. Save it as UTF-8"],
  [/^(?:\x89PNG|\xff\xd8\xff)/, "one image. Send a zip of PNG files"],
  [/^%PDF-/, "a PDF. Save the table as CSV"],
  [/^(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml)/i, "HTML or XML. Save the table as CSV"],
  [
    /^(?:\xef\xbb\xbf)?(?:(?:\/[/*]|#|```)[^\n]*\n\s*)+(?:\[\s*)?\{\s*"/,
    "JSON below a comment or a ``` line. Remove that",
  ],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: the end of the signatures

/** The reader for a file that starts so, and the upload with only the options that apply to it. */
export async function chooseReader(start: Buffer, upload: Upload): Promise<{ read: Reader; upload: Upload }> {
  const other = OTHER_FILES.find(([signature]) => signature.test(start.toString("latin1", 0, 2 ** 10)));
  if (other) throw new Fault("malformed-file", `The file is ${other[1]}.`);
  const text = startOfText(start, upload.options);
  const type = fileTypes.find(({ recognises }) => recognises(start, text)) ?? csv;

  const applicable = new Set<string>(["missing", "guessMissing", "isPrivate", ...type.options]);
  const given = Object.entries(upload.options).filter(([, value]) => value !== undefined);
  const ignored = given.map(([name]) => name).filter((name) => !applicable.has(name));
  if (ignored.length > 0) upload.warn(`Ignored ${quoteAll(ignored)}, which ${type.name} has no use for.`);
  const applied = Object.fromEntries(given.filter(([name]) => applicable.has(name)));
  const options: UploadOptions = type.declaresColumns ? { missing: [], ...applied } : applied;

  const read = withTensors(await type.load());
  return {
    read: options.isPrivate && type.declaresColumns ? withoutQuotes(type.name, read) : read,
    upload: { ...upload, options, hasTypedNumbers: type.hasTypedNumbers },
  };
}

/** These readers check each cell against its declared column, and quote the one that fails. A wrong option quotes none. */
function withoutQuotes(name: string, read: Reader): Reader {
  return async function* (content, upload) {
    try {
      yield* read(content, upload);
    } catch (error) {
      if (!(error instanceof Fault) || error.code === "limit-exceeded" || error.code === "invalid-request") throw error;
      const advice = "Check it against its own declarations, or send it as CSV, in which any cell will do.";
      throw new Fault(error.code, `The ${name} file cannot be read, and a private file is never quoted. ${advice}`);
    }
  };
}
