import type { ExpectedPrediction } from "../../src/predict/expectation/expected-prediction.js";
import type { Bench, Benchmark } from "../kit/bench.js";
import { adult, type DataFile, table } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { numberedColumns } from "../kit/sheet.js";
import { INSURANCE, insuranceForest } from "./insurance.js";

const FORESTS = Object.entries({
  "adult-xgboost.json": adult("train"),
  "adult-lightgbm.txt": adult("train"),
  "insurance-xgboost-onehot.json": INSURANCE,
  "insurance-xgboost-onehot.ubj": INSURANCE,
  "insurance-lightgbm.txt": INSURANCE,
  "penguins-xgboost-multiclass.json": table("penguins"),
  "penguins-lightgbm-multiclass.txt": table("penguins"),
});
const PAIRS = ["little_4var", "exp-D15-N1000-C4", "insurance"];

interface ForestCases {
  readonly rows: readonly object[];
  readonly rawScores: readonly number[][];
}

interface PairCases {
  readonly variables: number;
  readonly cases: readonly { row: (number | null)[]; expectation: number[]; secondMoment?: number[] }[];
}

/** Errors are relative to the true value, or to 1 if that is larger. */
function largestError(name: string, answers: readonly number[], truths: readonly number[], atMost: number): Figure {
  if (answers.length !== truths.length) throw new Error(`${name}: ${answers.length} answers, not ${truths.length}.`);
  const errors = truths.map((truth, i) => Math.abs(answers[i] - truth) / Math.max(1, Math.abs(truth)));
  return { name, measured: Math.max(...errors), digits: 1, notation: "scientific", target: { atMost } };
}

async function checkForest(bench: Bench, name: string, file: DataFile): Promise<Figure> {
  const client = await bench.client();
  const { rows, rawScores } = bench.data.json<ForestCases>(`predictors/${name.replace(/\.\w+$/, ".cases.json")}`);
  const predictor = await (file === INSURANCE
    ? insuranceForest(bench, name)
    : client.importModel([bench.data.unzipped(`predictors/${name}`)]));
  const { model } = await bench.model(file);
  const results = await client.ask<ExpectedPrediction>(model, "expected-prediction", { predictor, rows });
  const answers = results.flatMap(({ rawScore }) => rawScore);
  return largestError(name, answers, rawScores.flat(), 1e-5);
}

async function checkPair(bench: Bench, name: string): Promise<Figure[]> {
  const client = await bench.client();
  const path = `peer-circuits/psdd/${name}`;
  const { variables, cases } = bench.data.json<PairCases>(`${path}.cases.json`);
  const withVtree = (extension: string) => [extension, "vtree"].map((end) => bench.data.unzipped(`${path}.${end}`));
  const results = await client.ask<ExpectedPrediction>(
    await client.importModel(withVtree("psdd")),
    "expected-prediction",
    {
      predictor: await client.importModel(withVtree("circuit")),
      header: numberedColumns(variables),
      rows: cases.map(({ row }) => row),
      moments: 2,
    },
  );
  const means = results.flatMap(({ rawScore }) => rawScore);
  const squares = results.flatMap(({ rawMoments = [] }) => rawMoments.map((moments) => moments[1]));
  const trueMeans = cases.flatMap(({ expectation }) => expectation);
  const trueSquares = cases.flatMap(({ secondMoment = [] }) => secondMoment);
  const figures = [largestError(`${name}.circuit: expectations`, means, trueMeans, 1e-6)];
  if (trueSquares.length > 0) figures.push(largestError(`${name}.circuit: second moments`, squares, trueSquares, 1e-6));
  return figures;
}

export const predictorOracles: Benchmark = {
  name: "predictor-oracles",
  summary: "The largest errors of imported predictors against their own libraries' answers",

  async run(bench) {
    const figures: Figure[] = [];
    for (const [name, source] of FORESTS) figures.push(await checkForest(bench, name, source));
    for (const name of PAIRS) figures.push(...(await checkPair(bench, name)));
    return figures;
  },
};
