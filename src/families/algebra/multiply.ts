import { type Circuit, edgeCount, unitCount } from "../../circuit/circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { Budget, isOverrun } from "../../logic/budget.js";
import { type Binding, bindingsOf, readCircuit } from "../../logic/psdd/from-circuit.js";
import { fromSdd } from "../../logic/psdd/from-sdd.js";
import { multiply as multiplyPsdds } from "../../logic/psdd/multiply.js";
import { Psdds, type Weighted } from "../../logic/psdd/psdds.js";
import { commonVtree, outlineOf } from "../../logic/psdd/recover-vtree.js";
import { toCircuit } from "../../logic/psdd/to-circuit.js";
import { compileRules } from "../../logic/rules/compile-rules.js";
import { type Domain, domainOf } from "../../logic/rules/domain.js";
import { type Rule, readRules } from "../../logic/rules/read-rules.js";
import { Sdds } from "../../logic/sdd/sdds.js";
import type { Vtree } from "../../logic/vtree.js";
import type { CompileOptions } from "../../model/capabilities/compile.js";
import type { Learned } from "../../model/learner.js";
import type { ModelRun } from "../../model/operation.js";
import { quote, quoteAll } from "../../wording.js";
import { allowanceOf, TO_REBUILD } from "./allowance.js";

export interface MultiplyOptions extends CompileOptions {
  readonly other?: CircuitModel;
  readonly rules?: readonly Rule[];
}

interface Operand {
  readonly circuit: Circuit;
  readonly bindings: readonly Binding[];
}

/** The models as functions in one store. */
interface Aligned {
  readonly psdds: Psdds;
  readonly factors: readonly Weighted[];
}

const ADVICE = 'Raise "maxNodes" or "timeLimitSeconds", or use smaller models and rules over fewer columns.';

/** The first model's columns, then those that only the other has. */
function columnsOf(models: readonly CircuitModel[]): Column[] {
  const byName = new Map<string, Column>();
  for (const column of models.flatMap(({ circuit }) => circuit.columns)) {
    const first = byName.get(column.name) ?? column;
    byName.set(column.name, first);
    const [labels, own] = [new Set(domainOf(first).labels), domainOf(column).labels];
    if (own.some((label) => labels.has(label))) continue;
    throw new Fault(
      "invalid-request",
      `Column ${quote(column.name)} has ${quoteAll([...labels])} in this model and ${quoteAll(own)} in the other. ` +
        "Values are matched by name, so they need one in common.",
    );
  }
  return [...byName.values()];
}

function outlineOfOperand({ circuit, bindings }: Operand, skipped?: ReadonlySet<number>) {
  return outlineOf(circuit, (column) => (skipped?.has(bindings[column].variable) ? -1 : bindings[column].variable));
}

function storeFor(vtree: Vtree, domains: readonly Domain[], budget: Budget): Psdds {
  const psdds = new Psdds(
    vtree,
    domains.map(({ labels }) => labels.length),
    budget,
  );
  // Once it is known, multiplying by it takes one step.
  psdds.one(psdds.top);
  return psdds;
}

/** For two models whose trees disagree: rebuilds the smaller on the tree of the larger. */
function realigned(operands: readonly Operand[], domains: readonly Domain[], budget: Budget): Aligned {
  const [larger, smaller] = [...operands].sort((a, b) => edgeCount(b.circuit) - edgeCount(a.circuit));
  const placed = new Set(larger.bindings.map(({ variable }) => variable));
  try {
    const vtree = commonVtree([outlineOfOperand(larger), outlineOfOperand(smaller, placed)], budget) as Vtree;
    const psdds = storeFor(vtree, domains, budget);
    return {
      psdds,
      factors: [larger, smaller].map((own) => readCircuit(psdds, own.circuit, own.bindings, own === smaller)),
    };
  } catch (error) {
    if (!isOverrun(error)) throw error;
    const complaint =
      "The two models have incompatible vtrees: they split the columns that they share in different ways.";
    throw new Fault("unsupported-operation", `${complaint} ${error.message}`);
  }
}

export function multiply(model: CircuitModel, options: MultiplyOptions, context: Context): ModelRun {
  const { other, rules = [] } = options;
  if (!other && rules.length === 0) {
    throw new Fault("invalid-request", 'Send "other", the name of a model to multiply by, or some "rules", or both.');
  }
  const obstacle = other?.whyNot?.("multipliable");
  if (obstacle) throw new Fault("unsupported-operation", `The other model cannot be multiplied. ${obstacle}`);
  const models = other ? [model, other] : [model];
  const columns = columnsOf(models);
  const domains = columns.map(domainOf);
  const constraints = readRules(rules, domains);

  function align(): Aligned & { rebuilt: boolean } {
    const operands = models.map(({ circuit: { source } }) => ({
      circuit: source,
      bindings: bindingsOf(source, domains),
    }));
    const budget = new Budget("the product", ADVICE, allowanceOf(options, context));
    const vtree = commonVtree(
      operands.map((own) => outlineOfOperand(own)),
      budget,
    );
    if (!vtree) {
      const short = new Budget("them on one vtree", ADVICE, allowanceOf(options, context, TO_REBUILD));
      return { ...realigned(operands, domains, short), rebuilt: true };
    }
    const psdds = storeFor(vtree, domains, budget);
    return {
      psdds,
      factors: operands.map(({ circuit, bindings }) => readCircuit(psdds, circuit, bindings)),
      rebuilt: false,
    };
  }

  function finish(): Learned {
    const { psdds, factors, rebuilt } = align();
    let product = factors.reduce((a, b) => multiplyPsdds(psdds, a, b));
    if (product.node < 0)
      throw new Fault("invalid-request", "The product is empty: no row is possible in both models.");
    if (constraints.length > 0) {
      const sdds = new Sdds(psdds.vtree, psdds.arities, psdds.budget);
      product = multiplyPsdds(psdds, product, fromSdd(psdds, sdds, compileRules(sdds, constraints)));
      if (product.node < 0)
        throw new Fault("invalid-request", "The product is empty: no possible row keeps the rules.");
    }
    const circuit = toCircuit(psdds, product.node, columns);
    const leftOut = new Set(models.flatMap(({ stored }) => stored.leftOut));
    for (const { name } of columns) leftOut.delete(name);
    return {
      model: storeCircuit(circuit, [...leftOut]),
      metrics: {
        logPartitionFunction: models.reduce((log, { logTotal }) => log + logTotal, product.logConstant),
        rebuilt,
        edges: edgeCount(circuit),
        nodes: unitCount(circuit),
      },
    };
  }
  return { add() {}, finish };
}
