import initRDKit from "@rdkit/rdkit";
import { afterAll, beforeAll, expect, test } from "vitest";
import { decodeModel, encodeModel } from "../../../src/model/files/container.js";
import { startServer } from "../../support/server.js";

const rdkit = await initRDKit();
rdkit.disable_logging();

function canonical(text) {
  const molecule = rdkit.get_mol(text);
  const spelled = molecule?.get_smiles();
  molecule?.delete();
  return spelled;
}

const chains = ["C", "CC", "C=C", "C(C)C", "C(=O)", "C#CC"].flatMap((middle) =>
  ["C", "N", "O", "F"].flatMap((left) => ["C", "N", "O"].map((right) => left + middle + right)),
);
const good = [...chains, "Cc1ccccc1O", "c1cc[nH]c1", "C[N+](=O)[O-]"];
const known = new Set(good.map(canonical));
let server;
let training;

const ask = async (operation, body, model = "small") =>
  (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const rowsOf = (...all) => all.map((smiles) => ({ smiles }));

beforeAll(async () => {
  server = await startServer();
  const lines = [...good, "C1CC", "[Na+].[Cl-]"].map((smiles, row) => `${row},${row % 2 ? "N" : "Y"},${smiles}`);
  await server.upload("small", `id,toxic,smiles\n${lines.join("\n")}\n`);
  training = (await server.train("small", { dataset: "small", learner: "graph-spn", seed: 1 })).body;
});
afterAll(() => server.stop());

test("a table with a column of SMILES is enough, and its bad rows are counted", () => {
  expect(training.result.metrics).toMatchObject({ failedRows: 2, maxGraphNodes: 8 });
  expect(training.result.warnings.join()).toMatch(/2 training rows.*Row 75.*unclosed ring/);
});

test("hidden states make more samples valid, and do not mix with the options of an Einsum network", async () => {
  const train = (options) => server.train("shapes", { dataset: "small", learner: "graph-spn", options, seed: 1 });
  await train({ states: 1 });
  await train({ states: 8 });
  const validity = async (model) =>
    (await ask("sample-quality", { count: 200, seed: 1 }, model)).summary.beforeRepair.validity;
  expect(await validity("shapes@2")).toBeGreaterThan((await validity("shapes@1")) + 0.1);
  expect((await train({ states: 8, depth: 2 })).body.detail).toContain("Leave one of them out");
});

test("spellings of one molecule score alike, and a bad string fails its row alone", async () => {
  const spellings = ["Cc1ccccc1O", "CC1=CC=CC=C1O", "OC1=C(C)C=CC=C1"];
  const { results } = await ask("marginal", { rows: rowsOf(...spellings, "Cc1cccc(O)c1", "C(", "CS", "CCCCCCCCC") });
  const logs = results.map(({ logProbability }) => logProbability);
  expect(logs[0]).toBeLessThan(0);
  expect(logs.slice(0, 4).map((log) => log === logs[0])).toEqual([true, true, true, false]);
  expect(results.slice(4).map(({ error }) => error.message)).toEqual([
    expect.stringContaining("not valid SMILES"),
    expect.stringContaining('no node label "S"'),
    expect.stringContaining("at most 8"),
  ]);
});

test("a fragment in SMILES is the same question as its graph", async () => {
  const graph = { nodes: ["C", "O"], edges: [[0, 1, 2]] };
  const { results } = await ask("marginal", { rows: rowsOf("O=C", graph, "OC"), fragment: true });
  expect(results[0]).toEqual(results[1]);
  expect(results[0].logProbability).not.toBe(results[2].logProbability);
});

test.each(["strict", "cations"])("under %s, flags and measures are what RDKit finds", async (valency) => {
  const request = { count: 200, seed: 1, valency };
  const drawn = (await ask("sample", { ...request, repair: false })).results;
  const mended = (await ask("sample", request)).results;
  const isSound = ({ row }) => canonical(row.smiles) !== undefined && !row.smiles.includes(".");
  expect(drawn.map(({ valid }) => valid)).toEqual(drawn.map(isSound));
  expect(mended.map(({ repaired, exact }) => [repaired, exact])).toEqual(drawn.map(({ valid }) => [!valid, valid]));
  expect(mended.every(isSound)).toBe(true);
  expect(mended.map(({ novel }) => novel)).toEqual(mended.map(({ row }) => !known.has(canonical(row.smiles))));
  for (const flag of ["valid", "novel"]) expect(new Set(mended.map((result) => result[flag])).size).toBe(2);

  function measures(valid) {
    const distinct = [...new Set(valid.map(({ row }) => canonical(row.smiles)))];
    const novelty = distinct.filter((spelled) => !known.has(spelled)).length / distinct.length;
    return { validity: valid.length / 200, uniqueness: distinct.length / valid.length, novelty };
  }
  expect((await ask("sample-quality", request)).summary).toEqual({
    samples: 200,
    valency,
    beforeRepair: measures(drawn.filter(isSound)),
    afterRepair: measures(mended),
  });
});

test.each(["anywhere", "first"])(
  "every sample holds a fragment that is placed %s, repaired or not",
  async (placement) => {
    const request = { count: 60, seed: 2, given: { smiles: "CC#N" }, valency: "cations", placement };
    const { results } = await ask("sample", request);
    expect(results.some(({ exact }) => exact)).toBe(placement === "first" && results.some(({ valid }) => valid));
    expect(results.some(({ repaired }) => repaired)).toBe(true);
    const fragment = rdkit.get_qmol("CC#[N+0]");
    for (const { row, graph, fragmentAtoms } of results) {
      expect(rdkit.get_mol(row.smiles).get_substruct_match(fragment)).not.toBe("{}");
      expect(graph.nodes.slice(0, fragmentAtoms)).toEqual(["C", "C", "N"]);
    }
  },
);

test("a fragment from the middle of a molecule is grown on both sides, unless it is placed first", async () => {
  await server.upload("ether", `smiles\n${"FCCOCCN\n".repeat(20)}`);
  await server.train("ether", { dataset: "ether", learner: "graph-spn", options: { pseudocount: 0.01 }, seed: 1 });
  async function share(placement) {
    const { results } = await ask("sample", { count: 20, seed: 1, given: { smiles: "COC" }, placement }, "ether");
    return results.filter(({ row, valid }) => valid && row.smiles === "NCCOCCF").length / 20;
  }
  expect(await share("anywhere")).toBeGreaterThan(0.7);
  expect(await share("first")).toBe(0);
});

test("a fragment that is no molecule is refused, or its samples are not called repaired", async () => {
  expect((await ask("sample", { count: 1, given: { smiles: "c1ccc1c" } })).detail).toContain("not valid SMILES");
  const overfull = { nodes: ["C", "F"], edges: [[0, 1, 2]] };
  const { results } = await ask("sample", { count: 5, given: { smiles: overfull } });
  expect(results.map(({ valid, repaired, novel }) => [valid, repaired, novel])).toEqual(
    Array(5).fill([false, false, undefined]),
  );
});

test("novelty survives export, unless the rows are left out, and labels must be atoms", async () => {
  const exported = async (format) =>
    new Uint8Array(await (await fetch(`${server.url}/v1/models/small/export?format=${format}`)).arrayBuffer());
  const request = { count: 20, seed: 1 };
  const { results } = await ask("sample", request);
  await server.importModel("whole", await exported("native"));
  await server.importModel("bare", await exported("native-without-rows"));
  expect((await ask("sample", request, "whole")).results).toEqual(results);
  expect((await ask("sample", request, "bare")).results).toEqual(results.map(({ novel: _, ...rest }) => rest));

  const stored = decodeModel(await exported("native"));
  const forged = { ...stored, meta: { ...stored.meta, nodeLabels: stored.meta.nodeLabels.with(0, "Xx") } };
  expect((await server.importModel("forged", encodeModel(forged))).body.detail).toContain("must be atoms");
});
