import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { listedLearners } from "../../openapi/schemas/learners.js";
import { breakingChanges, breakingLearners } from "../support/breaking-changes.js";

const whole = JSON.parse(readFileSync("openapi/openapi.json", "utf8"));
const kept = ["/health/live", "/v1/jobs", "/v1/models/{name}/train", "/v1/models/{model}/marginal"];
const document = { ...whole, paths: Object.fromEntries(kept.map((path) => [path, whole.paths[path]])) };

function after(mutate) {
  const changed = structuredClone(document);
  const [live, jobs, train, marginal] = kept.map((path) => Object.values(changed.paths[path])[0]);
  const schemaOf = ({ content }) => content["application/json"].schema;
  const [request, query] = [train, marginal].map(({ requestBody }) => schemaOf(requestBody));
  const reply = schemaOf(marginal.responses[200]).anyOf[0];
  const result = reply.properties.results.items.allOf[0].anyOf[0];
  const { Job } = changed.components.schemas;
  mutate({ paths: changed.paths, live, jobs, train, request, fields: request.properties, query, reply, result, Job });
  return breakingChanges(document, changed);
}

const set = Object.assign;
const limitOf = ({ parameters }) => parameters.find(({ name }) => name === "limit");

test.each([
  [/^GET \/v1\/jobs was removed$/, ({ paths }) => delete paths["/v1/jobs"]],
  [/jobs has another operationId$/, ({ jobs }) => set(jobs, { operationId: "jobs" })],
  [/query limit was removed$/, ({ jobs }) => set(limitOf(jobs), { name: "count" })],
  [/query limit is now required$/, ({ jobs }) => set(limitOf(jobs), { required: true })],
  [/query limit has another minimum$/, ({ jobs }) => set(limitOf(jobs).schema, { minimum: 5 })],
  [/query key is now required$/, ({ jobs }) => jobs.parameters.push({ in: "query", name: "key", required: true })],
  [/jobs body is now required$/, ({ jobs }) => set(jobs, { requestBody: { required: true } })],
  [/body application\/json was removed$/, ({ train }) => set(train.requestBody, { content: {} })],
  [/json\.seed was removed$/, ({ fields }) => delete fields.seed],
  [/json\.columns\[\]\.min was removed$/, ({ fields }) => delete fields.columns.items.properties.min],
  [/json\.seed is now required$/, ({ request }) => request.required.push("seed")],
  [/learner lost the value "hclt"$/, ({ fields }) => fields.learner.enum.splice(1, 1)],
  [/target has a narrower type$/, ({ fields }) => set(fields.target, { enum: ["y"] })],
  [/timeLimitSeconds has a narrower type$/, ({ fields }) => set(fields.timeLimitSeconds, { type: "integer" })],
  [/\.min has a narrower type$/, ({ fields }) => fields.columns.items.properties.min.anyOf.pop()],
  [/rows\[\] has a narrower type$/, ({ query }) => query.properties.rows.items.anyOf.pop()],
  [/options\.\* has a narrower type$/, ({ fields }) => set(fields.options, { additionalProperties: false })],
  [/seed has another maximum$/, ({ fields }) => set(fields.seed, { maximum: 1000 })],
  [/exclude has another maxItems$/, ({ fields }) => set(fields.exclude, { maxItems: 10 })],
  [/dataset has another pattern$/, ({ fields }) => set(fields.dataset, { pattern: "^[a-z]+$" })],
  [/learner has another default$/, ({ fields }) => set(fields.learner, { default: "hclt" })],
  [/train now needs the role admin$/, ({ train }) => set(train, { security: [{ apiKey: ["admin"] }] })],
  [/live now needs the role reader$/, ({ live }) => set(live, { security: [{ apiKey: ["reader"] }] })],
  [/reply 202 was removed$/, ({ train }) => delete train.responses[202]],
  [/json\.warnings was removed$/, ({ reply }) => delete reply.properties.warnings],
  [/results\[\]\.density was removed$/, ({ result }) => delete result.properties.density],
  [/\.probability may now be missing$/, ({ result }) => set(result, { required: ["logProbability"] })],
  [/\.probability has another type$/, ({ result }) => set(result.properties.probability, { type: ["number", "null"] })],
  [/\.status lost the value "queued"$/, ({ Job }) => Job.properties.status.enum.shift()],
  [/\.id has another type$/, ({ Job }) => set(Job.properties.id, { type: "integer" })],
])("a break is found, and nothing else: %s", (sentence, mutate) => {
  const breaks = after(mutate);
  expect(breaks).not.toEqual([]);
  expect(breaks.filter((found) => !sentence.test(found))).toEqual([]);
});

test.each([
  ["a new route", ({ paths, jobs }) => set(paths, { "/v1/tasks": { get: jobs } })],
  ["a new optional parameter", ({ jobs }) => jobs.parameters.push({ in: "query", name: "key", required: false })],
  ["a new optional field", ({ fields }) => set(fields, { note: { type: "string" } })],
  ["a field that is no longer required", ({ request }) => set(request, { required: [] })],
  ["a new value in a request", ({ fields }) => fields.learner.enum.push("next")],
  ["a wider type", ({ fields }) => set(fields, { seed: { anyOf: [{ type: "string" }, { type: "number" }] } })],
  ["a wider bound", ({ fields }) => set(fields.seed, { minimum: -1 })],
  ["a union in another order", ({ query }) => query.properties.rows.items.anyOf.reverse()],
  ["a lower role", ({ train }) => set(train, { security: [{ apiKey: ["reader"] }] })],
  ["a new field in a reply", ({ result }) => set(result.properties, { note: { type: "string" } })],
  ["a new value in a reply", ({ Job }) => Job.properties.status.enum.push("paused")],
  ["a reply that always has a field", ({ reply }) => reply.required.push("warnings")],
  ["a reply that is never null", ({ result }) => set(result.properties, { logProbability: { type: "number" } })],
  ["other words", ({ fields }) => set(fields.seed, { description: "Repeats" })],
])("%s breaks nothing", (_, mutate) => {
  expect(after(mutate)).toEqual([]);
});

test("a learner's options are held as a request's fields are, under each action", () => {
  const before = JSON.parse(JSON.stringify(listedLearners));
  const changed = structuredClone(before).filter(({ name }) => name !== "linear");
  const named = (name) => changed.find((learner) => learner.name === name);
  delete named("hclt").options.properties.epochs;
  named("auto").dpTrainOptions.required = ["depth"];
  expect(breakingLearners(before, changed)).toEqual([
    "dp-train auto.depth is now required",
    "train hclt.epochs was removed",
    "train linear was removed",
  ]);
});
