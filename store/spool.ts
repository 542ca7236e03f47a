import { createHash, randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { type RoomCheck, rethrowFullDisk } from "./disk.js";

export interface SpooledFile {
  readonly path: string;
  readonly sha256: string;
}

/** So much may arrive while a write is under way, and is then written at once. */
const WRITE_BYTES = 2 ** 20;

const spoolIn = (dataDirectory: string) => join(dataDirectory, "spool");

/** Files on their way between a socket and a worker. With these, a slow client never occupies a worker. */
export class Spool {
  private readonly directory: string;

  constructor(
    dataDirectory: string,
    private readonly checkRoom: RoomCheck,
  ) {
    this.directory = spoolIn(dataDirectory);
  }

  static async empty(dataDirectory: string): Promise<void> {
    await rm(spoolIn(dataDirectory), { recursive: true, force: true });
    await mkdir(spoolIn(dataDirectory), { mode: 0o700 });
  }

  /** Lends a source of fresh paths, and removes their files afterwards. */
  async lend<Result>(use: (newPath: () => string) => Promise<Result>): Promise<Result> {
    const paths: string[] = [];
    try {
      return await use(() => {
        const path = join(this.directory, randomUUID());
        paths.push(path);
        return path;
      });
    } finally {
      await Promise.all(paths.map((path) => rm(path, { force: true })));
    }
  }

  async writeStream(path: string, source: AsyncIterable<Uint8Array>): Promise<SpooledFile> {
    const { checkRoom } = this;
    const hash = createHash("sha256");
    async function* hashed() {
      for await (const bytes of source) {
        checkRoom(bytes.length);
        hash.update(bytes);
        yield bytes;
      }
    }
    await pipeline(hashed, createWriteStream(path, { highWaterMark: WRITE_BYTES })).catch(rethrowFullDisk);
    return { path, sha256: hash.digest("hex") };
  }

  /** For a file that is on its way out. It may use the reserve, so that models can be saved from a full disk. */
  writeBytes(path: string, bytes: Uint8Array): Promise<void> {
    return writeFile(path, bytes).catch(rethrowFullDisk);
  }
}
