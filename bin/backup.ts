import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { backUp } from "../store/sqlite/backup.js";
import { dataDirectoryOf } from "./settings.js";

export async function backup(args: string[], env: NodeJS.ProcessEnv): Promise<void> {
  const options = { "data-dir": { type: "string" } } as const;
  const { values: flags, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (positionals.length !== 1) throw new Error("Name one new directory for the copy: sumprod backup DIRECTORY");
  if (env.SUMPROD_DATABASE_URL) throw new Error("SUMPROD_DATABASE_URL is set. Back PostgreSQL up with pg_dump.");
  const [directory, destination] = [dataDirectoryOf(flags["data-dir"], env), resolve(positionals[0])];
  await backUp(directory, destination);
  console.log(`Copied ${directory} to ${destination}. To restore it, serve a copy of that directory with --data-dir.`);
}
