import { type Benchmark, SEED } from "../kit/bench.js";
import { ADULT_RECODE, adult, INCOME } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { hideCells, type Sheet } from "../kit/sheet.js";

const trainings = [
  { label: "No target", request: {}, leastAuroc: 0.905 },
  { label: "With the target", request: { target: INCOME }, leastAuroc: 0.92 },
];

export const classification: Benchmark = {
  name: "classification",
  summary: "AUROC of P(income | the rest) on adult, complete and half missing, trained with and without the target",

  async run(bench) {
    const client = await bench.client();

    async function aurocOn(model: string, sheet: Sheet): Promise<number> {
      const dataset = await client.uploadSheet(sheet);
      const request = { dataset, target: INCOME, recode: ADULT_RECODE };
      const { targetRows, auroc = Number.NaN } = await client.evaluate(model, request);
      if (targetRows !== sheet.rows.length) throw new Error(`${targetRows} of ${sheet.rows.length} rows were scored.`);
      return auroc;
    }

    const whole = bench.data.sheet(adult("test"));
    const halved = hideCells(whole, 0.5, SEED, [INCOME]);
    const limit = bench.choices.seconds ?? 60;
    const figures: Figure[] = [];
    for (const { label, request, leastAuroc } of trainings) {
      const { model, seconds } = await bench.model(adult("train"), { ...bench.training, ...request });
      const [complete, gappy] = [await aurocOn(model, whole), await aurocOn(model, halved)];
      figures.push(
        { name: `${label}: AUROC, complete rows`, measured: complete, digits: 4, target: { atLeast: leastAuroc } },
        { name: `${label}: AUROC, half the cells missing`, measured: gappy, digits: 4, target: { atLeast: 0.865 } },
        { name: `${label}: training time, s`, measured: seconds, digits: 1, target: { atMost: limit } },
      );
    }
    return figures;
  },
};
