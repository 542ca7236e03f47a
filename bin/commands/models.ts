import { basename } from "node:path";
import type { Model } from "../../client/index.js";
import { count, outline } from "../terminal/text.js";
import type { Action, Command } from "./command.js";
import { columnTable } from "./datasets.js";
import { checkOutput, openFile, outputFlag, saveReply } from "./files.js";
import { fieldsOf, omit } from "./flags.js";
import { withoutCurve } from "./jobs.js";

function toRow({ model, kind, columns, size, aliases, createdAt }: Model) {
  return { model, kind, columns: columns.length, bytes: size.bytes, aliases, created: createdAt };
}

function readTag(word: string): [string, string] {
  const at = word.indexOf("=");
  if (at < 0) throw new Error(`Write a tag as NAME=TEXT, not "${word}".`);
  return [word.slice(0, at), word.slice(at + 1)];
}

export const models: Command = {
  verbs: {
    list: {
      words: "",
      about: "Lists, for each name, the version that it stands for.",
      run: (session) => session.printList(session.client.list("listModels"), toRow),
    },
    versions: {
      words: "NAME",
      about: "Lists a name's versions, oldest first.",
      run: (session, [name]) => session.printList(session.client.list("listVersions", { name }), toRow),
    },
    show: {
      words: "MODEL",
      about: "Describes a version: name@3, name@alias or a bare name.",
      async run(session, [reference]) {
        const model = await session.client.call("getModel", { model: reference });
        const facts = {
          ...omit(model, ["name", "version", "columns"]),
          metrics: withoutCurve(model.metrics),
        };
        session.print(model, () => [...outline(facts), "", ...columnTable(model.columns)]);
      },
    },
    alias: {
      words: "MODEL ALIAS",
      about: "Points an alias at a version. The alias `default` decides what the bare name stands for.",
      examples: ["models alias people@3 default --if-version 2"],
      flags: omit(fieldsOf("setAlias"), ["version"]),
      async run(session, [model, alias], options) {
        const { name, version } = await session.client.call("getModel", { model });
        const moved = await session.client.call("setAlias", { name, alias, body: { ...options, version } });
        session.print(moved, () => [`${name}@${alias} is ${moved.model}`]);
      },
    },
    unalias: {
      words: "NAME ALIAS",
      about: "Removes an alias.",
      async run(session, [name, alias]) {
        await session.client.call("deleteAlias", { name, alias });
        session.print({ deleted: `${name}@${alias}` });
      },
    },
    tag: {
      words: "MODEL [NAME=TEXT...]",
      about: "Replaces a version's tags with these, or with none.",
      examples: ["models tag people@3 owner=ana stage=checked"],
      async run(session, [model, ...pairs]) {
        const body = Object.fromEntries(pairs.map(readTag));
        const tagged = await session.client.call("setTags", { model, body: { tags: body } });
        session.print(tagged, () => [`${tagged.model} has ${count(Object.keys(tagged.tags).length, "tag")}`]);
      },
    },
    delete: {
      words: "MODEL",
      about: "Deletes one version, or with --all every version of a name.",
      flags: fieldsOf("deleteModel"),
      async run(session, [model], options) {
        await session.client.call("deleteModel", { ...options, model });
        session.print({ deleted: model });
      },
    },
  },
};

export const importModel: Action = {
  words: "NAME FILE...",
  about: "Adds a version from a circuit's or a predictor's file. The format is recognised from the content.",
  examples: ["import churn xgboost.json --target churned --outputs Yes", "import nltcs nltcs.psdd nltcs.vtree"],
  flags: {
    ...fieldsOf("importModel"),
    target: { type: "string", description: "The column that a predictor predicts" },
    outputs: { type: "array", items: { type: "string" }, description: "Its classes in order, or its class 1" },
    metadata: { type: "object", description: "What the file does not say: {columns?, outputs?, target?, features?}" },
  },
  async run(session, [name, ...paths], { metadata, target, outputs, ...options }) {
    const body = new FormData();
    for (const path of paths) body.append("file", await openFile(path), basename(path));
    const said = {
      ...(metadata as object),
      ...(target !== undefined && { target }),
      ...(outputs !== undefined && { outputs }),
    };
    if (Object.keys(said).length > 0) body.append("metadata", JSON.stringify(said));
    const model = await session.client.call("importModel", { ...options, name, body });
    session.warn(model.warnings);
    session.print(model, () => [`${model.model}: ${model.kind}, ${count(model.columns.length, "column")}`]);
  },
};

export const exportModel: Action = {
  words: "MODEL",
  about: "Saves a version as a file. A learned circuit's native file holds some of its training rows.",
  examples: ["export people", "export people@3 --format native-without-rows -o people.sumprod"],
  flags: { output: outputFlag("The file, or - for stdout; by default MODEL.EXTENSION"), ...fieldsOf("exportModel") },
  async run(session, [model], { output, ...options }) {
    if (output !== undefined) checkOutput(String(output));
    const reply = await session.client.download("exportModel", { ...options, model });
    // Only a plain name is taken from the server, never a path.
    const offered = /filename="(\w[\w.-]*@\d+\.[\w.-]+)"/.exec(reply.headers.get("content-disposition") ?? "")?.[1];
    const file = String(output ?? offered ?? `${model}.model`);
    await saveReply(session, file, reply);
    if (file !== "-") session.print({ file }, () => [`Wrote ${file}`]);
  },
};
