import { parseNumber } from "../../../data/numbers.js";
import { meaningOf, textOf } from "../../../data/values.js";
import { bufferOf, decodeText, isJsonWith } from "../../../model/files/json-file.js";
import type { ImportRequest, ModelFormat } from "../../../model/format.js";
import { counted, quote, quoteAll } from "../../../wording.js";
import type { Link, LinkName } from "../../link.js";
import { flawIn, integersIn, readSections, type Section, wordsIn } from "./lightgbm-text.js";
import { readTrees } from "./lightgbm-trees.js";
import {
  isPickleOf,
  linkOfObjective,
  MOST_FEATURES,
  MOST_OUTPUTS,
  onlyFile,
  refusal,
  type SourceFeature,
  storeSourceForest,
} from "./source-forest.js";

const OBJECTIVES_BY_LINK: Record<LinkName, readonly string[]> = {
  identity: ["regression", "regression_l1", "huber", "fair", "quantile", "mape", "lambdarank", "rank_xendcg", "custom"],
  logistic: ["binary", "multiclassova", "cross_entropy", "xentropy"],
  softmax: ["multiclass"],
  log: ["poisson", "gamma", "tweedie"],
};

/** Why a file of LightGBM's is not one to load, if it is such a file. */
function mistakeIn(bytes: Buffer): string | undefined {
  if (isPickleOf(bytes, "lightgbm.")) return "a Python pickle";
  const isDump = isJsonWith([{ bytes }], '"tree_structure"') && bytes.includes('"max_feature_idx"');
  return isDump ? "from dump_model" : undefined;
}

/** The line is the objective's name and then its settings, as in `binary sigmoid:1`. */
function readLink(header: Section, warn: (message: string) => void): Link {
  const [objective, ...settings] = (header.fields.get("objective") ?? "custom").trim().split(" ");
  const name = linkOfObjective(objective, OBJECTIVES_BY_LINK, "LightGBM");
  if (settings.includes("sqrt")) throw refusal("LightGBM's reg_sqrt is not supported. Train without it.");
  if (objective === "custom") warn("The model had a custom objective, so its predictions are its raw scores.");
  const sigmoid = settings.find((setting) => setting.startsWith("sigmoid:"));
  if (name !== "logistic" || sigmoid === undefined) return { name };
  const scale = parseNumber(sigmoid.slice("sigmoid:".length));
  if (!(scale > 0)) throw flawIn(header, `has ${quote(sigmoid)} in its objective, which is not a positive factor`);
  return scale === 1 ? { name } : { name, scale };
}

/** The labels of each column that pandas held as a category, in order, but without saying which columns those were. */
function readLabelLists(trailer: readonly string[]): string[][] {
  const prefix = "pandas_categorical:";
  const broken = () => refusal("In the LightGBM file, pandas_categorical must be lists of labels, in JSON.");
  let lists: unknown;
  try {
    lists = JSON.parse(trailer.findLast((line) => line.startsWith(prefix))?.slice(prefix.length) ?? "null") ?? [];
  } catch {
    throw broken();
  }
  if (!Array.isArray(lists) || !lists.every(Array.isArray)) throw broken();
  return lists.map((list) =>
    list.map((value) => {
      const label = textOf(value);
      if (label === undefined) throw broken();
      return label;
    }),
  );
}

/** `feature_infos` has a range for a number, the codes seen for a category, and `none` where there was nothing to split. */
function readFeatures(header: Section, trailer: readonly string[]): SourceFeature[] {
  const length = integersIn(header, "max_feature_idx", 1, 0, MOST_FEATURES - 1)[0] + 1;
  const names = wordsIn(header, "feature_names", length);
  const isUnnamed = names.every((name, i) => name === `Column_${i}`);
  const infos = header.fields.has("feature_infos") ? wordsIn(header, "feature_infos", length) : names.map(() => "none");
  const setting = trailer.find((line) => line.startsWith("[categorical_feature: "));
  const declared = new Set(
    / ([\d,]+)\]/
      .exec(setting ?? "")?.[1]
      .split(",")
      .map(Number),
  );
  return infos.map((info, i) => {
    const name = isUnnamed ? undefined : names[i];
    if (info === "none" || info.startsWith("[")) return { name, codes: info === "none" && declared.has(i) ? 1 : 0 };
    const codes = info.split(":").reduce((count, code) => Math.max(count, parseNumber(code) + 1), 1);
    if (!Number.isInteger(codes)) throw flawIn(header, `has ${quote(info)} in feature_infos, which lists no codes`);
    return { name, codes };
  });
}

/** The lists belong to the categorical features in turn, unless pandas and LightGBM disagreed on which those were. */
function withLabels(features: SourceFeature[], lists: string[][], { metadata }: ImportRequest): SourceFeature[] {
  const categorical = features.filter(({ codes }) => codes);
  if (
    lists.length === categorical.length &&
    categorical.every(({ codes = 0 }, i) => codes <= Math.max(lists[i].length, 1))
  ) {
    let next = 0;
    return features.map((feature) => (feature.codes ? { ...feature, labels: lists[next++] } : feature));
  }
  const spelt = (labels: readonly string[]) =>
    JSON.stringify(labels.map((label) => meaningOf(label.trim()) ?? label.trim()));
  const stated = new Set(metadata.columns?.map((column) => column.type === "categorical" && spelt(column.categories)));
  const unclaimed = lists.find((list) => !stated.has(spelt(list)));
  if (!unclaimed) return features;
  throw refusal(
    `The LightGBM file's pandas_categorical has ${counted(lists.length, "list")} of labels, which do not fit its ` +
      `${counted(categorical.length, "categorical feature")}, as after training on an ordered category. ` +
      `In "metadata.columns", give the feature that has the categories ${quoteAll(unclaimed)}, in that order.`,
  );
}

/** The text that `save_model` writes. */
export const lightgbmFormat: ModelFormat = {
  recognises(files) {
    if (files.length !== 1) return false;
    const bytes = bufferOf(files[0]);
    return (
      /^\s*tree\r?\n(?:.*\r?\n)*?(?:version|num_class|max_feature_idx)=/.test(bytes.toString("utf8", 0, 256)) ||
      mistakeIn(bytes) !== undefined
    );
  },

  read(request) {
    const bytes = onlyFile(request.files, "LightGBM");
    const mistake = mistakeIn(bytes);
    if (mistake) throw refusal(`This LightGBM file is ${mistake}. Send the text that the booster's save_model writes.`);
    const { header, trees, trailer } = readSections(decodeText(bytes));
    const key = header.fields.has("num_tree_per_iteration") ? "num_tree_per_iteration" : "num_class";
    const [outputs] = integersIn(header, key, 1, 1, MOST_OUTPUTS);
    const rounds = trees.length / outputs;
    if (!Number.isInteger(rounds))
      throw flawIn(header, `asks for ${outputs} trees a round, but there are ${trees.length}`);
    if (header.fields.has("tree_sizes")) wordsIn(header, "tree_sizes", trees.length);

    const link = readLink(header, request.warn);
    const features = withLabels(readFeatures(header, trailer), readLabelLists(trailer), request);
    const averaged = header.fields.has("average_output");
    const nodeLists = readTrees(trees, features.length, averaged ? 1 / rounds : 1);
    // The starting score is part of the first round's leaves.
    const bases = new Array(outputs).fill(0);
    const forest = { bases, trees: nodeLists.map((nodes, i) => ({ output: i % outputs, nodes })), averaged };
    return storeSourceForest({ ...forest, features, link }, request);
  },
};
