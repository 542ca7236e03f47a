import type { Job } from "../../client/index.js";
import { nearestName } from "../../src/nearest-name.js";
import { align, outline } from "../terminal/text.js";
import { type Action, leadingWords } from "./command.js";
import { documented, fieldsOf, type Values } from "./flags.js";
import { checkResultsFile, DETACH_FLAG, deliver, printDetached, resultsFlag } from "./jobs.js";

const operations = new Map(
  documented.flatMap((operation) => {
    const name = /^\/v1\/models\/{model}\/([\w-]+)$/.exec(operation.path)?.[1];
    return name && operation.requestBody ? [[name, operation] as const] : [];
  }),
);

const USAGE = "MODEL OPERATION [CELL...]";
const ABOUT_CELLS =
  "A CELL is column=value, column>=value (or >, <, <=) or a repeated column=value for one of several.";

/** Until the operation is named, there is only help to give. */
const overview: Action = {
  words: USAGE,
  about: [
    "Asks a model about one row of CELLs, about --rows, or about a whole --dataset.",
    ABOUT_CELLS,
    "sumprod query MODEL OPERATION --help lists an operation's options.\n",
    ...align([...operations].map(([name, { summary }]) => [`  ${name}`, summary])),
  ].join("\n"),
  examples: [
    "query penguins conditional island=Dream 'flipper_length_mm>=200' --targets species",
    "query penguins outlier-score --dataset penguins --keep species -o scores.csv",
    "query penguins sample --count 1000 -o synthetic.parquet",
  ],
  run: async () => {},
};

interface Answer {
  readonly results?: readonly { error?: object; row?: object }[];
  readonly warnings?: string[];
}

export function query(args: string[]): Action {
  const words = leadingWords(args);
  const wantsHelp = args.includes("--help") || args.includes("-h");
  const name = words[1] ?? (wantsHelp && operations.has(words[0]) ? words[0] : undefined);
  if (name === undefined) {
    if (wantsHelp) return overview;
    throw new Error(`Name a model and an operation, before the options: sumprod query ${USAGE}. --help lists them.`);
  }
  const operation = operations.get(name);
  if (!operation) {
    const meant = nearestName(name, operations.keys());
    throw new Error(
      `There is no operation "${name}". ${meant ? `Did you mean "${meant}"?` : "See sumprod query --help."}`,
    );
  }

  const { operationId, summary, description, requestBody } = operation;
  const fields = fieldsOf(operationId);
  const takesCells = "rows" in fields || "given" in fields;
  const example = JSON.stringify(requestBody?.content["application/json"].example);
  return {
    words: `MODEL ${name}${takesCells ? " [CELL...]" : ""}`,
    about: [`${summary}.`, description, takesCells && ABOUT_CELLS].filter(Boolean).join("\n"),
    examples: [`query penguins ${name} --body '${example}'`],
    flags: {
      ...fields,
      body: { type: "object", description: "The whole request. Other options win over it" },
      output: resultsFlag,
      detach: DETACH_FLAG,
    },
    async run(session, [model, _name, ...cells], { body: given, output, detach, ...options }) {
      const path = checkResultsFile(output);
      if (detach && output !== undefined)
        throw new Error("With --detach, fetch the results later: sumprod jobs result ID");
      const body: Values = { ...(given as Values), ...options };
      if (cells.length > 0) {
        const [field, value] = "rows" in fields ? ["rows", [readRow(cells)]] : ["given", readRow(cells)];
        if (field in body) throw new Error(`Give either cells such as "${cells[0]}" or --${field}, not both.`);
        body[field] = value;
      }
      const send = detach || output !== undefined ? session.client.start : session.client.call;
      const reply = (await send(operationId, { model, body })) as Answer | Job;
      if (!("status" in reply)) {
        session.warn(reply.warnings);
        session.print(reply, () => present(reply));
        session.reportFailedRows(reply.results?.filter(({ error }) => error).length);
      } else if (detach) printDetached(session, reply);
      else await deliver(session, await session.wait(reply), path);
    },
  };
}

function present({ warnings: _, results, ...rest }: Answer): string[] {
  const areSamples = results?.every((result) => Object.keys(result).join() === "row");
  return outline({ ...rest, results: areSamples ? results?.map(({ row }) => row) : results });
}

const BOUNDS: Record<string, string> = { ">": "gt", ">=": "gte", "<": "lt", "<=": "lte" };

/** Values stay text, which the model reads by its columns' types: so `007` can be a category. */
export function readRow(cells: readonly string[]): Values {
  const conditions = new Map<string, { in?: string[]; [bound: string]: unknown }>();
  for (const cell of cells) {
    const [, column, sign, value] = /^(.+?)(=|[<>]=?)(.*)$/s.exec(cell) ?? [];
    if (!sign) throw new Error(`"${cell}" is not a cell, such as age=30 or 'age>=30'.`);
    const known = conditions.get(column) ?? {};
    conditions.set(
      column,
      sign === "=" ? { ...known, in: [...(known.in ?? []), value] } : { ...known, [BOUNDS[sign]]: value },
    );
  }
  return Object.fromEntries(
    [...conditions].map(([column, condition]) => {
      const isOneValue = condition.in?.length === 1 && Object.keys(condition).length === 1;
      return [column, isOneValue ? condition.in?.[0] || null : condition];
    }),
  );
}
