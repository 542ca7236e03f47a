#!/usr/bin/env node
import type { Command } from "./commands/command.js";
import { readSettings, USAGE } from "./settings.js";
import { plain } from "./terminal/text.js";

// Each command is loaded when it is asked for, so that none pays for another, and help and mistakes are quick.

const OVERVIEW = `Usage: sumprod COMMAND [options]

From a file, with no server to start:
  fill FILE                    fill the table's gaps
  audit FILE                   mark the cells that look wrong

Run the service:
  serve                        listen on --port, and keep everything in --data-dir
  backup DIRECTORY             copy the data, even while it is being served
  copy                         copy a data directory into PostgreSQL

Use a server, at --url or SUMPROD_URL:
  upload FILE                  add a table
  train NAME                   learn a model from a table
  query MODEL OPERATION        ask a model a question
  import NAME FILE...          add a model from a file
  export MODEL                 save a model as a file
  datasets, models, jobs       list, show and delete them

sumprod COMMAND --help lists a command's options, and sumprod --version prints the version.`;

const BACKUP_USAGE = `Usage: sumprod backup DIRECTORY [--data-dir PATH]

Copies the data to a new directory, even while it is being served.`;

const COPY_USAGE = `Usage: SUMPROD_DATABASE_URL=postgres://... sumprod copy [--data-dir PATH]

Copies all of a data directory into an empty PostgreSQL database. Stop the server first.`;

const clientCommands: Record<string, () => Promise<Command>> = {
  fill: async () => (await import("./commands/clean.js")).fill,
  audit: async () => (await import("./commands/clean.js")).audit,
  upload: async () => (await import("./commands/datasets.js")).upload,
  datasets: async () => (await import("./commands/datasets.js")).datasets,
  train: async () => (await import("./commands/train.js")).train,
  query: async () => (await import("./commands/query.js")).query,
  models: async () => (await import("./commands/models.js")).models,
  import: async () => (await import("./commands/models.js")).importModel,
  export: async () => (await import("./commands/models.js")).exportModel,
  jobs: async () => (await import("./commands/jobs.js")).jobs,
};

async function main([command, ...args]: string[]): Promise<void> {
  if (command === "help") return main([...args, "--help"]);
  const wantsHelp = args.includes("--help") || args.includes("-h");
  if (command === undefined || command === "--help" || command === "-h") console.log(OVERVIEW);
  else if (Object.hasOwn(clientCommands, command)) {
    const { runCommand } = await import("./commands/command.js");
    await runCommand(command, await clientCommands[command](), args, process.env);
  } else if ([command, ...args].includes("--version")) {
    console.log((await import("../openapi/document/head.js")).documentHead.info.version);
  } else if (command === "serve") {
    if (wantsHelp) return console.log(USAGE);
    const settings = readSettings(args, process.env);
    await (await import("./serve.js")).serve(settings);
  } else if (command === "backup") {
    if (wantsHelp) return console.log(BACKUP_USAGE);
    await (await import("./backup.js")).backup(args, process.env);
  } else if (command === "copy") {
    if (wantsHelp) return console.log(COPY_USAGE);
    await (await import("./copy.js")).copy(args, process.env);
  } else {
    const { nearestName } = await import("../src/nearest-name.js");
    const meant = nearestName(command, ["serve", "backup", "copy", ...Object.keys(clientCommands)]);
    throw new Error(`There is no command "${command}". ${meant ? `Did you mean "${meant}"?` : "See sumprod --help."}`);
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(`sumprod: ${plain(error.message)}`);
  process.exit(process.exitCode || 1);
});
