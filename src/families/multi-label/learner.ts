// Multi-label prediction through the codes of circuits (Vergari et al., 2018).
import type { Circuit } from "../../circuit/circuit.js";
import { restoreCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import { ONE_FIFTH, rowsToHoldOut } from "../../learn/hold-out.js";
import { type LearnSpnOptions, learnSpn } from "../../learn/learn-spn/learn-spn.js";
import { hasTime, warnCutShort } from "../../learn/pace.js";
import { limitsInForce } from "../../limits.js";
import type { Learned, TimeLimit, TrainingData } from "../../model/learner.js";
import { concatenate, indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { designOf, encodingsFor, scoreRow } from "../../predict/linear/design.js";
import { OFF_TREE } from "../../query/codes/circuit-coder.js";
import { isCategorical } from "../../query/codes/positions.js";
import { SetScore } from "../../query/codes/set-score.js";
import { Sides, withBitsAsCategories } from "./columns.js";
import { FeatureCode } from "./feature-code.js";
import { storePipeline } from "./kind.js";
import { LabelCode, votersOf } from "./label-code.js";
import { codesOf, labelsAmong, type MultiLabelOptions } from "./options.js";
import { labelsFrom, outputCount } from "./pipeline.js";
import { Regressions, type Span } from "./regressions.js";
import { splitLeaves } from "./split-leaves.js";

/** The parts of the time limit that each circuit may take, and that is left when the search for a penalty must end. */
const SHARES = { circuit: 0.25, afterSearch: 0.25 };
/** From the strongest down. Weak ones are slow to fit, so the search ends once the loss has clearly turned. */
const PENALTIES = [10_000, 3000, 1000, 300, 100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0.01];
const CLEARLY_WORSE = 1.002;
/** Where there are no rows to choose by. */
const USUAL_L2 = 1;
/** As in the paper. Likelihood would stop far sooner, and a label set that has no branch can never be predicted. */
const FINE_SLICES = { minRows: 10, significance: 0.025 };

const within = (table: Table, [from, to]: Span) => selectRows(table, indices(to).subarray(from));

/** The rows that have some label: first those to fit, then those to choose settings on. */
function arrange({ table, validation }: TrainingData, sides: Sides, random: Random) {
  const labelled = (own: Table) => {
    const labels = sides.labelsOf(own);
    const rows = indices(own.rows).filter((row) => !rowOf(labels, row).values.every(Number.isNaN));
    return selectRows(own, random.shuffle(rows));
  };
  const [own, other] = [labelled(table), validation && labelled(validation)];
  const held = other ? 0 : rowsToHoldOut(own.rows, ONE_FIFTH);
  const rows = own.rows + (other?.rows ?? 0);
  const all: Table = { columns: table.columns, rows, values: concatenate([own.values, other?.values ?? []]) };
  const spans: Record<"fitted" | "checked" | "final", Span> = {
    fitted: [0, own.rows - held],
    checked: [own.rows - held, rows],
    final: [0, own.rows],
  };
  return { all, ...spans };
}

function checkCells(what: string, cells: number): void {
  if (cells <= limitsInForce.trainingCells) return;
  const message = `${what} would take ${cells} numbers (the limit trainingCells). Raise "minRows", or use fewer rows or columns.`;
  throw new Fault("limit-exceeded", message);
}

export function learnMultiLabel(
  data: TrainingData,
  options: MultiLabelOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const { columns } = data.table;
  const sides = new Sides(columns, labelsAmong(columns, options.targets, data.leftOut));
  const { all, fitted, checked, final } = arrange(data, sides, new Random(context.seed));
  const [features, labels] = [sides.featuresOf(all), sides.labelsOf(all)];
  const isChecked = checked[1] > checked[0];

  function circuitOf(table: Table, defaults: LearnSpnOptions): Circuit {
    const { minRows = defaults.minRows, significance = defaults.significance, pseudocount } = options;
    const seconds = SHARES.circuit * limit.seconds;
    const reserve = Math.max(0, limit.secondsLeft() - seconds);
    const validation = isChecked ? within(table, checked) : undefined;
    const { model } = learnSpn(
      { table: within(table, fitted), validation, leftOut: [], bounds: new Map() },
      { minRows, significance, pseudocount, epochs: 0 },
      { seconds, secondsLeft: () => limit.secondsLeft() - reserve },
      { ...context, progress: () => context.progress(0.1, "Learning a circuit") },
    );
    return restoreCircuit(model);
  }

  const kinds = codesOf(options);
  const featureCode = kinds.features && new FeatureCode(circuitOf(withBitsAsCategories(features), {}), kinds.features);
  const labelCircuit = kinds.labels && splitLeaves(circuitOf(labels, FINE_SLICES), fitted[1]);
  const labelCodeOn = (rows: Span) => {
    const voters =
      options.decoder === "neighbours" ? votersOf(within(labels, rows), options.neighbours ?? 5) : undefined;
    return labelCircuit && kinds.labels && new LabelCode(labelCircuit, kinds.labels, voters);
  };
  const labelCode = labelCodeOn(fitted);
  const count = outputCount({ sides, labelCode });
  checkCells("The codes", all.rows * Math.max(count, featureCode?.columns.length ?? 0));

  const inputs =
    featureCode?.of(features, (row) => new Random(context.seed, 1, row), context.checkCancelled) ?? features;
  const encodings = encodingsFor(within(inputs, final));
  const design = designOf(inputs, encodings);
  checkCells("The regressions", count * design.slotCount);
  const areBits = !kinds.labels || isCategorical(kinds.labels);
  // A sum's entry is read only where the tree reaches it, so it is learned from the rows that do.
  const values = labelCode?.codesOf(labels).map((entry) => (areBits && entry === OFF_TREE ? Number.NaN : entry));
  const balanced = options.balanced ?? false;
  const regressions = new Regressions(design, { count, values: values ?? labels.values, areBits, balanced });

  const allowedWhile = (isAllowed: () => boolean) => () => {
    context.checkCancelled();
    if (isAllowed()) return true;
    warnCutShort(context);
    return false;
  };
  const maySearch = allowedWhile(() => limit.secondsLeft() > SHARES.afterSearch * limit.seconds);
  const penalties = options.l2 === undefined ? PENALTIES : [options.l2];
  let best: { step: number; loss: number; parameters: Float64Array[] } | undefined;
  let parameters: Float64Array[] | undefined;
  for (const [step, l2] of isChecked ? penalties.entries() : []) {
    if (best && (step > best.step + 2 || !maySearch())) break;
    context.progress(0.3 + (0.5 * step) / penalties.length, `Trying l2 = ${l2}`);
    parameters = regressions.fit(fitted, l2, maySearch, parameters);
    const loss = regressions.loss(checked, parameters);
    if (!best || loss < best.loss) best = { step, loss, parameters };
    if (loss > CLEARLY_WORSE * best.loss) break;
  }

  const validation = new SetScore(sides.labelColumns);
  if (best) {
    const [weights, scores] = [regressions.weights(best.parameters), new Float64Array(count)];
    for (let row = checked[0]; row < checked[1] && hasTime(limit); row++) {
      context.checkCancelled();
      scoreRow(design, weights, row, scores);
      validation.add(labelsFrom({ labelCode }, scores), rowOf(labels, row).values);
    }
  }

  const l2 = best ? penalties[best.step] : (options.l2 ?? USUAL_L2);
  context.progress(0.85, `Fitting all rows with l2 = ${l2}`);
  const mayFit = allowedWhile(() => hasTime(limit));
  const weights = regressions.weights(regressions.fit(final, l2, mayFit, best?.parameters));
  return {
    model: storePipeline(
      { sides, featureCode, labelCode: labelCodeOn(final), encodings, weights },
      columns,
      data.leftOut,
    ),
    metrics: {
      rows: final[1],
      l2,
      inputs: inputs.columns.length,
      outputs: count,
      validation: best && validation.summary(),
    },
  };
}
