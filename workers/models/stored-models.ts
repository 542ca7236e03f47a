import { createHash } from "node:crypto";
import { kinds } from "../../openapi/features/index.js";
import { foldColumns } from "../../src/data/tensors/tensor.js";
import { Fault, isFault } from "../../src/errors.js";
import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import type { ModelFacts, ModelKind, StoredModel } from "../../src/model/model.js";
import type { StagedModel } from "../../store/models/records.js";
import type { Store } from "../../store/store.js";
import { entryNamed } from "../task.js";
import type { OpenModel } from "./model-cache.js";

const plainKinds = kinds.filter(({ part }) => !part);

function kindOf({ kind, parts }: StoredModel): Promise<ModelKind> {
  const byPart = kinds.find(({ name, part }) => name === kind && part && Object.hasOwn(parts, part));
  return (byPart ?? entryNamed(plainKinds, kind)).load();
}

/** The one way into the registry: inspects a model and writes its file. The main thread then gives it a version. */
export async function stageModel(
  store: Store,
  blob: string,
  model: StoredModel,
  history: Pick<StagedModel, "metrics" | "lineage" | "privacy">,
): Promise<StagedModel> {
  const facts = (await kindOf(model)).inspect(model);
  if (model.columns.some(({ type }) => type === "graph") && !facts.capabilities.includes("labelled-graphs")) {
    throw new Fault("invalid-model", `A model of the kind ${model.kind} cannot have a column of graphs.`);
  }
  const bytes = encodeModel(model);
  const file = await store.chunks.writeBytes(blob, bytes);
  return { kind: model.kind, columns: foldColumns(model.columns), facts, file, sha256: sha256(bytes), ...history };
}

export async function readModel(store: Store, id: string): Promise<{ stored: StoredModel; facts: ModelFacts }> {
  const version = await store.models.get(id);
  const bytes = await store.chunks.readBytes(version.file).catch((error) => {
    if (!isFault(error, "corrupt-data")) throw error;
  });
  // Kernels trust what was inspected, so the bytes must be exactly those.
  if (bytes && sha256(bytes) === version.sha256) return { stored: decodeModel(bytes), facts: version.facts };
  // A model that was deleted while we read it is not damaged: this throws `not-found`.
  await store.models.get(id);
  throw new Fault("corrupt-data", `The stored file of ${id} is damaged. Train or import the model again.`);
}

export async function openModel(store: Store, id: string): Promise<OpenModel> {
  const { stored, facts } = await readModel(store, id);
  const kind = await kindOf(stored);
  return { model: kind.open(stored, facts), capabilities: facts.capabilities };
}

function sha256(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}
