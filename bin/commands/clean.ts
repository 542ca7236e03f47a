import { extname } from "node:path";
import type { Reply } from "../../client/index.js";
import { csvLine } from "../../src/data/write/csv-writer.js";
import { filledCells } from "../../src/data/write/filled-cells.js";
import { count, scalar, table } from "../terminal/text.js";
import type { Action } from "./command.js";
import { headline } from "./datasets.js";
import { checkOutput, nameFor, openFile, outputFlag, save, stemOf } from "./files.js";
import { type Fields, fieldsOf, omit, pick, type Values } from "./flags.js";
import type { Session } from "./session.js";

// `fill` and `audit`: upload, train, ask, and write the table out again with the answers in it.

const reading = omit(fieldsOf("uploadDataset"), ["replace", "epsilon", "delta"]);
const training = pick(fieldsOf("train"), ["columns", "exclude", "seed", "timeLimitSeconds"]);

function flagsFor(suffix: string, asking: Fields): Fields {
  return {
    output: outputFlag(`The CSV file to write, or - for stdout; by default FILE.${suffix}.csv, in this directory`),
    ...asking,
    model: { type: "string", description: "With --url: use this model, and learn none" },
    name: { type: "string", description: `With --url: the name to keep the table and its model under; FILE-${suffix}` },
    ...training,
    ...reading,
  };
}

const ABOUT_SERVER = "Without --url or SUMPROD_URL it needs no server, and keeps nothing but the output.";

async function prepare(session: Session, path: string, suffix: string, values: Values) {
  const file = String(values.output ?? `${stemOf(path)}.${suffix}.csv`);
  if (/^\.(xlsx?|parquet|arrow|feather|json|ndjson|jsonl|tsv|gz)$/i.test(extname(file))) {
    throw new Error(`The output is CSV, so "${file}" would be misnamed.`);
  }
  if (file === "-" && session.wantsJson) throw new Error("--json and -o - both need stdout. Name a file.");
  if (values.model && !session.hasUrl) throw new Error("--model needs the server that has it: --url or SUMPROD_URL.");
  checkOutput(file);
  const body = await openFile(path);
  if (!session.hasUrl) await session.startOwnServer();

  const { client } = session;
  const name = String(values.name ?? `${nameFor(path)}-${suffix}`);
  // Nobody can act on the upload's warnings between these steps.
  const options = { guessMissing: values.missing === undefined, ...pick(values, Object.keys(reading)) };
  const uploaded = await client.call("uploadDataset", { ...options, dataset: name, replace: true, body });
  session.note(`Read ${headline({ ...uploaded, dataset: path })}`);
  session.warn(uploaded.warnings);

  const { dataset, rows = 0 } = uploaded;
  let model = values.model as string | undefined;
  if (!model) {
    const request = { seed: 0, ...pick(values, Object.keys(training)), dataset };
    ({ model } = await session.wait(await client.start("train", { name, body: request })));
  }
  return { file, dataset, model, rows, columns: uploaded.columns.map((column) => column.name) };
}

type Prepared = Awaited<ReturnType<typeof prepare>>;

/** Writes the table as it was read, with each row's cells as `amend` makes them. */
function rewrite(
  session: Session,
  { file, dataset, rows }: Prepared,
  header: readonly string[],
  amend: (row: Values, index: number) => unknown[] | Promise<unknown[]>,
): Promise<void> {
  async function* parts() {
    let text = csvLine(header);
    let index = 0;
    for await (const row of session.client.list("listDatasetRows", { dataset, limit: 1000 })) {
      text += csvLine(await amend(row, index++));
      if (text.length < 2 ** 16) continue;
      if (file !== "-") session.bar.show("write", index / rows);
      yield text;
      text = "";
    }
    yield text;
  }
  return save(file, parts());
}

function report(session: Session, { file, dataset, model, rows }: Prepared, facts: object, lines: string[]): void {
  if (file === "-") session.note(lines[0]);
  else session.print({ file, ...(session.hasUrl && { dataset, model }), rows, ...facts }, () => lines);
}

