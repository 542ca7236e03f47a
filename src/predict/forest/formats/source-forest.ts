// What the readers of other libraries' forests share.
import { checkColumns } from "../../../data/check-columns.js";
import type { Column } from "../../../data/column.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { bufferOf } from "../../../model/files/json-file.js";
import type { ImportRequest, ModelFile } from "../../../model/format.js";
import type { StoredModel } from "../../../model/model.js";
import { sum } from "../../../numeric/arrays.js";
import { quote, quoteAll } from "../../../wording.js";
import { applyMetadata, codeLabels } from "../../import-metadata.js";
import { isClassifier, LINK_NAMES, type Link, type LinkName } from "../../link.js";
import type { Forest, TreeNode } from "../forest.js";
import { storeForest } from "../stored-forest.js";

export const MOST_FEATURES = 100_000;
export const MOST_OUTPUTS = 10_000;

/** A threshold may turn out to be on category codes. An unknown label is then a gap, and `gapsGoLeft` is its way. */
export type SourceNode = TreeNode & { readonly gapsGoLeft?: boolean };

export interface SourceFeature {
  readonly name?: string;
  readonly labels?: readonly string[];
  /** For a categorical feature without labels: it has at least this many codes. */
  readonly codes?: number;
}

export interface SourceForest extends Forest {
  readonly features: readonly SourceFeature[];
  readonly link: Link;
  readonly trees: readonly { readonly output: number; readonly nodes: readonly SourceNode[] }[];
}

export function refusal(message: string): Fault {
  return new Fault("invalid-model", message);
}

export function onlyFile(files: readonly ModelFile[], library: string): Buffer {
  if (files.length !== 1) throw refusal(`A model from ${library} is one file, not ${files.length}.`);
  return bufferOf(files[0]);
}

export function isPickleOf(bytes: Buffer, module: string): boolean {
  return bytes[0] === 0x80 && bytes[1] >= 2 && bytes[1] <= 5 && bytes.includes(module);
}

export function linkOfObjective(
  objective: string,
  byLink: Record<LinkName, readonly string[]>,
  library: string,
): LinkName {
  const link = LINK_NAMES.find((name) => byLink[name].includes(objective));
  if (link) return link;
  const known = quoteAll(Object.values(byLink).flat(), Infinity);
  throw refusal(`${library}'s objective ${quote(objective)} is not supported. Train with one of ${known}.`);
}

/** Lists the nodes that `root` leads to, parents first, in place of the file's own numbering. */
export function walkTree<Node extends SourceNode>(place: string, root: number, nodeAt: (id: number) => Node): Node[] {
  const reached = new Set([root]);
  const enqueue = (id: number) => {
    if (reached.has(id)) throw refusal(`${place} is not a tree: it reaches node ${id} twice.`);
    return reached.add(id).size - 1;
  };
  // A set's iterator also visits what is added meanwhile.
  return Array.from(reached.values(), (id) => {
    const node = nodeAt(id);
    return "left" in node ? { ...node, left: enqueue(node.left), right: enqueue(node.right) } : node;
  });
}

function featureColumns({ features, trees }: SourceForest): Column[] {
  const codes = features.map((feature) => feature.codes ?? 0);
  for (const node of trees.flatMap(({ nodes }) => nodes)) {
    if (!("categories" in node && node.feature in codes)) continue;
    codes[node.feature] = node.categories.reduce((count, code) => Math.max(count, code + 1), codes[node.feature] || 1);
  }
  if (sum(codes) > limitsInForce.storedCategories) {
    const limit = limitsInForce.storedCategories;
    throw refusal(`The features' category codes span more than ${limit} values. Train on codes that count from 0.`);
  }
  return checkColumns(
    features.map(({ name, labels }, i) => {
      const categories = labels?.map((label) => label.trim() || "(blank)") ?? codeLabels(codes[i]);
      return {
        name: name ?? `x${i}`,
        ...(categories.length > 0 ? { type: "categorical", categories } : { type: "real" }),
      };
    }),
  );
}

/** A threshold on a categorical feature divides its codes, as after an ordinal encoding. */
function settleNode(node: SourceNode, features: readonly Column[]): TreeNode {
  if (!("threshold" in node) || Number.isNaN(node.threshold)) return node;
  const { feature, left, right, threshold, gapsGoLeft } = node;
  const column: Column | undefined = features[feature];
  if (column?.type !== "categorical") return node;
  const listedGoLeft = !gapsGoLeft;
  const categories = [...column.categories.keys()].filter((code) => code <= threshold === listedGoLeft);
  return { feature, left, right, categories, listedGoLeft };
}

/** Names the features and outputs, with the client's metadata. The nodes are checked when the model is inspected. */
export function storeSourceForest(source: SourceForest, { metadata, warn }: ImportRequest): StoredModel {
  const { link, bases } = source;
  const soleOutput = isClassifier(link) ? "1" : (metadata.target ?? "value");
  const own = {
    features: featureColumns(source),
    link,
    outputs: bases.length > 1 ? codeLabels(bases.length) : [soleOutput],
  };
  const head = applyMetadata(own, metadata, { takesOrdinals: true });

  const labelled = new Set(metadata.columns?.map(({ name }) => name));
  const coded = head.features
    .filter(({ name, type }, i) => type === "categorical" && !source.features[i].labels && !labelled.has(name))
    .map(({ name }) => name);
  if (coded.length > 0) {
    const advice = 'If the codes stand for labels, list those in order in "metadata.columns".';
    warn(
      `The file has no labels for ${quoteAll(coded)}, so the categories are the codes "0", "1" and so on. ${advice}`,
    );
  }
  const trees = source.trees.map(({ output, nodes }) => ({
    output,
    nodes: nodes.map((node) => settleNode(node, head.features)),
  }));
  return storeForest(head, { bases, trees, averaged: source.averaged });
}
