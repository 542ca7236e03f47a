// One cluster of an archive: "if this holds of the parents, then that holds of the cluster", each as a .sdd file.
import { readVtree } from "../../circuit/formats/psdd/vtree.js";
import { isRecord } from "../../data/records.js";
import { Fault } from "../../errors.js";
import type { Budget } from "../../logic/budget.js";
import { type Case, ConditionalPsdd } from "../../logic/psdd/conditional.js";
import { normaliser } from "../../logic/psdd/from-sdd.js";
import { Psdds } from "../../logic/psdd/psdds.js";
import { readSdd } from "../../logic/sdd/sdd-text.js";
import { FALSE, Sdds, TRUE } from "../../logic/sdd/sdds.js";
import { rootOf, type Vtree, VtreeBuilder } from "../../logic/vtree.js";
import { type TextFile, textFile } from "../../model/files/text-file.js";
import { quote } from "../../wording.js";

export interface Archive {
  /** By path from the index's folder. */
  fileAt(path: string): Uint8Array | undefined;
  readonly variables: ReadonlyMap<string, number>;
  readonly arities: readonly number[];
  readonly budget: Budget;
  /** The clusters read so far whose conditions leave out some states of the parents. */
  readonly incomplete: string[];
}

/** The conditions or the consequences, whose files number their variables in their own way. */
interface Side {
  readonly vtree: Vtree;
  /** The network's variable for each of the vtree's. */
  readonly variables: readonly number[];
  readonly files: readonly TextFile[];
}

export function faultInCluster(name: string, complaint: string): Fault {
  return new Fault("invalid-model", `In the cluster ${quote(name)}: ${complaint}.`);
}

function readSide(archive: Archive, name: string, constraint: Record<string, unknown>, side: "if" | "then"): Side {
  function fileNamed(path: unknown, field: string, role: string): TextFile {
    if (typeof path !== "string") throw faultInCluster(name, `"${field}" must give a path for each ${role} file`);
    const bytes = archive.fileAt(path);
    if (!bytes) throw faultInCluster(name, `the archive has no file ${quote(path)}`);
    return textFile({ name: path, bytes }, role);
  }
  const [paths, mapping] = [constraint[side], constraint[`${side}_variable_mapping`]];
  if (!Array.isArray(paths)) throw faultInCluster(name, `"${side}" must list .sdd files`);
  const vtree = readVtree(fileNamed(constraint[`${side}_vtree`], `${side}_vtree`, ".vtree"));
  const entries = isRecord(mapping) ? Object.entries(mapping) : [];
  const byNumber = new Map(entries.map(([variable, number]) => [number, archive.variables.get(variable)]));
  const variables = vtree.leaves.map((_, own) => byNumber.get(own + 1) ?? -1);
  if (variables.includes(-1)) {
    const number = variables.indexOf(-1) + 1;
    throw faultInCluster(name, `"${side}_variable_mapping" must give the number ${number} to one of "variables"`);
  }
  return { vtree, variables, files: paths.map((path) => fileNamed(path, side, ".sdd")) };
}

function formulasOf({ vtree, variables, files }: Side, into: Sdds): number[] {
  const local = new Sdds(vtree, new Array(variables.length).fill(2), into.budget);
  return files.map((file) => local.copyTo(into, readSdd(file, local), (own) => variables[own]));
}

/** Uniform over what each context allows. Every state of the parents needs a case, so where no condition holds, all is off. */
export function readConditional(archive: Archive, name: string, constraint: unknown): ConditionalPsdd {
  if (!isRecord(constraint) || constraint.type !== "SDD") {
    throw faultInCluster(name, 'it needs a "constraint" of the "type" SDD');
  }
  const own = readSide(archive, name, constraint, "then");
  const isRoot = constraint.if === undefined || (Array.isArray(constraint.if) && constraint.if.length === 0);
  const given = isRoot ? undefined : readSide(archive, name, constraint, "if");
  if (own.files.length !== (given?.files.length ?? 1)) {
    throw faultInCluster(name, '"then" must list one file for each of "if", or just one if there is none');
  }
  if (given && new Set([...own.variables, ...given.variables]).size < own.variables.length + given.variables.length) {
    throw faultInCluster(name, '"if" and "then" share a variable');
  }

  const builder = new VtreeBuilder();
  const graft = ({ vtree, variables }: Side) =>
    builder.graft(rootOf(vtree), (at) => {
      const node = vtree.nodes[at];
      return "left" in node ? node : { variable: variables[node.variable] };
    });
  const place = graft(own);
  if (given) builder.join(graft(given), place);
  const vtree = builder.finish();
  const sdds = new Sdds(vtree, archive.arities, archive.budget);
  const psdds = new Psdds(vtree, archive.arities, archive.budget);
  const uniform = normaliser(psdds, sdds);

  const contexts = given ? formulasOf(given, sdds) : [TRUE];
  const cases: Case[] = [];
  let covered = FALSE;
  for (const [i, space] of formulasOf(own, sdds).entries()) {
    const context = contexts[i];
    if (context === FALSE) continue;
    if (space === FALSE) throw faultInCluster(name, `${own.files[i].label} allows no state at all`);
    if (sdds.and(covered, context) !== FALSE) {
      throw faultInCluster(name, `${given?.files[i].label} overlaps an earlier condition`);
    }
    covered = sdds.or(covered, context);
    cases.push({ context, node: uniform(space, place).node });
  }
  if (covered !== TRUE) {
    const off = sdds.all(own.variables.map((variable) => sdds.literal(variable, 0)));
    cases.push({ context: sdds.not(covered), node: uniform(off, place).node });
    archive.incomplete.push(name);
  }
  return new ConditionalPsdd(sdds, psdds, cases);
}
