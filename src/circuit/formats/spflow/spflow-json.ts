import { isRecord } from "../../../data/records.js";
import { readJsonFile } from "../../../model/files/json-file.js";
import { openingOf } from "../../../model/files/text-file.js";
import type { ModelFormat } from "../../../model/format.js";
import { fileOf, plainNodes, scopesOf } from "../export-circuit.js";
import { type FileNode, readAt } from "../import-circuit.js";
import { numbersIn, objectIn, variableIn } from "../json-fields.js";
import { importNumbered } from "../numbered-variables.js";
import { flaw } from "../shapes.js";
import { leafReader, nested, spflowLeaf } from "./spflow-leaves.js";

/** Reads the tree from the top down, in a queue so that depth costs no stack. Children come after their parents. */
function readTree(root: unknown): { nodes: FileNode[]; nameOf(place: number): string } {
  const queue = [root];
  const parents = [-1];
  const ids: unknown[] = [];
  const nameOf = (place: number) => {
    if (typeof ids[place] === "number") return `Node ${ids[place]}`;
    if (place === 0) return "The root node";
    const parent = ids[parents[place]];
    const order = place - parents.indexOf(parents[place]);
    return `Child ${order} of ${typeof parent === "number" ? `node ${parent}` : 'a node with no "id"'}`;
  };

  function readNode(place: number): FileNode {
    const written = queue[place];
    const entries = isRecord(written) ? Object.entries(written) : [];
    if (entries.length !== 1) throw flaw('a node must be an object with one key, such as "Sum"');
    const [[type, content]] = entries;
    const fields = objectIn(content, "what follows its type");
    ids[place] = fields.id;
    if (type !== "Sum" && type !== "Product") {
      return { shape: leafReader(type)(fields), column: variableIn(fields), place };
    }
    if (!Array.isArray(fields.children) || fields.children.length === 0) {
      throw flaw('"children" must list at least one node');
    }
    const children = fields.children.map((child) => {
      parents.push(place);
      return queue.push(child) - 1;
    });
    const weights = type === "Sum" ? numbersIn(fields, "weights", { length: children.length, of: "child" }) : undefined;
    return { children, weights, place };
  }

  const nodes: FileNode[] = [];
  while (nodes.length < queue.length) nodes.push(readAt(nameOf, nodes.length, readNode));
  const turned = nodes.map((node) =>
    "children" in node ? { ...node, children: node.children.map((child) => nodes.length - 1 - child) } : node,
  );
  return { nodes: turned.reverse(), nameOf };
}

/** What SPFlow's `to_JSON` writes. */
export const spflowJsonFormat: ModelFormat = {
  recognises: (files) => files.length === 1 && /^\s*\{\s*"[A-Z]\w*"\s*:\s*\{/.test(openingOf(files[0])),

  read: (request) => importNumbered(readTree(readJsonFile(request.files, "spflow-json")), request),

  write(stored) {
    const nodes = plainNodes(stored);
    const scopes = scopesOf(nodes);
    const texts: string[] = [];
    nodes.forEach((node, place) => {
      const common = { id: nodes.length - 1 - place, scope: scopes[place] };
      if ("shape" in node) {
        const [type, fields] = spflowLeaf(stored.columns, node);
        texts.push(JSON.stringify({ [type]: { ...common, ...fields } }));
      } else {
        const fields = JSON.stringify({ ...common, weights: node.weights }).slice(0, -1);
        const children = node.children.map((child) => texts[child]);
        texts.push(nested(`{"${node.weights ? "Sum" : "Product"}":${fields},"children":[`, children, ",", "]}}"));
      }
    });
    return fileOf([texts[nodes.length - 1], "\n"]);
  },
};
