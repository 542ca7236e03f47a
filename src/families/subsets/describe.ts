import { record } from "../../data/records.js";
import type { JsonObject } from "../../model/model.js";
import { marginalsOf } from "./basket-pass.js";
import type { Choices } from "./hierarchy.js";
import type { Item } from "./items.js";

/** The hierarchy in brackets, and as a flat list from the top down: a chain of items would nest too deeply for JSON. */
export function describeHierarchy(model: Choices, items: readonly Item[]): JsonObject {
  const { vtree, groups, root } = model.hierarchy;
  const { picks } = marginalsOf(model);
  const nodes: { id: string | number; text: string; items: number; meanPicks: number }[] = [];
  for (const [item, { column }] of items.entries()) {
    nodes[vtree.leaves[item]] = { id: column.name, text: column.name, items: 1, meanPicks: picks[item] };
  }
  const listed = groups.map(({ node, left, right }, i) => {
    const [a, b] = [nodes[left], nodes[right]];
    const id = groups.length - 1 - i;
    const totals = { items: a.items + b.items, meanPicks: a.meanPicks + b.meanPicks };
    nodes[node] = { id, text: `(${a.text}, ${b.text})`, ...totals };
    return { group: id, parts: [a.id, b.id], ...totals };
  });
  return { hierarchy: nodes[root].text, groups: listed.reverse() };
}

/** Adding one number to every weight changes nothing, so they are given with a mean of 0. */
export function describeWeights(logWeights: Float64Array, items: readonly Item[]): JsonObject {
  const mean = logWeights.reduce((total, weight) => total + weight / items.length, 0);
  return { logWeights: record(items.map(({ column }, item) => [column.name, logWeights[item] - mean])) };
}
