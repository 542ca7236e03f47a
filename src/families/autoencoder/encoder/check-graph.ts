import { Fault } from "../../../errors.js";
import { type Region, type RegionGraph, widthsOf } from "./regions.js";

const MOST_UNITS_A_REGION = 4096;
/** Each region's scope is held as a bit for every variable. */
const MOST_SCOPE_BITS = 2 ** 30;

const isBelow = (end: number) => (x: unknown) => Number.isInteger(x) && Number(x) >= 0 && Number(x) < end;
const isWidth = (x: unknown) => x !== 0 && isBelow(MOST_UNITS_A_REGION + 1)(x);

function isRegion(region: Partial<Record<string, unknown>> | null, place: number, variables: number): boolean {
  const { kind, inputs, width, variables: own } = region ?? {};
  if (!Array.isArray(inputs) || !inputs.every(isBelow(place))) return false;
  if (kind === "sum") return inputs.length > 0 && isWidth(width);
  return kind === "product" && Array.isArray(own) && own.every(isBelow(variables)) && own.length + inputs.length > 0;
}

/** What a file says is a graph, once it is known to be a smooth and decomposable circuit over all the variables. */
export function checkGraph(given: { leaves: unknown; regions: unknown }, variables: number): RegionGraph {
  const broken = (what: string) => new Fault("invalid-model", `The autoencoder's regions ${what}.`);
  const { leaves, regions } = given;
  const isList = Array.isArray(regions) && regions.length > 0 && regions.length * variables < MOST_SCOPE_BITS;
  if (
    !isList ||
    variables > 2 ** 24 ||
    !isWidth(leaves) ||
    !regions.every((region, i) => isRegion(region, i, variables))
  ) {
    throw broken("are malformed");
  }
  const graph = { leaves: Number(leaves), regions: regions as Region[] };
  const widths = widthsOf(graph);
  const scopes: bigint[] = [];
  for (const [i, region] of graph.regions.entries()) {
    const below = region.inputs.map((input) => scopes[input]);
    if (region.kind === "sum") {
      if (below.some((scope) => scope !== below[0])) throw broken("mix different variables");
      scopes.push(below[0]);
      continue;
    }
    if (region.inputs.some((input) => widths[input] !== widths[i])) throw broken("multiply different widths");
    let scope = 0n;
    for (const factor of [...below, ...region.variables.map((variable) => 1n << BigInt(variable))]) {
      if (scope & factor) throw broken("multiply a variable by itself");
      scope |= factor;
    }
    scopes.push(scope);
  }
  const root = regions.length - 1;
  const used = new Set(graph.regions.flatMap(({ inputs }) => inputs));
  const isWhole = scopes[root] === (1n << BigInt(variables)) - 1n && used.size === root;
  if (!isWhole || widths[root] !== 1 || graph.regions[root].kind !== "sum")
    throw broken("do not end in one sum over everything");
  return graph;
}
