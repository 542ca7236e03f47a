import { ApiError, JobError, SumprodError } from "../../client/index.js";
import { nearestName } from "../../src/nearest-name.js";
import { align } from "../terminal/text.js";
import { EXIT_CODES, exitCodeOf } from "./exit-codes.js";
import { describeFlags, type Fields, inFlags, omit, readFlags, type Values } from "./flags.js";
import { Session } from "./session.js";

/** One thing that the command line can do. */
export interface Action {
  /** The words after its name, as in `NAME FILE...`. Brackets mark one that may be left out. */
  readonly words: string;
  readonly about: string;
  readonly examples?: readonly string[];
  readonly flags?: Fields;
  run(session: Session, words: string[], values: Values): Promise<void>;
}

/** An action, one that depends on the arguments, or several by their verbs, of which `list` needs no naming. */
export type Command = Action | ((args: string[]) => Action) | { readonly verbs: Readonly<Record<string, Action>> };

export const COMMON_FLAGS: Fields = {
  url: { type: "string", description: "The server; or SUMPROD_URL" },
  key: { type: "string", description: "The API key. SUMPROD_API_KEY is safer: other users can read a command line" },
  json: { type: "boolean", description: "Print one JSON document, also for a failure" },
  quiet: { type: "boolean", short: "q", description: "No progress, notes or warnings" },
  help: { type: "boolean", short: "h", description: "Print this" },
};

export async function runCommand(name: string, command: Command, args: string[], env: NodeJS.ProcessEnv) {
  if ("verbs" in command) return runVerb(name, command.verbs, args, env);
  try {
    const action = typeof command === "function" ? command(args) : command;
    if (asksForHelp(args)) return console.log(help(name, action));
    const { words, values } = readFlags(args, { ...action.flags, ...COMMON_FLAGS });
    checkWords(name, action, words);
    await perform(action, new Session(values, env, action.flags), words, omit(values, Object.keys(COMMON_FLAGS)));
  } catch (error) {
    if (args.includes("--json")) console.log(JSON.stringify({ error: failureOf(error as Error) }));
    process.exitCode = exitCodeOf(error);
    throw error;
  }
}

async function runVerb(name: string, verbs: Record<string, Action>, args: string[], env: NodeJS.ProcessEnv) {
  const [verb] = leadingWords(args);
  if (verb === undefined && asksForHelp(args)) {
    const uses = align(Object.entries(verbs).map(([verb, { words, about }]) => [`  ${verb} ${words}`, about]));
    return console.log(
      `Usage: sumprod ${name} [VERB] [options]\n\n${uses.join("\n")}\n\nVERB --help lists a verb's options.`,
    );
  }
  const choose = (): Action => {
    if (Object.hasOwn(verbs, verb ?? "list")) return verbs[verb ?? "list"];
    const meant = nearestName(verb, Object.keys(verbs)) ?? `show ${verb}`;
    throw new Error(`sumprod ${name} takes ${Object.keys(verbs).join(", ")}. Did you mean "${meant}"?`);
  };
  const rest = verb === undefined ? args : args.toSpliced(args.indexOf(verb), 1);
  await runCommand(`${name} ${verb ?? "list"}`, choose, rest, env);
}

/** The words before the first flag that only the action knows. They are what chooses the action. */
export function leadingWords(args: readonly string[]): string[] {
  const words = [];
  for (let at = 0; at < args.length; at++) {
    if (args[at] === "--url" || args[at] === "--key") at++;
    else if (!args[at].startsWith("-")) words.push(args[at]);
    else if (!/^(--(url=.*|key=.*|json|quiet|help)|-[qh])$/.test(args[at])) break;
  }
  return words;
}

async function perform(action: Action, session: Session, words: string[], values: Values): Promise<void> {
  // A reader that has had enough, such as `head`, is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") console.error(`sumprod: ${error.message}`);
    process.exit(error.code === "EPIPE" ? 0 : EXIT_CODES.mistake);
  });
  const interrupt = () => {
    session.interrupted();
    // Exiting, unlike dying of the signal, removes temporary files.
    process.exit(EXIT_CODES.interrupted);
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt).on("SIGHUP", interrupt);
  try {
    await action.run(session, words, values);
  } catch (error) {
    if (error instanceof SumprodError && !session.wantsJson) error.message = inFlags(error.message, action.flags ?? {});
    throw session.withAdvice(error as Error);
  } finally {
    await session.close();
  }
}

const asksForHelp = (args: string[]) => args.includes("--help") || args.includes("-h");

function checkWords(name: string, { words: usage }: Action, words: string[]): void {
  const slots = usage.split(" ").filter(Boolean);
  const least = slots.filter((slot) => !slot.startsWith("[")).length;
  if (words.length >= least && (words.length <= slots.length || usage.includes("..."))) return;
  const trouble =
    words.length < least ? `${slots[words.length]} is missing` : `"${words[slots.length]}" is one word too many`;
  throw new Error(`${trouble}. Usage: sumprod ${`${name} ${usage}`.trim()} [options]`);
}

function help(name: string, { words, about, examples = [], flags }: Action): string {
  return [
    `Usage: sumprod ${`${name} ${words}`.trim()} [options]`,
    about,
    examples.map((example) => `  sumprod ${example}`).join("\n"),
    `Options:\n${describeFlags({ ...flags, ...COMMON_FLAGS }, Math.min(120, process.stdout.columns || 120)).join("\n")}`,
    "Repeat an option that ends in ... for several values. JSON may be @FILE. --no-X turns --X off.\n" +
      "Exit codes: 1 a mistake in the command, 2 refused, 3 the job failed, 4 server unavailable, 5 some rows failed.",
  ]
    .filter(Boolean)
    .join("\n\n");
}

function failureOf(error: Error) {
  return {
    code: error instanceof SumprodError ? error.code : "invalid-command",
    message: error.message,
    ...(error instanceof ApiError && { status: error.status, requestId: error.requestId }),
    ...(error instanceof JobError && { job: error.job.id }),
  };
}
