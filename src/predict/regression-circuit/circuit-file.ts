import { binaryColumns } from "../../circuit/formats/psdd/psdd.js";
import { bodyOf, headerOf, type Vtree, withVtree } from "../../circuit/formats/psdd/vtree.js";
import { type Placed, VtreeAssembler } from "../../circuit/formats/psdd/vtree-assembler.js";
import { Fault } from "../../errors.js";
import { faultInFile, type Line, openingOf, type TextFile } from "../../model/files/text-file.js";
import type { ImportRequest, ModelFile, ModelFormat } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { counted, quote } from "../../wording.js";
import type { PredictorHead } from "../head.js";
import { applyMetadata, codeLabels } from "../import-metadata.js";
import type { Gate } from "./gates.js";
import { checkLogic, LARGEST_WEIGHT, storeGates } from "./stored-gates.js";

/** The authors' own files spell it "Logisitic". */
const TITLE = /^(logisi?tic|regression)\b/i;

function isCircuitFile(file: ModelFile): boolean {
  const header = headerOf(file);
  return TITLE.test(header) && /^\w+\s+circuit\b/i.test(header);
}

/** Some regression circuits are headed "Logistic Circuit", and say what they are only in a comment. */
function isRegression(file: ModelFile): boolean {
  return /^(c[ \t]+)?regression circuit\s*$/im.test(openingOf(file));
}

/** Reads the lines in turn. The first one, always a literal, settles how many outputs there are. */
class GateReader {
  readonly lineOf = new Map<Gate, number>();
  readonly assembler: VtreeAssembler<Gate>;
  private zeros: number[] = [];

  constructor(vtree: Vtree) {
    this.assembler = new VtreeAssembler<Gate>(
      vtree,
      (feature) => ({ type: "literal", feature, states: [0, 1], weights: this.zeros }),
      (children) => ({ type: "and", children, weights: this.zeros }),
    );
  }

  weights(line: Line): number[] {
    if (this.zeros.length === 0) this.zeros = new Array(Math.max(line.wordsLeft, 1)).fill(0);
    return this.zeros.map((_, output) => {
      const weight = line.real(`parameter ${output + 1} of ${this.zeros.length}`);
      if (Math.abs(weight) >= LARGEST_WEIGHT) throw line.fault(`the parameter ${weight} is too large`);
      return weight;
    });
  }

  literal(line: Line, state: number): Placed {
    const written = line.integer("the variable");
    const weights = this.weights(line);
    return this.assembler.terminal(line, written, (feature) => ({
      type: "literal",
      feature,
      states: [state],
      weights,
    }));
  }

  decision(line: Line): Placed {
    const count = line.integer("the number of elements");
    if (count < 1) throw line.fault("a gate needs at least one element");
    const elements: Placed[] = [];
    while (elements.length < count) {
      elements.push(
        this.assembler.element(line, (children) => ({ type: "and", children, weights: this.weights(line) })),
      );
    }
    if (count === 1) return elements[0];
    return this.assembler.decision(elements, (children) => {
      const gate: Gate = { type: "or", children, weights: this.zeros };
      this.lineOf.set(gate, line.number);
      return gate;
    });
  }
}

function readGates(file: TextFile, vtree: Vtree) {
  const reader = new GateReader(vtree);
  let biases: number[] | undefined;
  for (const line of bodyOf(file, TITLE, "Logistic Circuit")) {
    if (biases) throw line.fault("nothing may follow the line of biases");
    const type = line.word("its type");
    if (type === "B") biases = reader.weights(line);
    else if (type === "D") reader.assembler.define(line, () => reader.decision(line));
    else if (type === "T" || type === "F")
      reader.assembler.define(line, () => reader.literal(line, Number(type === "T")));
    else throw line.fault(`a line's type is T, F, D or B, not ${quote(type)}`);
    line.end();
  }
  const gates = reader.assembler.finish();
  if (gates.length === 0) throw faultInFile(file, "it lists no nodes");
  if (!biases) throw faultInFile(file, "it must end with a line of biases, B. Check that it was not cut short");
  return { gates, biases, lineOf: reader.lineOf };
}

function readCircuitFile({ files, metadata }: ImportRequest, link: "identity" | "logistic"): StoredModel {
  const { file, vtree } = withVtree(files, ".circuit");
  const { gates, biases, lineOf } = readGates(file, vtree);
  const single = link === "logistic" ? "1" : (metadata.target ?? "y");
  const unnamed: PredictorHead = {
    features: binaryColumns(vtree.leaves.length),
    outputs: biases.length === 1 ? [single] : codeLabels(biases.length),
    link: { name: link },
  };
  const head = applyMetadata(unnamed, metadata);
  for (const feature of head.features) {
    if (feature.type !== "categorical" || feature.categories.length === 2) continue;
    const given = counted(feature.categories.length, "label");
    throw new Fault(
      "invalid-model",
      `"metadata.columns" gives ${quote(feature.name)} ${given}, but it is false or true.`,
    );
  }
  const complaint = "the gate must be deterministic, but its elements cannot be shown to exclude each other";
  checkLogic(head.features, gates, (gate) => faultInFile(file, complaint, lineOf.get(gates[gate])));
  return storeGates(head, { partitions: head.features.map(() => ({ isOrdered: false, marks: [1] })), gates, biases });
}

export const regressionCircuitFormat: ModelFormat = {
  recognises: (files) => files.some((file) => isCircuitFile(file) && isRegression(file)),
  read: (request) => readCircuitFile(request, "identity"),
};

/** With several outputs, each is a class against the rest, under a sigmoid of its own. */
export const logisticCircuitFormat: ModelFormat = {
  recognises: (files) => files.some((file) => isCircuitFile(file) && !isRegression(file)),
  read: (request) => readCircuitFile(request, "logistic"),
};
