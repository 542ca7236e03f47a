import { binaryColumnsFor } from "../../circuit/formats/psdd/psdd.js";
import { headerOf, withVtree } from "../../circuit/formats/psdd/vtree.js";
import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import { Budget } from "../../logic/budget.js";
import { fromSdd } from "../../logic/psdd/from-sdd.js";
import { Psdds } from "../../logic/psdd/psdds.js";
import { toCircuit } from "../../logic/psdd/to-circuit.js";
import { type Compiled, compileSmall, vtreeFor } from "../../logic/rules/compile-small.js";
import { readDimacs } from "../../logic/rules/dimacs.js";
import { constraintsOf } from "../../logic/rules/read-rules.js";
import { readSdd } from "../../logic/sdd/sdd-text.js";
import { FALSE, Sdds } from "../../logic/sdd/sdds.js";
import { faultInFile, textFile } from "../../model/files/text-file.js";
import type { ImportRequest, ModelFormat } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { counted } from "../../wording.js";
import { diagramFile, storeContradiction, storeWithRules } from "./stored-rules.js";

function budgetFor({ checkCancelled }: ImportRequest): Budget {
  return new Budget("the formula", "Send a .vtree that suits it, or a smaller formula.", { checkCancelled });
}

/** The distribution that is uniform over the models. */
function uniformModel(compiled: Compiled, columns: readonly Column[], { warn }: ImportRequest): StoredModel {
  const { sdds, root } = compiled;
  if (root === FALSE) {
    warn("The formula is unsatisfiable. Its model-count is 0, and it answers nothing else.");
    return storeContradiction(columns, compiled);
  }
  const psdds = new Psdds(sdds.vtree, sdds.arities, sdds.budget);
  const circuit = toCircuit(psdds, fromSdd(psdds, sdds, root).node, columns);
  return storeWithRules(circuit, compiled, [], { closedColumns: columns.map(({ name }) => name) });
}

function readFormula(request: ImportRequest, form: "cnf" | "dnf"): StoredModel {
  const { files, metadata, warn } = request;
  const { file, vtree } =
    files.length === 1 ? { file: textFile(files[0], `.${form}`), vtree: undefined } : withVtree(files, `.${form}`);
  if (file.bytes.length > limitsInForce.modelTextBytes) {
    throw new Fault("limit-exceeded", "The formula is too large: its text is over the limit modelTextBytes.");
  }
  const dimacs = readDimacs(new TextDecoder().decode(file.bytes), (complaint, line) =>
    faultInFile(file, complaint, line),
  );
  const { variables = 0, declaredClauses, clauses } = dimacs;
  if (variables < 1 || variables > limitsInForce.tableColumns) {
    throw faultInFile(file, `it needs a header such as "p cnf 3 2", with 1 to ${limitsInForce.tableColumns} variables`);
  }
  if (vtree && vtree.leaves.length !== variables) {
    throw faultInFile(file, `it has ${counted(variables, "variable")}, but its vtree has ${vtree.leaves.length}`);
  }
  if (declaredClauses !== clauses.length) {
    warn(`The header promises ${counted(declaredClauses ?? 0, "clause")}, but the file has ${clauses.length}.`);
  }
  const isStatedDnf = form === "dnf" || dimacs.form === "dnf";
  const isDnf = isStatedDnf || files.some(({ name = "" }) => /\.dnf(\.gz)?$/i.test(name));
  if (isDnf && !isStatedDnf) warn('The header says "cnf", but the file was read as a DNF because of its name.');

  const columns = binaryColumnsFor(variables, metadata.columns, "formula");
  const arities = columns.map(() => 2);
  const budget = budgetFor(request);
  // A DNF is the negation of the CNF that has its literals negated.
  const constraints = constraintsOf({ form: "cnf", clauses }, "the file", (number) => ({
    op: "in",
    variable: number - 1,
    states: [isDnf ? 0 : 1],
  }));
  const { sdds, root } = compileSmall(
    constraints,
    vtree ?? vtreeFor(constraints, arities, budget),
    arities,
    budget,
    !vtree,
  );
  return uniformModel({ sdds, root: isDnf ? sdds.not(root) : root }, columns, request);
}

export const cnfFormat: ModelFormat = {
  recognises: (files) => files.some((file) => /^p\s+[cd]nf\s/.test(headerOf(file))),
  read: (request) => readFormula(request, "cnf"),
};

/** For the DNF files that open with "p cnf", as the SDD package's do. */
export const dnfFormat: ModelFormat = { recognises: () => false, read: (request) => readFormula(request, "dnf") };

export const sddFormat: ModelFormat = {
  recognises: (files) => files.some((file) => /^sdd\s+\d/.test(headerOf(file))),
  read(request) {
    const { file, vtree } = withVtree(request.files, ".sdd");
    const columns = binaryColumnsFor(vtree.leaves.length, request.metadata.columns);
    const arities = columns.map(() => 2);
    const sdds = new Sdds(vtree, arities, budgetFor(request));
    return uniformModel({ sdds, root: readSdd(file, sdds) }, columns, request);
  },
  write: (stored) => diagramFile(stored, "sdd"),
};

/** The other half of a diagram's export. */
export const sddVtreeFormat: ModelFormat = { ...sddFormat, write: (stored) => diagramFile(stored, "vtree") };
