import { type Circuit, edgeCount, unitCount } from "../../circuit/circuit.js";
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { type Fold, fingerprint, restoreFolds, storeFolds } from "../../circuit/folds.js";
import type { CircuitModel } from "../../circuit/kind.js";
import { warnOfNormalising, withNormalisedLeaves } from "../../circuit/normalisation.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { blankRow, gapsOf, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import type { Learned } from "../../model/learner.js";
import type { ModelRun } from "../../model/operation.js";
import { clamp, countBelow, indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { completeByDescent } from "../../query/completion.js";
import type { ReadingOptions } from "../../query/rows.js";
import { logMarginalsOf } from "../../train/circuit-optimiser.js";
import { counted } from "../../wording.js";
import { NewRows } from "../update/new-rows.js";
import { type Ranked, rankEdges } from "./choose-edges.js";
import { edgeFlows } from "./flows.js";
import { prune } from "./prune.js";
import { fullUnits } from "./support.js";

interface CompressOptions extends ReadingOptions {
  readonly maxEdges?: number;
  readonly share?: number;
  readonly maxLoss?: number;
  readonly keepSupport?: boolean;
}

/** The thresholds to search between. Above 1, every edge that can go is gone. */
const THRESHOLDS = { least: 1e-15, most: 2 };
const HALVINGS = 13;
/** A search scores its rows at every halving, so their number is bounded by edges as well as by cells. */
const SAMPLE = { leastRows: 500, mostCells: 2 ** 22, mostEdges: 2e9, mostDraws: 5000 };

/** Halves the way from a threshold that is good to one that is not, and returns the last good circuit. */
function search(
  ranked: Ranked,
  from: "least" | "most",
  first: Circuit,
  isGood: (circuit: Circuit) => boolean,
): Circuit {
  let [good, bad] = [THRESHOLDS[from], THRESHOLDS[from === "least" ? "most" : "least"]];
  let best = first;
  for (let step = 0; step <= HALVINGS; step++) {
    const threshold = step === 0 ? bad : Math.sqrt(good * bad);
    const circuit = prune(ranked, threshold);
    if (!isGood(circuit)) bad = threshold;
    else if (step === 0) return circuit;
    else [good, best] = [threshold, circuit];
  }
  return best;
}

/** The circuit as it stands if it has at most so many edges, and its smallest form if even that has more. */
function toSize(ranked: Ranked, edges: number, onStep: () => void): Circuit {
  if (edgeCount(ranked.circuit) <= edges) return ranked.circuit;
  const smallest = prune(ranked, THRESHOLDS.most);
  if (edgeCount(smallest) > edges) return smallest;
  return search(ranked, "most", smallest, (circuit) => {
    onStep();
    return edgeCount(circuit) <= edges;
  });
}

function draws(circuit: Circuit, count: number, { seed, checkCancelled }: Context): Table {
  const compiled = new CompiledCircuit(circuit);
  const blank = blankRow(circuit.columns);
  const gaps = gapsOf(blank);
  const [pass] = compiled.passes(stackRows(circuit.columns, [blank]));
  const rows = Array.from({ length: count }, (_, row) => {
    checkCancelled();
    return completeByDescent(compiled, pass, blank, gaps, new Random(seed, row));
  });
  return stackRows(circuit.columns, rows);
}

/** The rows that were sent, but for those that the circuit already rules out. */
function usableRows(circuit: Circuit, input: NewRows, context: Context): Table {
  const sample = input.sample();
  if (input.firstFailure && sample.rows === 0) {
    throw new Fault("invalid-request", `There is no row to prune by. ${input.firstFailure}`);
  }
  if (sample.rows < input.rows) {
    context.warn(`A random ${sample.rows} of the ${input.rows} rows stand in for them all, to bound time and memory.`);
  }
  const logs = logMarginalsOf(circuit, sample, context);
  const possible = indices(sample.rows).filter((row) => logs[row] > -Infinity);
  if (possible.length === sample.rows) return sample;
  const message = `The model gives probability 0 to ${counted(sample.rows - possible.length, "row")}.`;
  if (possible.length === 0) throw new Fault("impossible-evidence", `${message} No row is left to prune by.`);
  context.warn(`${message} They were passed over.`);
  return selectRows(sample, possible);
}

/** A judge is pruned as the model was, but never by the rows of its own fold, to which it must stay a stranger. */
function rowsOutside({ fingerprints }: Fold, table: Table): Table {
  const isOutside = (row: number) => {
    const hash = fingerprint(rowOf(table, row).values);
    return fingerprints[countBelow(fingerprints, hash)] !== hash;
  };
  return selectRows(table, indices(table.rows).filter(isOutside));
}

function compressed(
  model: CircuitModel,
  input: NewRows,
  mostRows: number,
  options: CompressOptions,
  context: Context,
): Learned {
  const { maxLoss, keepSupport = true } = options;
  const { stored } = model;
  const whole = withNormalisedLeaves(model.circuit.source);
  warnOfNormalising(model, context);
  const rows = usableRows(whole, input, context);
  const scored = rows.rows > 0 ? rows : draws(whole, Math.min(mostRows, SAMPLE.mostDraws), context);
  const scoreOf = (circuit: Circuit) => sum(logMarginalsOf(circuit, scored, context)) / scored.rows;
  const rank = (circuit: Circuit, table: Table) =>
    rankEdges(circuit, edgeFlows(circuit, table, context.checkCancelled), keepSupport ? fullUnits(circuit) : undefined);
  let steps = 0;
  function onStep(): void {
    context.checkCancelled();
    context.progress(0.15 + (0.5 * steps++) / HALVINGS, "Pruning");
  }

  const before = scoreOf(whole);
  const edgesBefore = edgeCount(whole);
  const { maxEdges = Math.floor((options.share ?? 1) * edgesBefore) } = options;
  const circuit =
    maxLoss === undefined
      ? toSize(rank(whole, rows), maxEdges, onStep)
      : search(rank(whole, rows), "least", whole, (candidate) => {
          onStep();
          return edgeCount(candidate) >= edgesBefore || scoreOf(candidate) >= before - maxLoss;
        });
  if (maxLoss === undefined && edgeCount(circuit) > maxEdges) {
    const loosen = keepSupport ? ', or send "keepSupport": false to let rare rows become impossible' : "";
    const least = `This model cannot go below ${edgeCount(circuit)} of its ${edgesBefore} edges`;
    throw new Fault("invalid-request", `${least}. Ask for at least that many${loosen}.`);
  }
  const share = edgeCount(circuit) / edgesBefore;
  if (!(share < 1)) context.warn("Nothing was pruned, so the new version is as large as the old.");
  const result = share < 1 ? circuit : whole;

  const folds = restoreFolds(stored).map((fold, index, { length }) => {
    context.progress(0.7 + (0.28 * index) / length, `Pruning fold ${index + 1} of ${length}`);
    if (result === whole) return fold;
    const ranked = rank(fold.judge, rowsOutside(fold, rows));
    return { ...fold, judge: toSize(ranked, share * edgeCount(fold.judge), context.checkCancelled) };
  });

  const logs = logMarginalsOf(result, scored, context);
  const impossibleRows = logs.filter((log) => log === -Infinity).length;
  if (impossibleRows > 0) context.warn(`Pruning made ${impossibleRows} of the ${scored.rows} scored rows impossible.`);
  return {
    model: {
      ...storeCircuit(result, stored.leftOut, stored.meta),
      // A learner's state describes the circuit before pruning, so it is left behind.
      parts: storeFolds(folds),
    },
    metrics: {
      edgesBefore,
      edges: edgeCount(result),
      nodesBefore: unitCount(whole),
      nodes: unitCount(result),
      scoredOn: rows.rows > 0 ? "rows" : "draws",
      scoredRows: scored.rows,
      failedRows: input.failedRows,
      impossibleRows,
      logLikelihoodBefore: before,
      logLikelihood: impossibleRows > 0 ? null : sum(logs) / scored.rows,
    },
  };
}

/** Prunes a circuit by the flows of some rows, or else by those that it expects. */
export function compress(model: CircuitModel, options: CompressOptions, context: Context): ModelRun {
  const { maxEdges, share, maxLoss, unknownCategories = "error", recode } = options;
  if ([maxEdges, share, maxLoss].filter((goal) => goal !== undefined).length !== 1) {
    throw new Fault("invalid-request", 'Send exactly one of "share", "maxEdges" and "maxLoss".');
  }
  const { source } = model.circuit;
  const affordable = Math.floor(SAMPLE.mostEdges / edgeCount(source));
  const mostRows = clamp(affordable, SAMPLE.leastRows, Math.ceil(SAMPLE.mostCells / source.columns.length));
  const input = new NewRows(model, { unknownCategories, recode }, mostRows, context);
  return { add: (frame) => input.add(frame), finish: () => compressed(model, input, mostRows, options, context) };
}
