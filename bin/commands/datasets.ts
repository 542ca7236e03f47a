import type { Dataset } from "../../client/index.js";
import { count, table } from "../terminal/text.js";
import type { Action, Command } from "./command.js";
import { nameFor, openFile } from "./files.js";
import { fieldsOf } from "./flags.js";

export const upload: Action = {
  words: "FILE",
  about:
    "Uploads a table: CSV, xlsx, Parquet, Arrow, JSON, ARFF, IDX, NumPy or zipped PNG, gzipped or not. - reads stdin.",
  examples: ["upload people.csv", "upload prices.csv.gz --name prices --replace --decimal , --missing n/a --missing -"],
  flags: {
    name: { type: "string", description: "The dataset's name; by default the file's" },
    ...fieldsOf("uploadDataset"),
  },
  async run(session, [path], { name = nameFor(path), ...options }) {
    const body = await openFile(path);
    const dataset = await session.client.call("uploadDataset", { ...options, dataset: String(name), body });
    session.warn(dataset.warnings);
    session.print(dataset, () => describe(dataset));
  },
};

export function headline({ dataset, rows, columns }: Dataset): string {
  return `${dataset}: ${rows === undefined ? "private" : count(rows, "row")}, ${count(columns.length, "column")}`;
}

export function columnTable(columns: Dataset["columns"]): string[] {
  return table(
    columns.map((column) => {
      if (!("type" in column)) return { column: column.name };
      const { name, type, categories, min, max } = column;
      return { column: name, type, values: categories ?? (min === undefined ? "" : `${min} to ${max ?? ""}`) };
    }),
  );
}

const describe = (dataset: Dataset) => [headline(dataset), "", ...columnTable(dataset.columns)];

export const datasets: Command = {
  verbs: {
    list: {
      words: "",
      about: "Lists every version of every dataset.",
      run: (session) =>
        session.printList(session.client.list("listDatasets"), ({ dataset, rows, columns, createdAt }) => {
          return { dataset, rows: rows ?? "private", columns: columns.length, created: createdAt };
        }),
    },
    show: {
      words: "DATASET",
      about: "Shows a dataset's columns.",
      async run(session, [name]) {
        const dataset = await session.client.call("getDataset", { dataset: name });
        session.warn(dataset.warnings);
        session.print(dataset, () => describe(dataset));
      },
    },
    budget: {
      words: "DATASET",
      about: "Shows the privacy that has been spent on a dataset, and what is left.",
      run: async (session, [dataset]) => session.print(await session.client.call("getBudget", { dataset })),
    },
    delete: {
      words: "DATASET",
      about: "Deletes one version: for a bare name, the newest.",
      flags: fieldsOf("deleteDataset"),
      async run(session, [dataset], options) {
        await session.client.call("deleteDataset", { ...options, dataset });
        session.print({ deleted: dataset });
      },
    },
  },
};
