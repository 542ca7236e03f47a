import { createHash, type Hash } from "node:crypto";
import { Fault } from "../../errors.js";
import { defaultLimits, type Limits } from "../../limits.js";
import type { Column } from "../column.js";
import { decompress, isGzip, startingWith } from "./bytes.js";
import { chooseReader } from "./file-type.js";
import { Labels } from "./table/labels.js";
import { type Chunk, TableBuilder } from "./table/table-builder.js";
import { LOST_LINE_BREAKS, type Records, type UploadedFile, type UploadOptions } from "./upload.js";

export type { Chunk, UploadedFile, UploadOptions };

/** Two uploads hold the same table if any digest is equal. */
export interface ContentDigests {
  /** Of the file once decompressed, whatever options it is read with. */
  readonly bytes: string;
  /** Of its cells, whatever the header, delimiter, quoting, line endings and order of rows. */
  readonly rows: string;
  /** Of what its cells mean, whatever the type of file. */
  readonly values: string;
  /** As if its footer had been kept, which a private upload of the same table may have done. */
  readonly withFooter?: Pick<ContentDigests, "rows" | "values">;
}

interface Ingested {
  readonly rows: number;
  readonly columns: Column[];
  readonly warnings: string[];
  readonly digests: ContentDigests;
}

/**
 * Reads an uploaded file into stored chunks and infers its columns. It waits for `emit` before it reads on,
 * so memory does not grow with the file. After a fault, the chunks already emitted are the caller's to discard.
 * The columns of `labelFile` are put beside the file's own.
 */
export async function ingest(
  file: UploadedFile,
  options: UploadOptions,
  emit: (chunk: Chunk) => Promise<void>,
  limits: Limits = defaultLimits,
  labelFile?: UploadedFile,
): Promise<Ingested> {
  const { header, isPrivate } = options;
  const labels =
    labelFile && (await Labels.read((keep) => ingest(labelFile, { header, isPrivate }, keep, limits), limits));
  const warnings: string[] = [];
  const warn = (message: string) => void (options.isPrivate || warnings.push(message));
  const gzipped = file.seekable && isGzip(new Uint8Array(await file.seekable.slice(0, 2)));
  const knownHash = gzipped === false ? file.sha256 : undefined;
  const hash = createHash("sha256");
  const again = () => decompress(file.stream(), limits);
  const blocks = knownHash ? again() : hashing(again(), hash);
  let table: TableBuilder | undefined;
  let footer: Records = [];
  const noteFooter = (rows: Records) => {
    footer = rows;
  };
  try {
    const { value: start, done } = await blocks.next();
    if (!done) {
      const { read, upload } = await chooseReader(start, { options, limits, warn, noteFooter });
      const seekable = gzipped ? undefined : file.seekable;
      const content = { start, blocks: startingWith(start, blocks), again, seekable };
      const batches = read(content, upload);
      for await (const { names, declared, records } of labels?.beside(batches, upload) ?? batches) {
        table ??= new TableBuilder(names, upload, declared);
        for (const chunk of table.add(records)) await emit(chunk);
      }
      // A reader that seeks, or stops at the table's end, leaves blocks that the digest needs.
      while (!(await blocks.next()).done);
    }
  } finally {
    await blocks.return(undefined);
  }
  if (!table) throw new Fault("invalid-dataset", emptyFile(options));
  if (table.rows === 0) {
    throw new Fault(
      "invalid-dataset",
      `The file has a header but no rows. If its one line is data, pass header=false. ${LOST_LINE_BREAKS}`,
    );
  }
  for (const chunk of table.flush()) await emit(chunk);
  const described = { rows: table.rows, columns: table.describe(), warnings: [...warnings] };
  const digests = { bytes: knownHash ?? hash.digest("hex"), ...table.digests() };
  return { ...described, digests: { ...digests, withFooter: digestsWith(footer, table) } };
}

/** Uses the table up. A footer that cannot be read as rows is part of no other upload. */
function digestsWith(footer: Records, table: TableBuilder): ContentDigests["withFooter"] {
  if (footer.length === 0) return undefined;
  try {
    for (const chunks of [table.add(footer), table.flush()]) while (!chunks.next().done);
    return table.digests();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

function emptyFile({ skipRows }: UploadOptions): string {
  if (skipRows) return `The file is empty below its first ${skipRows} rows. Lower "skipRows".`;
  return "The file is empty. Send the table itself as the request's body.";
}

async function* hashing(blocks: AsyncIterable<Buffer>, hash: Hash): AsyncGenerator<Buffer> {
  for await (const block of blocks) {
    hash.update(block);
    yield block;
  }
}
