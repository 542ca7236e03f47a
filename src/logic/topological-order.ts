import { Fault, type FaultCode } from "../errors.js";
import { type Parents, sortTopologically } from "../numeric/graphs/directed.js";
import { quote, quoteAll } from "../wording.js";

/** Parents before their children, or a fault that names a cycle. */
export function topologicalOrder(
  parents: Parents,
  nodes: readonly { readonly name: string }[],
  code: FaultCode = "invalid-model",
): number[] {
  const sorted = sortTopologically(parents);
  if ("order" in sorted) return sorted.order;
  const names = sorted.cycle.map((member) => nodes[member].name);
  const complaint = names.length === 1 ? `${quote(names[0])} is its own parent` : quoteAll(names.reverse());
  throw new Fault(code, `The graph has a cycle: ${complaint}. Remove one of its arcs.`);
}
