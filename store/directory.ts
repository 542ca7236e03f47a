import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { tryToLock } from "./sqlite/connection.js";

interface LockedDirectory {
  readonly path: string;
  unlock(): void;
}

async function tryToOwn(path: string): Promise<LockedDirectory | undefined> {
  await mkdir(path, { recursive: true, mode: 0o700 });
  const unlock = tryToLock(join(path, "lock"));
  return unlock && { path, unlock };
}

export async function ownDirectory(path: string): Promise<LockedDirectory> {
  const owned = await tryToOwn(path);
  if (owned) return owned;
  throw new Error(`Another sumprod is using ${path}. Stop it, or choose another data directory.`);
}

/** The first folder inside it that no instance is using. Folders are used again, so what a crash left gets cleared. */
export async function ownFolderIn(path: string): Promise<LockedDirectory> {
  for (let number = 1; ; number++) {
    const owned = await tryToOwn(join(path, `instance-${number}`));
    if (owned) return owned;
  }
}
