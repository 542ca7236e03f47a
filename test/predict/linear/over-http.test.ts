import { afterAll, beforeAll, expect, it } from "vitest";
import { MIX } from "../../support/circuits.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";
import { classProbabilities } from "./fixtures.js";

const patient = (random) => {
  const [age, smoker] = [20 + random.below(70), random.next() < 0.3];
  const isSick = random.next() < 1 / (1 + Math.exp(5 - 0.07 * age - 2 * smoker));
  return { age: random.next() < 0.1 ? null : age, smoker: smoker ? "yes" : "no", state: isSick ? "sick" : "well" };
};

let server;
let exported;
beforeAll(async () => {
  server = await startServer();
  await server.upload("patients", csvOf(1500, patient));
  const { body } = await server.train("risk", { dataset: "patients", learner: "linear", target: "state", seed: 1 });
  expect(body).toMatchObject({ status: "succeeded" });
  exported = (await server.get("/v1/models/risk/export?format=linear-json")).body;
});
afterAll(() => server.stop());

const conform = (name, predictor) =>
  server.train(name, { dataset: "patients", learner: "conformant-naive-bayes", options: { predictor } });

it("learns a logistic regression, and describes it", async () => {
  const { body } = await server.get("/v1/models/risk");
  expect(body).toMatchObject({ kind: "linear", properties: { link: "logistic", outputs: ["well"], target: "state" } });
  expect(body.metrics.validation.auroc).toBeGreaterThan(0.75);
  expect(exported.coefficients.age).toBeCloseTo(-0.07, 1.5);
});

it("keeps a linear model the same through either file", async () => {
  for (const file of [exported, (await server.get("/v1/models/risk/export")).body]) {
    expect((await server.importModel("copy", file)).status).toBe(201);
    expect((await server.get("/v1/models/copy/export?format=linear-json")).body).toEqual(exported);
  }
});

it("embeds the regression in a circuit, which answers and explains rows with gaps", async () => {
  expect((await conform("bayes", "risk")).body).toMatchObject({ status: "succeeded" });
  const rows = [{ age: 80, smoker: "yes" }, { smoker: "yes" }];
  const { results } = (await server.post("/v1/models/bayes/conditional", { rows, targets: ["state"] })).body;
  const [sick, sickAtAnyAge] = results.map(({ targets }) => targets.state.distribution[0].probability);
  expect(sick).toBeCloseTo(classProbabilities(exported, rows[0])[0], 9);
  const completions = Array.from({ length: 250 }, (_, age) => ({ age, smoker: "yes" }));
  const marginals = await server.post("/v1/models/bayes/marginal", { rows: [rows[1], ...completions] });
  const [given, ...joint] = marginals.body.results.map(({ probability }) => probability);
  const expected = joint.reduce((total, p, age) => total + p * classProbabilities(exported, completions[age])[0], 0);
  expect(sickAtAnyAge).toBeCloseTo(expected / given, 7);

  const { body } = await server.post("/v1/models/bayes/support-features", { rows: [{ age: 85, smoker: "no" }] });
  expect(body.results).toMatchObject([{ prediction: "sick", opposing: [{ name: "smoker" }], selected: ["age"] }]);
});

it.each([
  ["linear", "day", /holds dates/],
  ["boosted-trees", "shop", /one category/],
  ["regression-circuit", "paid", /Use the learner "logistic-circuit"/],
  ["logistic-circuit", "fee", /Use the learner "regression-circuit"/],
])("%s refuses the target %s before there is a job", async (learner, target, detail) => {
  await server.upload("visits", "day,shop,paid,fee\n2024-01-02,a,yes,1.5\n2024-01-03,a,no,2.5\n");
  const reply = await server.post("/v1/models/bad/train", { dataset: "visits", learner, target });
  expect(reply).toMatchObject(problem(422, "invalid-request", detail));
});

it("refuses mistakes by name", async () => {
  await server.importModel("mix", MIX);
  await server.importModel("cost", { format: "linear-json", coefficients: { age: 2 } });
  expect((await server.train("bad", { dataset: "patients", learner: "linear" })).status).toBe(422);
  expect((await conform("bad", "mix")).body).toMatchObject({ status: 422, detail: expect.stringContaining("circuit") });
  expect(await conform("bad", "cost")).toMatchObject(problem(422, "invalid-request", /only to a logistic regression/));
  const malformed = await server.importModel("bad", { format: "linear-json", coefficients: { age: "2" } });
  expect(malformed.body).toMatchObject({ status: 422, detail: expect.stringContaining('"age"') });
});
