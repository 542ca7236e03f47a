// What completes each operation's example: its path, and its file. JSON bodies have theirs beside their schemas.
// Together they run on `sumprod serve --example`, and none deletes more than another has made.

const usual = { dataset: "penguins", model: "penguins", name: "penguins", alias: "live", version: "1" };

/** A job's id has no example: it comes from the reply that started the job. */
export function pathExamples(operationId: string): Readonly<Record<string, string>> {
  return { ...usual, ...particular[operationId] };
}

const particular: Record<string, Record<string, string>> = {
  uploadDataset: { dataset: "pets" },
  deleteDataset: { dataset: "pets" },
  train: { name: "birds" },
  dpTrain: { name: "private-birds" },
  importModel: { name: "coin" },
  deleteModel: { model: "coin@1" },
};

export const fileExamples: Readonly<Record<string, string>> = {
  uploadDataset: "animal,weight_kg\ncat,4.2\ndog,21.5\ncat,\n",
  importModel: JSON.stringify({
    format: "circuit-json",
    columns: [{ name: "side", type: "categorical", categories: ["heads", "tails"] }],
    nodes: [{ type: "categorical", column: "side", probabilities: [0.5, 0.5] }],
  }),
};
