import { availableParallelism, cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { benchmarks } from "./benchmarks.js";
import { Bench } from "./kit/bench.js";
import { DataFolder } from "./kit/data-folder.js";
import { figureTable, missesTarget } from "./kit/figures.js";

const nameWidth = Math.max(...benchmarks.map(({ name }) => name.length)) + 2;

const usage = `Usage: npm run bench -- <name>... [options]

${benchmarks.map(({ name, summary }) => `  ${name.padEnd(nameWidth)}${summary}`).join("\n")}

  --data FOLDER   the data sets, laid out as docs/benchmarks/README.md describes
  --sets A,B      for multi-label*, codes-reconstruction, likelihood, imputation, synthetic, sharpness, peers and private-*: the sets to use in place of the usual ones
  --sets all      for likelihood: the 17 binary sets
  --learner NAME  for likelihood, classification, imputation and synthetic: the learner, in place of auto
  --seconds N     for the same four, compress, bayesian-spn* and characteristic-*: the time limit of each training
  --python PATH   for imputation: a Python with scikit-learn, to measure the peers on the same gaps
  --runs N        for multi-label* and codes-reconstruction: the folds; for sharpness, characteristic-* and private-*: the runs to average, in place of 5; for crashes, cluster-faults and fuzz: how long to go on
  --peer NAME=CMD for peers, network-step and network-speed: a library to race, as docs/benchmarks/speed.md describes. Repeat it for more.
                  For growth: the path of another build's dist/bin/sumprod.js

Tables go to stdout and progress to stderr. The exit code is 1 if a figure misses its target, and 2 if a run fails.`;

function benchmarkNamed(name: string) {
  const benchmark = benchmarks.find((entry) => entry.name === name);
  if (benchmark) return benchmark;
  throw new Error(`There is no benchmark "${name}". Choose from ${benchmarks.map((entry) => entry.name).join(", ")}.`);
}

function peerIn(flag: string): [string, string] {
  const [, name, command] = /^([^=]+)=(.+)$/s.exec(flag) ?? [];
  if (!command) throw new Error("--peer takes a name, an equals sign and a command.");
  return [name, command];
}

async function main(): Promise<void> {
  const { values: flags, positionals: names } = parseArgs({
    allowPositionals: true,
    options: {
      data: { type: "string" },
      sets: { type: "string" },
      runs: { type: "string" },
      learner: { type: "string" },
      seconds: { type: "string" },
      python: { type: "string" },
      peer: { type: "string", multiple: true },
      help: { type: "boolean", short: "h" },
    },
  });
  if (flags.help || names.length === 0) return console.log(usage);
  const chosen = names.map(benchmarkNamed);
  // npm runs scripts from the package's root, and keeps the caller's directory in INIT_CWD.
  const folder = flags.data && resolve(process.env.INIT_CWD ?? ".", flags.data);
  const runs = flags.runs === undefined ? undefined : Number(flags.runs);
  if (runs !== undefined && !(Number.isInteger(runs) && runs >= 1))
    throw new Error("--runs takes a whole number from 1.");
  const seconds = flags.seconds === undefined ? undefined : Number(flags.seconds);
  if (seconds !== undefined && !(Number.isFinite(seconds) && seconds > 0))
    throw new Error("--seconds takes a number above 0.");
  const choices = {
    learner: flags.learner,
    seconds,
    python: flags.python,
    peers: Object.fromEntries((flags.peer ?? []).map(peerIn)),
  };
  const bench = new Bench(new DataFolder(folder), flags.sets?.split(","), runs, choices);

  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, ${process.platform}, Node ${process.version}`);
  try {
    for (const { name, run } of chosen) {
      const figures = await run(bench);
      console.log(`\n## ${name}\n\n${figureTable(figures)}`);
      if (figures.some(missesTarget)) process.exitCode = 1;
    }
  } finally {
    await bench.close();
  }
}

// Each server has an exit handler.
process.setMaxListeners(0);
// Dying of the signal itself would skip the exit handlers that clear servers away.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(2));

await main().catch((error: Error) => {
  console.error(error.cause ? error : error.message);
  process.exitCode = 2;
});
