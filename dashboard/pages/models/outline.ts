// Turns the parts that `structure` lists into the boxes of a picture.

import type { Reply } from "../../../client/index.js";
import { api } from "../../shell/api.js";

type Part = Reply<"structure">["results"][number];
export type Parts = ReadonlyMap<number, Part>;

export interface Box {
  readonly kind: Part["type"];
  readonly title: string;
  /** The columns that are modelled in this very box. */
  readonly columns: readonly string[];
  readonly notes: readonly string[];
  readonly columnCount: number;
  readonly children: Part["children"];
  /** Children that the server left unlisted. */
  readonly unlisted: number;
}

/** A box needs its part and two levels below, each of at most 50 children. */
const LIMIT = 2600;

export const outlineInput = (model: string, from?: number) => ({ model, body: { from, limit: LIMIT } });

export async function fetchParts(model: string, from: number | undefined, signal: AbortSignal): Promise<Parts> {
  const { results } = await api().call("structure", outlineInput(model, from), { signal });
  return new Map(results.map((part) => [part.id, part]));
}

/**
 * A sum over one wide product is a set of hidden groups, and is drawn as one box that names the columns beneath it.
 * A hidden tree thus looks like the tree of columns that it is. Nothing, if `parts` does not reach far enough.
 */
export function boxOf(parts: Parts, id: number): Box | undefined {
  const part = parts.get(id);
  if (!part) return undefined;
  const { type, columns, columnCount, childCount, description = [] } = part;
  if (type === "leaf")
    return { kind: type, title: "", columns, notes: description, columnCount, children: [], unlisted: 0 };

  const inner = type === "sum" && childCount === 1 ? parts.get(part.children[0].id) : part;
  const split = inner?.type === "product" ? inner : part;
  if (!inner || split.children.some((child) => !parts.has(child.id))) return undefined;
  const plainLeaves = split.children.flatMap(({ id }) => {
    const child = parts.get(id);
    return split.type === "product" && child?.type === "leaf" && !child.description ? child : [];
  });
  const blended = childCount === 1 ? inner.nodes : childCount;
  const titles = { sum: `Blend of ${blended}`, product: "Independent" };
  return {
    kind: type,
    title: split === part ? titles[type] : `${split.nodes} ${split.nodes === 1 ? "group" : "groups"}`,
    columns: plainLeaves.flatMap((leaf) => leaf.columns),
    notes: [],
    columnCount,
    children: split.children.filter(({ id }) => !plainLeaves.some((leaf) => leaf.id === id)),
    unlisted: split.childCount - split.children.length,
  };
}

/** How many boxes are shown at first: of a small circuit whole, and else of an ensemble with one member open. */
const MOST_BOXES = { whole: 20, oneMember: 40 };
const DEEPEST = 8;

/** The paths of the boxes to open. Of a large blend, only the heaviest member is followed. */
export function openAtFirst(parts: Parts, root: number): Set<string> {
  function unfold(isHeaviestOnly: boolean) {
    const open = new Set<string>();
    const waiting = [{ id: root, path: "", depth: 0 }];
    const most = isHeaviestOnly ? MOST_BOXES.oneMember : MOST_BOXES.whole;
    let boxes = 1;
    for (const { id, path, depth } of waiting) {
      const box = boxOf(parts, id);
      if (!box || depth === DEEPEST || (depth > 0 && boxes + box.children.length > most)) {
        if (isHeaviestOnly) continue;
        return undefined;
      }
      open.add(path);
      boxes += box.children.length;
      const followed =
        isHeaviestOnly && box.children[0]?.weight !== undefined ? box.children.slice(0, 1) : box.children;
      waiting.push(...followed.map((child, i) => ({ id: child.id, path: `${path}/${i}`, depth: depth + 1 })));
    }
    return open;
  }
  return unfold(false) ?? unfold(true) ?? new Set();
}
