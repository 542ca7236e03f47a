import { decodeModel, encodeModel } from "../../src/model/files/container.js";
import { Random } from "../../src/numeric/random.js";
import { restoreForest, storeForest } from "../../src/predict/forest/stored-forest.js";
import { restoreHead } from "../../src/predict/head.js";
import { SEED } from "../kit/bench.js";
import type { Client } from "../kit/client.js";
import type { Sheet } from "../kit/sheet.js";

function bootstrap({ header, rows }: Sheet, random: Random): Sheet {
  return { header, rows: rows.map(() => rows[random.below(rows.length)]) };
}

/** No learner bags, so this has `grow` learn a tree from each bootstrap sample, and imports their mean as a forest. */
export async function bagTrees(
  client: Client,
  sheet: Sheet,
  count: number,
  grow: (sample: Sheet) => Promise<string>,
): Promise<string> {
  const stored = [];
  for (let tree = 0; tree < count; tree++) {
    stored.push(decodeModel(await client.exportModel(await grow(bootstrap(sheet, new Random(SEED, tree))))));
  }
  const categories = stored.map(({ columns }) => columns.map((column) => "categories" in column && column.categories));
  if (new Set(categories.map(String)).size > 1) throw new Error("The bootstrap samples differ in their categories.");

  const forests = stored.map(restoreForest);
  const [{ bases }] = forests;
  const trees = forests.map(({ bases: [base], trees: [{ output, nodes }] }) => ({
    output,
    nodes: nodes.map((node) => ("value" in node ? { value: (node.value + base - bases[0]) / count } : node)),
  }));
  return client.importModel([encodeModel(storeForest(restoreHead(stored[0]), { bases, trees, averaged: true }))]);
}
