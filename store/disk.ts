import { statfsSync } from "node:fs";
import { Fault } from "../src/errors.js";

/** Throws unless this many more bytes may be written. */
export type RoomCheck = (bytes: number) => void;

/**
 * Large writes stop short of a full disk. Deleting is a write too, so with no room at all
 * nothing could be deleted, and the job that filled the disk could not even be marked as failed.
 */
export function keepFree(directory: string, reserveBytes: number): RoomCheck {
  return (bytes) => {
    const { bavail, bsize } = statfsSync(directory);
    if (bavail * bsize - bytes < reserveBytes) throw diskFull();
  };
}

/** SQLite reports a quota or a cap on a file's size as a failed write, and no room for the log's index as SHMSIZE. */
const NO_ROOM = new Set<unknown>([
  "ENOSPC",
  "EDQUOT",
  "EFBIG",
  "SQLITE_FULL",
  "SQLITE_IOERR_WRITE",
  "SQLITE_IOERR_SHMSIZE",
]);

export function rethrowFullDisk(error: unknown): never {
  throw NO_ROOM.has((error as { code?: string } | undefined)?.code) ? diskFull() : error;
}

export function diskFull(): Fault {
  return new Fault("storage-full", "The server's disk is full. Delete datasets, models or jobs, then try again.");
}
