import multipart from "@fastify/multipart";
import type { FastifyRequest } from "fastify";
import { Fault } from "../../src/errors.js";
import type { SpooledFile } from "../../store/spool.js";
import type { Api, Service } from "../api.js";

interface Received {
  readonly files: readonly (SpooledFile & { readonly name?: string; readonly part?: string })[];
  readonly metadata?: SpooledFile;
}

const MOST_PARTS = 16;

/** Adds routes whose bodies are left unread, for `receiveFiles` to stream. */
export function withUploads(app: Api, addRoutes: (scope: Api) => void): void {
  app.register(async (scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", (_request, _body, done) => done(null));
    await scope.register(multipart, {
      // `receiveFiles` counts the bytes itself, and reads every part as a stream, with a file name or without.
      limits: { fileSize: Number.MAX_SAFE_INTEGER, parts: MOST_PARTS },
      isPartAFile: () => true,
    });
    addRoutes(scope);
  });
}

/** Writes the body to the spool: as one file, or as multipart's files and its `metadata` part. */
export async function receiveFiles(
  request: FastifyRequest,
  newPath: () => string,
  { store, limits }: Pick<Service, "store" | "limits">,
  limit: "uploadBytes" | "modelFileBytes",
): Promise<Received> {
  const tooLarge = () => new Fault("limit-exceeded", `The upload is over ${limits[limit]} bytes (the limit ${limit}).`);
  if (Number(request.headers["content-length"]) > limits[limit]) throw tooLarge();

  let length = 0;
  async function* counted(source: AsyncIterable<Uint8Array>) {
    for await (const bytes of source) {
      length += bytes.length;
      if (length > limits[limit]) throw tooLarge();
      yield bytes;
    }
  }
  const save = (source: AsyncIterable<Uint8Array>) => store.spool.writeStream(newPath(), counted(source));

  try {
    // Destroying the request would close the socket before the problem could be sent.
    if (!request.isMultipart()) return { files: [await save(request.raw.iterator({ destroyOnReturn: false }))] };
    const files = [];
    let metadata: SpooledFile | undefined;
    for await (const { fieldname, filename, file } of request.files()) {
      if (fieldname === "metadata") metadata = await save(file);
      else if (fieldname === "file" || fieldname === "labels" || filename)
        files.push({ ...(await save(file)), name: filename, part: fieldname });
      else throw new Fault("invalid-request", `Unknown part "${fieldname}". Options go in the query string.`);
    }
    if (files.length === 0) throw new Fault("invalid-request", "The multipart body needs a part named `file`.");
    return { files, metadata };
  } catch (error) {
    // What is neither ours nor the file system's comes from the client's stream.
    if (error instanceof Fault || "syscall" in (error as Error)) throw error;
    throw new Fault("malformed-request", `The upload could not be read: ${(error as Error).message}`);
  }
}
