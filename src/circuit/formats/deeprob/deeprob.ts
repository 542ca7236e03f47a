import { isRecord } from "../../../data/records.js";
import { isJsonWith, readJsonFile } from "../../../model/files/json-file.js";
import type { ModelFormat } from "../../../model/format.js";
import { sortTopologically } from "../../../numeric/graphs/directed.js";
import { quote } from "../../../wording.js";
import { checkNormalised, fileOf, jsonList, plainNodes, scopesOf } from "../export-circuit.js";
import { type FileNode, readAt } from "../import-circuit.js";
import { type Fields, numbersIn } from "../json-fields.js";
import { importNumbered } from "../numbered-variables.js";
import { flaw } from "../shapes.js";
import { addLeaf, deeprobLeaf } from "./deeprob-leaves.js";

/** The library keeps float32, and writes eight decimals. */
const ROUNDING = 1e-6;

interface Vertex {
  readonly id: number;
  readonly fields: Fields;
  /** By their `idx`. */
  readonly children: Map<unknown, Vertex>;
  /** Its place in the file's list. */
  readonly position: number;
  node?: number;
}

const nameOf = (id: number) => `Node ${id}`;

/** NetworkX called the edges "links" until version 3.4. */
function readGraph({ nodes, links, edges = links }: Fields): Map<unknown, Vertex> {
  if (!Array.isArray(nodes) || !Array.isArray(edges)) throw flaw('The file must have the lists "nodes" and "links"');
  const vertices = new Map<unknown, Vertex>();
  nodes.forEach((fields, i) => {
    if (!isRecord(fields) || typeof fields.id !== "number")
      throw flaw(`Item ${i} of "nodes" needs a number as its "id"`);
    if (vertices.has(fields.id)) throw flaw(`${nameOf(fields.id)} is listed twice`);
    vertices.set(fields.id, { id: fields.id, fields, children: new Map(), position: i });
  });
  edges.forEach((link, i) => {
    const [child, parent] = ["source", "target"].map((end) => {
      const vertex = vertices.get(link?.[end]);
      if (vertex) return vertex;
      throw flaw(`Link ${i}: its "${end}" is ${quote(link?.[end])}, and no node has that id`);
    });
    if (parent.children.has(link.idx))
      throw flaw(`${nameOf(parent.id)}: two of its links have the "idx" ${quote(link.idx)}`);
    if (child.id === 0) throw flaw(`Node 0 is the root, but a link makes it a child of node ${parent.id}`);
    parent.children.set(link.idx, child);
  });
  return vertices;
}

function addVertex({ id, fields, children: linked }: Vertex, nodes: FileNode[]): number {
  const add = (node: FileNode) => nodes.push({ ...node, place: id }) - 1;
  if (fields.class !== "Sum" && fields.class !== "Product") {
    const leaf = addLeaf(fields, add);
    if (linked.size > 0) throw flaw("it is a leaf, but links give it children");
    return leaf;
  }
  const children = Array.from({ length: Math.max(linked.size, 1) }, (_, idx) => {
    const child = linked.get(idx)?.node;
    if (child === undefined) throw flaw(`no link gives it a child with the "idx" ${idx}`);
    return child;
  });
  if (fields.class === "Product") return add({ children });
  return add({ children, weights: numbersIn(fields, "weights", { length: children.length, of: "child" }) });
}

/** Lists each vertex once its children are listed, and the root last. */
function readNodes(file: Fields): FileNode[] {
  const vertices = readGraph(file);
  const root = vertices.get(0);
  if (!root) throw flaw("Node 0, which is the root, is missing");
  const listed = [...vertices.values()];
  const sorted = sortTopologically(
    listed.map(({ children }) => Array.from(children.values(), ({ position }) => position)),
  );
  if ("cycle" in sorted) {
    throw flaw(`${nameOf(listed[sorted.cycle[0]].id)} is its own descendant. The links must form no cycle`);
  }
  const nodes: FileNode[] = [];
  const others = sorted.order.map((position) => listed[position]).filter((vertex) => vertex !== root);
  for (const vertex of [...others, root]) vertex.node = readAt(nameOf, vertex.id, () => addVertex(vertex, nodes));
  return nodes;
}

/** What deeprob-kit's `save_spn_json` writes: a NetworkX graph whose links go from child to parent. */
export const deeprobFormat: ModelFormat = {
  recognises: (files) =>
    isJsonWith(files, '"multigraph"') || (isJsonWith(files, '"class"') && isJsonWith(files, '"scope"')),

  read(request) {
    const nodes = readNodes(readJsonFile(request.files, "deeprob-json"));
    return importNumbered({ nodes, nameOf, rounding: ROUNDING }, request);
  },

  write(stored) {
    checkNormalised(stored);
    const nodes = plainNodes(stored);
    const scopes = scopesOf(nodes);
    const idOf = (place: number) => nodes.length - 1 - place;
    const vertices = nodes.map((node, place) => ({
      ...("shape" in node
        ? deeprobLeaf(stored.columns, node)
        : { class: node.weights ? "Sum" : "Product", weights: node.weights }),
      scope: scopes[place],
      id: idOf(place),
    }));
    function* links() {
      for (const [place, node] of nodes.entries()) {
        if ("shape" in node) continue;
        for (const [idx, child] of node.children.entries()) yield { idx, source: idOf(child), target: idOf(place) };
      }
    }
    const head = '{"directed":true,"multigraph":false,"graph":{},"nodes":';
    return fileOf([head], jsonList(vertices.reverse()), [',"links":'], jsonList(links()), ["}\n"]);
  },
};
