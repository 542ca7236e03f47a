// The constraints of a structured network as Shen's structured_bn keeps them: an index in JSON, and the files that it names.
import { posix } from "node:path";
import { binaryColumnsFor } from "../../circuit/formats/psdd/psdd.js";
import { checkColumns } from "../../data/check-columns.js";
import { isRecord } from "../../data/records.js";
import { Fault } from "../../errors.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { storeClusters } from "../../logic/clusters/stored-clusters.js";
import { StructuredNetwork } from "../../logic/clusters/structured-network.js";
import { readJsonFile } from "../../model/files/json-file.js";
import type { ImportRequest, ModelFormat } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { counted, quote } from "../../wording.js";
import { filesInTar, isTar } from "./archive.js";
import { type Archive, faultInCluster, readConditional } from "./archive-cluster.js";
import { compileClusters } from "./compile.js";

/** For the try at a joint circuit, which an import can do without. */
const JOINT = { nodes: 1_000_000, seconds: 20 };

function namesIn(value: unknown, what: string): string[] {
  const isList = Array.isArray(value) && value.every((name) => typeof name === "string");
  if (isList && new Set(value).size === value.length) return value;
  throw new Fault("invalid-model", `In the archive's index, ${what} must be a list of names, with none twice.`);
}

function readNetwork(archive: Archive, listed: unknown): StructuredNetwork {
  if (!Array.isArray(listed) || !listed.every(isRecord)) {
    throw new Fault("invalid-model", `In the archive's index, "clusters" must be a list of objects.`);
  }
  const names = namesIn(
    listed.map((cluster) => cluster.cluster_name),
    'the clusters\' "cluster_name"',
  );
  const positions = new Map(names.map((name, at) => [name, at]));
  const variableNames = [...archive.variables.keys()];
  const owners = new Int32Array(variableNames.length).fill(-1);
  const clusters = names.map((name, at) => {
    const lookUp = (field: string, known: ReadonlyMap<string, number>) =>
      namesIn(listed[at][field] ?? [], `the "${field}" of ${quote(name)}`).map((own) => {
        if (!known.has(own)) throw faultInCluster(name, `"${field}" lists ${quote(own)}, which is unknown`);
        return known.get(own) as number;
      });
    const variables = lookUp("variables", archive.variables);
    for (const own of variables) {
      if (owners[own] >= 0) throw faultInCluster(name, `${quote(variableNames[own])} is in another cluster too`);
      owners[own] = at;
    }
    return { name, variables, parents: lookUp("parents", positions) };
  });
  if (owners.includes(-1)) {
    throw new Fault("invalid-model", `The variable ${quote(variableNames[owners.indexOf(-1)])} is in no cluster.`);
  }

  let held = 0;
  const conditionals = clusters.map(({ name, variables, parents }, at) => {
    const conditional = readConditional(archive, name, listed[at].constraint);
    if (conditional.variables.length !== variables.length || conditional.variables.some((own) => owners[own] !== at)) {
      throw faultInCluster(name, '"then_vtree" must have just the variables of the cluster');
    }
    const stray = conditional.parents.find((own) => !parents.includes(owners[own]));
    if (stray !== undefined)
      throw faultInCluster(name, `"if" reads ${quote(variableNames[stray])}, which no parent has`);
    const { psdds } = conditional;
    held += psdds.size + psdds.firstOf(psdds.size) + psdds.vtree.leaves.length;
    archive.budget.hold(held);
    return conditional;
  });
  return new StructuredNetwork(archive.arities, clusters, conditionals);
}

function read({ files, metadata, warn, checkCancelled }: ImportRequest): StoredModel {
  if (files.length !== 1) throw new Fault("invalid-model", `An sbn-archive is one file, not ${files.length}.`);
  const contents = filesInTar(files[0]);
  // macOS adds a hidden twin of each file.
  const indexes = [...contents].filter(([path]) => path.endsWith(".json") && !posix.basename(path).startsWith("._"));
  if (indexes.length !== 1) {
    throw new Fault(
      "invalid-model",
      `The archive must have one .json file, which lists the clusters, not ${indexes.length}.`,
    );
  }
  const [[indexPath, bytes]] = indexes;
  const index = readJsonFile([{ bytes }], "structured network's index");
  const names = namesIn(index.variables, '"variables"');
  if (index.domain !== undefined && !(Array.isArray(index.domain) && index.domain.every((own) => own === "Boolean"))) {
    throw new Fault("invalid-model", `In the archive's index, "domain" must be Boolean for every variable.`);
  }
  const stated =
    metadata.columns ?? checkColumns(names.map((name) => ({ name, type: "categorical", categories: ["0", "1"] })));
  const columns = binaryColumnsFor(names.length, stated, "archive");

  const archive: Archive = {
    fileAt: (path) => contents.get(posix.join(posix.dirname(indexPath), path)),
    variables: new Map(names.map((name, variable) => [name, variable])),
    arities: names.map(() => 2),
    incomplete: [],
    budget: new Budget("the archive's constraints", "Send fewer or smaller clusters.", { checkCancelled }),
  };
  const network = readNetwork(archive, index.clusters);
  archive.budget.close();
  const { incomplete } = archive;
  if (incomplete.length > 0) {
    warn(
      `In ${counted(incomplete.length, "cluster")}, such as ${quote(incomplete[0])}, some states of the parents satisfy no "if". ` +
        "There the cluster's variables are all 0.",
    );
  }
  const stored = storeClusters(network, columns);
  try {
    return compileClusters(network, stored, { ...JOINT, checkCancelled }).model;
  } catch (error) {
    if (!isOverrun(error)) throw error;
    warn("The network is too wide to compile quickly, so it answers from its clusters. `compile` tries harder.");
    return stored;
  }
}

export const archiveFormat: ModelFormat = { recognises: (files) => files.length === 1 && isTar(files[0]), read };