const filling = pick(fieldsOf("impute"), ["strategy", "unknownCategories"]);

export const fill: Action = {
  words: "FILE",
  about: `Learns a model of the table, and writes the table with its gaps filled from the rest of their rows.\n${ABOUT_SERVER}`,
  examples: ["fill survey.csv", "fill survey.xlsx -o filled.csv --missing -99 --strategy median"],
  flags: flagsFor("filled", filling),
  async run(session, [path], values) {
    const prepared = await prepare(session, path, "filled", values);
    const { file, dataset, model, columns } = prepared;
    const body = { seed: Number(values.seed ?? 0), ...pick(values, Object.keys(filling)), dataset };
    const job = await session.wait(await session.client.start("impute", { model, body }));
    const results = session.client.list("getJobResult", { id: job.id });

    let [cells, firstFailure] = [0, ""];
    await rewrite(session, prepared, columns, async (row, index) => {
      const result = (await results.next()).value as Reply<"impute">["results"][number];
      if ("error" in result) firstFailure ||= `Row ${index}: ${result.error.message}`;
      const filled = filledCells(result);
      cells += columns.filter((name) => filled.has(name)).length;
      return columns.map((name) => filled.get(name) ?? row[name]);
    });
    const failedRows = job.result?.failedRows;
    report(session, prepared, { filledCells: cells, failedRows }, [
      `Filled ${count(cells, "cell")}, and wrote ${file}`,
    ]);
    session.reportFailedRows(failedRows, `They keep their gaps. ${firstFailure}`);
  },
};

type Suspect = Reply<"suspiciousCells">["results"][number];

const auditing = pick(fieldsOf("suspiciousCells"), ["falseAlarmRate", "limit"]);
const MOST_SUSPECTS = 1_000_000;
const SHOWN_SUSPECTS = 10;

export const audit: Action = {
  words: "FILE",
  about:
    "Learns a model of the table, and finds the cells that do not fit the rest of their rows. Writes the table with two\n" +
    `more columns: each row's suspicious cells with their suggested values, and their smallest p-value.\n${ABOUT_SERVER}`,
  examples: ["audit survey.csv", "audit survey.csv --false-alarm-rate 0.001 --json"],
  flags: flagsFor("audited", {
    ...auditing,
    limit: { type: "integer", description: "Mark only this many, the worst" },
  }),
  async run(session, [path], values) {
    const prepared = await prepare(session, path, "audited", values);
    const { file, dataset, model, columns } = prepared;
    const body = { limit: MOST_SUSPECTS, ...pick(values, Object.keys(auditing)), dataset };
    const job = await session.wait(await session.client.start("suspiciousCells", { model, body }));

    const cells: Suspect[] = [];
    const byRow = new Map<number, Suspect[]>();
    for await (const result of session.client.list("getJobResult", { id: job.id })) {
      const cell = result as Suspect;
      cells.push(cell);
      byRow.set(cell.index, [...(byRow.get(cell.index) ?? []), cell]);
    }
    const added = ["suspicious", "p_value"].map((name) => unusedName(name, columns));
    await rewrite(session, prepared, [...columns, ...added], (row, index) => {
      const suspects = byRow.get(index) ?? [];
      const notes = suspects.map(
        ({ column, value, suggested }) => `${column}: ${value}, expected ${scalar(suggested)}`,
      );
      return [...columns.map((name) => row[name]), notes.join("; "), suspects[0]?.pValue];
    });

    const failedRows = job.result?.failedRows;
    const worst = cells.slice(0, SHOWN_SUSPECTS).map(({ blame: _, ...cell }) => cell);
    report(session, prepared, { cells, failedRows }, [
      `Marked ${count(cells.length, "suspicious cell")} in ${count(byRow.size, "row")}, and wrote ${file}`,
      ...(worst.length > 0 ? ["", "The worst, with rows counted from 0:", ...table(worst)] : []),
    ]);
    session.reportFailedRows(failedRows, "They were not audited.");
  },
};

function unusedName(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? unusedName(`${name}_`, taken) : name;
}
