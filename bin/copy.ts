import { parseArgs } from "node:util";
import { addressOf } from "../store/postgres/address.js";
import { copyToPostgres } from "../store/postgres/copy.js";
import { dataDirectoryOf } from "./settings.js";

export async function copy(args: string[], env: NodeJS.ProcessEnv): Promise<void> {
  // An argument may be a URL with a password, which the parser's own error would quote.
  const options = { "data-dir": { type: "string" } } as const;
  const { values: flags, positionals } = parseArgs({ args, options, allowPositionals: true });
  const url = env.SUMPROD_DATABASE_URL;
  if (!url || positionals.length > 0) {
    throw new Error("Name the PostgreSQL database in SUMPROD_DATABASE_URL, and the data directory with --data-dir.");
  }
  const [directory, address] = [dataDirectoryOf(flags["data-dir"], env), addressOf(url)];
  const { datasets, models, jobs, charges } = await copyToPostgres(directory, url);
  console.log(`Copied ${directory} to ${address}.`);
  console.log(`Datasets: ${datasets}. Models: ${models}. Jobs: ${jobs}. Privacy charges: ${charges}.`);
  console.log("Serve only the new database from now on: each copy would spend the privacy budgets by itself.");
}
