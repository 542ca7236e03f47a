import { createHash, type Hash } from "node:crypto";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { Fault } from "../../errors.js";
import type { Coder, CodingModel } from "../../model/capabilities/coder.js";
import type { Model, StoredModel } from "../../model/model.js";
import { quote } from "../../wording.js";
import { CircuitCoder } from "./circuit-coder.js";
import { MaxNetwork } from "./max-network.js";
import { CIRCUIT_CODE_KINDS, type CircuitCodeKind, isSubset, type NodeSubset } from "./positions.js";

export interface CodeOptions extends NodeSubset {
  readonly kind?: string;
  readonly codeLayout?: string;
}

const networks = new WeakMap<CircuitModel, MaxNetwork>();
const digests = new WeakMap<StoredModel, string>();

export function maxNetworkOf(model: CircuitModel): MaxNetwork {
  let network = networks.get(model);
  if (!network) {
    network = new MaxNetwork(model.circuit.source);
    networks.set(model, network);
    model.extras.push(network);
  }
  return network;
}

function addModel(hash: Hash, { columns, arrays, parts }: StoredModel): Hash {
  hash.update(JSON.stringify(columns));
  for (const name of Object.keys(arrays).sort()) hash.update(name).update(arrays[name]);
  for (const name of Object.keys(parts).sort()) addModel(hash, parts[name]);
  return hash;
}

/** The kind, and a digest of what the model's own file holds. So it survives an export, and tells nothing new. */
function layoutOf({ stored }: Model, kind: string, { selection = "" }: Coder): string {
  const digest = digests.get(stored) ?? addModel(createHash("sha256"), stored).digest("hex");
  digests.set(stored, digest);
  return `${kind}:${createHash("sha256").update(digest).update(selection).digest("hex").slice(0, 16)}`;
}

export function otherLayout(given: unknown, expected: string): string {
  return (
    `These codes have the layout ${quote(given)}, but ${quote(expected)} was expected. ` +
    "Decode them with the model version, the kind and the nodes that encoded them."
  );
}

/** The coder that a request asks for: of its `kind`, or else that of its `codeLayout`, or else the model's first. */
export function chooseCoder(model: Model, options: CodeOptions, context: Context): { coder: Coder; layout: string } {
  const own = (model as Partial<CodingModel>).codeKinds ?? [];
  const kinds: readonly string[] = [...own, ...("circuit" in model ? CIRCUIT_CODE_KINDS : [])];
  const kind = options.kind ?? kinds.find((kind) => options.codeLayout?.startsWith(`${kind}:`)) ?? kinds[0];
  if (!kinds.includes(kind)) {
    throw new Fault("invalid-request", `This model has no code of kind ${quote(kind)}. It has: ${kinds.join(", ")}.`);
  }
  if (own.includes(kind) && isSubset(options)) {
    const message = `A code of kind ${kind} has no nodes to choose among. Leave out \`nodes\`, \`minColumns\` and \`maxColumns\`.`;
    throw new Fault("invalid-request", message);
  }
  const coder = own.includes(kind)
    ? (model as CodingModel).coder(kind, options as never, context)
    : new CircuitCoder(maxNetworkOf(model as CircuitModel), kind as CircuitCodeKind, options, context.checkCancelled);
  const layout = layoutOf(model, kind, coder);
  if ((options.codeLayout ?? layout) !== layout)
    throw new Fault("invalid-request", otherLayout(options.codeLayout, layout));
  return { coder, layout };
}
