import { cpSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { budgetOf, spend, uploadPrivate } from "../support/privacy/fixtures.js";
import { runCommand } from "../support/server.js";
import { coin, mix, ownServer, pairsCsv, probabilityOfX, startSampling } from "../support/service-fixtures.js";

function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), "sumprod-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function backUp(...args) {
  const { closed, stderr } = runCommand(["backup", ...args]);
  return { code: await closed, stderr: stderr.join("\n") };
}

test("a backup taken amid writes restores to one moment, and runs no private job a second time", async () => {
  const server = await ownServer();
  await server.importModel("mix", mix);
  await server.upload("pairs", pairsCsv(100));
  await uploadPrivate(server, "secret", 1);
  const running = await startSampling(server, "mix");
  const waiting = (await server.post("/v1/models/mix/marginal", { dataset: "pairs" })).body;
  const charged = (await spend(server, "secret", 0.4)).body;

  let versions = 0;
  const addVersion = async () => {
    await server.importModel("coin", coin((versions + 1) / 10_000));
    versions++;
  };
  await addVersion();
  const copy = join(emptyFolder(), "copy");
  let outcome: object | undefined;
  void backUp(copy, "--data-dir", server.directory).then((ended) => {
    outcome = ended;
  });
  while (!outcome) await addVersion();
  expect(outcome).toEqual({ code: 0, stderr: "" });
  expect(readdirSync(copy)).toEqual(["sumprod.db"]);
  await addVersion();

  await server.restart("SIGKILL", () => {
    rmSync(server.directory, { recursive: true });
    cpSync(copy, server.directory, { recursive: true });
  });
  expect((await server.post(`/v1/jobs/${running}/cancel`)).body.status).toBe("cancelled");
  expect(await server.waitForJob(waiting.id)).toMatchObject({ status: "succeeded", result: { rows: 100 } });
  expect(await server.waitForJob(charged.id)).toMatchObject({ status: "failed", error: { code: "interrupted" } });
  expect((await budgetOf(server, "secret")).epsilon.spent).toBe(0.4);

  const { version: newest } = (await server.get("/v1/models/coin")).body;
  expect(newest).toBeLessThan(versions);
  for (let version = 1; version <= newest; version++) {
    expect(await probabilityOfX(server, `coin@${version}`)).toBeCloseTo(version / 10_000, 9);
  }
  const again = await backUp(copy, "--data-dir", server.directory);
  expect(again).toEqual({ code: 1, stderr: expect.stringContaining("exists already") });
});

test("a backup of the wrong directory is an error, and makes nothing", async () => {
  const folder = emptyFolder();
  const outcome = await backUp(join(folder, "copy"), "--data-dir", folder);
  expect(outcome).toEqual({ code: 1, stderr: expect.stringContaining("no database") });
  expect(readdirSync(folder)).toEqual([]);
});
