import { isUtf8 } from "node:buffer";
import { parseNumber } from "../../../data/numbers.js";
import { bufferOf, isJsonWith } from "../../../model/files/json-file.js";
import type { ModelFormat } from "../../../model/format.js";
import { quote } from "../../../wording.js";
import type { LinkName } from "../../link.js";
import { undoLink } from "../../link.js";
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
import {
  at,
  countAt,
  floatsAt,
  integersAt,
  isUbjson,
  itemsAt,
  optionalItemsAt,
  type Place,
  parseDocument,
  textAt,
  unexpectedValue,
} from "./xgboost-document.js";
import { readTree } from "./xgboost-trees.js";

const OBJECTIVES_BY_LINK: Record<LinkName, readonly string[]> = {
  identity: [
    "reg:squarederror",
    "reg:linear",
    "reg:squaredlogerror",
    "reg:pseudohubererror",
    "reg:absoluteerror",
    "reg:quantileerror",
    "binary:logitraw",
    "rank:pairwise",
    "rank:ndcg",
    "rank:map",
  ],
  logistic: ["binary:logistic", "reg:logistic"],
  softmax: ["multi:softprob", "multi:softmax"],
  log: ["count:poisson", "reg:gamma", "reg:tweedie", "survival:cox", "survival:aft"],
};

const SAVE = 'Send the file that save_model("model.json") writes.';

