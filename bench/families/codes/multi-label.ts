import { rowOf } from "../../../src/data/evidence/evidence-rows.js";
import { type MultiLabelModel, multiLabelKind } from "../../../src/families/multi-label/kind.js";
import { scoresOf } from "../../../src/families/multi-label/pipeline.js";
import { decodeModel } from "../../../src/model/files/container.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { SetScore, type SetScores } from "../../../src/query/codes/set-score.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure, Target } from "../../kit/figures.js";
import { hideCells, type Sheet } from "../../kit/sheet.js";

export const LABELLED_SETS = ["flags", "emotions", "plant", "scene", "yeast"];

interface Fold {
  readonly training: Sheet;
  readonly test: Sheet;
}

/** The five fixed folds of a set, with the columns whose names start with one of these letters. */
export function foldsOf(bench: Bench, set: string, letters = "xy"): Fold[] {
  const path = `multilabel/${set}/${set}-binary-5fold.csv${["flags", "emotions"].includes(set) ? "" : ".gz"}`;
  const { header, rows } = bench.data.sheet({ path, header: true });
  const kept = <Cell>(cells: readonly Cell[]) => cells.filter((_, column) => letters.includes(header[column][0]));
  const sheetOf = (fold: number, isTest: boolean) => ({
    header: kept(header),
    rows: rows.filter((row) => (Number(row[header.indexOf("fold")]) === fold) === isTest).map(kept),
  });
  return [0, 1, 2, 3, 4].map((fold) => ({ training: sheetOf(fold, false), test: sheetOf(fold, true) }));
}

export const percent = (shares: readonly (number | undefined)[]) => (100 * sum(shares.map(Number))) / shares.length;

/** Scores by row of the report, then by set, then by fold. */
type Scores = Map<string, Map<string, SetScores[]>>;

/** A model's test scores when each entry of its predicted label code is removed with this chance. */
function withEntriesRemoved(file: Uint8Array, test: Sheet, chance: number): SetScores {
  const stored = decodeModel(file);
  const { pipeline } = multiLabelKind.open(stored, multiLabelKind.inspect(stored)) as MultiLabelModel;
  const { sides, labelCode } = pipeline;
  if (!labelCode) throw new Error("The model does not code its labels.");
  const table = {
    columns: stored.columns,
    rows: test.rows.length,
    values: Float64Array.from(test.rows.flat(), Number),
  };
  const [features, truths] = [sides.featuresOf(table), sides.labelsOf(table)];
  const [score, random] = [new SetScore(sides.labelColumns), new Random(SEED)];
  for (let row = 0; row < table.rows; row++) {
    const code = labelCode.predicted(scoresOf(pipeline, rowOf(features, row).values, () => {}));
    const bits = labelCode.decode(code.map((entry) => (random.next() < chance ? Number.NaN : entry)));
    if (!bits.every((bit) => bit === 0 || bit === 1)) throw new Error("A code with gaps gave no valid row.");
    score.add(bits, rowOf(truths, row).values);
  }
  return score.summary();
}

async function measure(bench: Bench, pipelines: Record<string, object>): Promise<Scores> {
  const client = await bench.client();
  const scores: Scores = new Map();
  for (const set of bench.sets ?? LABELLED_SETS) {
    const note = (name: string, own: SetScores) => {
      const bySet = scores.get(name) ?? new Map();
      scores.set(name, bySet.set(set, [...(bySet.get(set) ?? []), own]));
    };
    for (const { training, test } of foldsOf(bench, set).slice(0, bench.runs)) {
      const labels = training.header.filter((name) => name.startsWith("y"));
      const sheets = [training, test, hideCells(test, 0.3, SEED, labels)];
      const [dataset, whole, gappy] = await Promise.all(sheets.map((sheet) => client.uploadSheet(sheet)));
      for (const [name, own] of Object.entries(pipelines)) {
        const request = {
          dataset,
          learner: "multi-label",
          options: { targets: labels, ...own },
          seed: SEED,
          timeLimitSeconds: 600,
        };
        const { value, cpuSeconds } = await bench.timed(() => client.train(request));
        console.error(`${set}, ${name}: ${cpuSeconds.toFixed(1)} CPU-s`);
        const evaluate = (dataset: string) => client.summaryOf<SetScores>(value.model, "evaluate", { dataset });
        note(name, await evaluate(whole));
        if (name !== "II" && name !== "III") continue;
        note(`${name}, 30% of features missing`, await evaluate(gappy));
        const file = await client.exportModel(value.model);
        for (const share of [50, 100])
          note(`${name}, ${share}% of entries removed`, withEntriesRemoved(file, test, share / 100));
      }
    }
  }
  return scores;
}

type Measure = keyof SetScores;

const meanOf = (scores: Scores, name: string, measure: Measure) =>
  percent([...(scores.get(name)?.values() ?? [])].flat().map((own) => own[measure]));

function figuresOf(scores: Scores, targets: Record<string, Target> = {}): Figure[] {
  return (["jaccard", "exactMatch", "hamming"] as const).flatMap((measure) =>
    [...scores].map(([name, bySet]) => ({
      name: `${name}: ${measure}`,
      measured: meanOf(scores, name, measure),
      digits: 1,
      target: targets[`${name}: ${measure}`],
      beside: Object.fromEntries([...bySet].map(([set, folds]) => [set, percent(folds.map((own) => own[measure]))])),
    })),
  );
}

const pipelines: Benchmark = {
  name: "multi-label",
  summary: "The three pipelines against logistic regression, on five multi-label sets in five folds",
  async run(bench) {
    const scores = await measure(bench, {
      "Baseline, balanced": { pipeline: "baseline", balanced: true },
      "Baseline, unweighted": { pipeline: "baseline" },
      I: { pipeline: "features", balanced: true },
      II: { pipeline: "labels" },
      III: { pipeline: "both" },
    });
    const atLeast = (least: number) => ({ atLeast: +least.toFixed(2) });
    const baseline = (measure: Measure) => meanOf(scores, "Baseline, balanced", measure);
    return figuresOf(scores, {
      "I: jaccard": atLeast(baseline("jaccard") - 1),
      "I: exactMatch": atLeast(baseline("exactMatch") - 1),
      "II: jaccard": atLeast(50),
      "II: exactMatch": atLeast(Math.max(29.5, baseline("exactMatch") + 6)),
      "III: jaccard": atLeast(51),
      "III: exactMatch": atLeast(Math.max(30.5, baseline("exactMatch") + 6)),
      "II, 50% of entries removed: exactMatch": atLeast(meanOf(scores, "II", "exactMatch") / 2),
      "III, 50% of entries removed: exactMatch": atLeast(meanOf(scores, "III", "exactMatch") / 2),
    });
  },
};

const decoders: Benchmark = {
  name: "multi-label-decoders",
  summary: "Pipeline II with ACT codes of the labels, and with the vote of five neighbours",
  run: async (bench) =>
    figuresOf(
      await measure(bench, {
        "CAT, neighbours": { decoder: "neighbours" },
        ACT: { labelCode: "act" },
        "ACT, neighbours": { labelCode: "act", decoder: "neighbours" },
      }),
    ),
};

export const multiLabelBenchmarks: Benchmark[] = [pipelines, decoders];