/** Why a file of XGBoost's is not one to load, if it is such a file. */
function mistakeIn(bytes: Buffer): string | undefined {
  const start = bytes.toString("latin1", 0, 512);
  if (isPickleOf(bytes, "xgboost.")) return "a Python pickle";
  if (/^\s*(booster\[0\]:|\[\s*\{\s*"nodeid")/.test(start)) return "from dump_model, which leaves out the base score";
  // The old header has 136 bytes, which the names of the objective and the booster follow.
  if (/^(binf|(?!\{).{136,}\0{7}(gbtree|dart|gblinear))/s.test(start)) return "in the binary format of old versions";
  return undefined;
}

/** `base_score` is one number or a bracketed list, on the scale of predictions except under softmax. */
function readBases(place: Place, link: LinkName, outputs: number): number[] {
  const written = typeof place.value === "number" ? String(place.value) : textAt(place);
  const bases = written
    .replace(/^\[(.*)\]$/s, "$1")
    .split(",")
    .map((text) => Math.fround(parseNumber(text.trim())))
    .map((base) => undoLink(link, base));
  if (!bases.every(Number.isFinite) || (bases.length !== 1 && bases.length !== outputs)) {
    throw unexpectedValue(place, "a prediction that the objective can give, or one for each output");
  }
  return Array.from({ length: outputs }, (_, output) => bases[output] ?? bases[0]);
}

/** UBJSON has no unsigned types beyond a byte, so such labels wrap round. These are their widths, by `type`. */
const UNSIGNED_BITS = new Map<unknown, number>([
  [12, 16],
  [14, 32],
]);

/** Either whole numbers, or strings as UTF-8 bytes end to end. */
function readLabels(encoding: Place): string[] {
  const values = integersAt(at(encoding, "values"));
  if (at(encoding, "offsets").value === undefined) {
    const bits = UNSIGNED_BITS.get(at(encoding, "type").value);
    return values.map((value) => String(bits && value < 0 ? value + 2 ** bits : value));
  }
  const offsets = integersAt(at(encoding, "offsets"));
  const bytes = Buffer.from(values);
  return offsets.slice(1).map((end, i) => {
    const label = bytes.subarray(offsets[i], end);
    if (offsets[i] >= 0 && label.length === end - offsets[i] && isUtf8(label)) return label.toString();
    throw refusal(`In the XGBoost file, label ${i} of ${encoding.path} is out of bounds, or is not UTF-8.`);
  });
}

function readFeatures(learner: Place, model: Place): SourceFeature[] {
  const length = countAt(at(learner, "learner_model_param", "num_feature"), MOST_FEATURES);
  const names = optionalItemsAt(at(learner, "feature_names"), length).map(textAt);
  const types = optionalItemsAt(at(learner, "feature_types"), length).map(textAt);
  const labels = optionalItemsAt(at(model, "cats", "enc"), length).map(readLabels);
  return Array.from({ length }, (_, i) => ({
    name: names[i],
    labels: labels[i]?.length > 0 ? labels[i] : undefined,
    codes: types[i] === "c" ? 1 : 0,
  }));
}

/** Attributes are free text, so anything but a whole number is NaN. */
function attributeOf(learner: Place, name: string): number {
  const { value } = at(learner, "attributes", name);
  return typeof value === "string" && /^\d+$/.test(value) ? Number(value) : NaN;
}

function treesPerRound(learner: Place, model: Place, outputs: number): number {
  const starts = at(model, "iteration_indptr");
  if (starts.value !== undefined) return integersAt(starts)[1] ?? 0;
  // Older versions say less: the oldest only how many trees of one output the best rounds hold.
  const parallel =
    Math.floor(attributeOf(learner, "best_ntree_limit") / (attributeOf(learner, "best_iteration") + 1)) || 1;
  return outputs * countAt(at(model, "gbtree_model_param", "num_parallel_tree"), 2 ** 31, parallel);
}

/** After early stopping, scikit-learn's wrapper predicts up to the best round and a Booster with all. We do as the saver would. */
function treesInUse(learner: Place, trees: number, perRound: number, warn: (message: string) => void): number {
  const best = attributeOf(learner, "best_iteration");
  const upToBest = (best + 1) * perRound;
  if (!(upToBest > 0 && upToBest < trees)) return trees;
  if (at(learner, "attributes", "scikit_learn").value !== undefined) {
    warn(
      `Like the scikit-learn wrapper that saved it, the model stops at best_iteration ${best}: ${upToBest} of ${trees} trees.`,
    );
    return upToBest;
  }
  warn(
    `Like Booster.predict, the model uses all ${trees} trees. To stop at best_iteration ${best}, save booster[:${best + 1}].`,
  );
  return trees;
}

/** What `save_model` writes, as JSON or UBJSON, from version 1.0 on. */
export const xgboostFormat: ModelFormat = {
  recognises(files) {
    if (files.length !== 1) return false;
    const bytes = bufferOf(files[0]);
    if (isUbjson(bytes)) return bytes.subarray(0, 64).includes("learner") || bytes.includes("gradient_booster");
    return (
      isJsonWith(files, '"gradient_booster"') ||
      /^\s*\{\s*"learner"/.test(bytes.toString("utf8", 0, 64)) ||
      mistakeIn(bytes) !== undefined
    );
  },

  read(request) {
    const bytes = onlyFile(request.files, "XGBoost");
    const mistake = mistakeIn(bytes);
    if (mistake) throw refusal(`This XGBoost file is ${mistake}. ${SAVE}`);
    const learner = at(parseDocument(bytes), "learner");
    const booster = at(learner, "gradient_booster");
    const type = textAt(at(booster, "name"));
    if (type !== "gbtree" && type !== "dart") {
      throw refusal(
        `XGBoost's booster ${quote(type)} has no trees. Import a linear model's coefficients as linear-json.`,
      );
    }
    // Older versions wrap a DART model around a plain one.
    const model = type === "dart" ? at(booster, "gbtree", "model") : at(booster, "model");
    if (model.value === undefined)
      throw refusal(`The XGBoost file has no ${model.path}, as if from save_config. ${SAVE}`);

    const parameters = at(learner, "learner_model_param");
    const outputs = Math.max(
      1,
      ...["num_class", "num_target"].map((name) => countAt(at(parameters, name), MOST_OUTPUTS, 1)),
    );
    const objective = textAt(at(learner, "objective", "name"));
    const link = linkOfObjective(objective, OBJECTIVES_BY_LINK, "XGBoost");
    if (objective === "reg:quantileerror" && outputs > 1) {
      request.warn(
        "Each output is one quantile's own score. Where quantiles cross, newer versions of XGBoost sort them.",
      );
    }
    const features = readFeatures(learner, model);
    const trees = itemsAt(at(model, "trees"));
    const groups = integersAt(at(model, "tree_info"), trees.length);
    const stray = groups.find((group) => group < 0 || group >= outputs);
    if (stray !== undefined)
      throw refusal(`In the XGBoost file, ${model.path}.tree_info names output ${stray} of ${outputs}.`);
    const drops = at(type === "dart" ? booster : model, "weight_drop");
    const weights = type === "dart" || drops.value !== undefined ? floatsAt(drops, trees.length) : [];
    const perRound = treesPerRound(learner, model, outputs);
    const sizes = { outputs, features: features.length };
    const used = trees
      .slice(0, treesInUse(learner, trees.length, perRound, request.warn))
      .flatMap((tree, i) => readTree(tree, { output: groups[i], weight: weights[i] ?? 1 }, sizes));
    const bases = readBases(at(parameters, "base_score"), link, outputs);
    const averaged = perRound === trees.length && used.length > outputs;
    return storeSourceForest({ features, link: { name: link }, bases, trees: used, averaged }, request);
  },
};
