// What test/fixtures/record.ts writes of a release, and the tests read back.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "vitest";
import { EXIT_CODES } from "../../bin/commands/exit-codes.js";
import { createClient } from "../../client/index.js";
import { operations } from "../../openapi/features/index.js";
import { fingerprint } from "../../src/circuit/folds.js";
import { FAULT_CLASSES } from "../../src/errors.js";
import { defaultLimits } from "../../src/limits.js";
import { runCommand } from "./server.js";

export const RELEASES = "test/fixtures/releases";

export const recordedReleases = () => readdirSync(RELEASES);
export const recordedFile = (release, file) => gunzipSync(readFileSync(join(RELEASES, release, `${file}.gz`)));
export const recordedJson = (release, name) => JSON.parse(recordedFile(release, `${name}.json`));

/** Later releases may add fields and operations, round differently, and use other words. */
const loosely = (recorded) =>
  JSON.parse(JSON.stringify(recorded), (key, value) => {
    if (key === "warnings" || key === "message") return undefined;
    if (key === "operations") return expect.arrayContaining(value);
    return typeof value === "number" ? expect.closeTo(value, 8) : value;
  });

/** Sends each request again. One without a recorded `reply` need only succeed. */
export async function replay(server, exchanges) {
  for (const { method, path, body, reply } of exchanges) {
    const { status, body: now } = await server.request(method, path, body, { prefer: "wait=60" });
    const failure = now.detail ?? now.error ?? now.results?.find(({ error }) => error);
    expect.soft({ status, failure }, path).toEqual({ status: 200 });
    if (reply) expect.soft(now, path).toMatchObject(loosely(reply));
  }
}

/** What a version says of itself, which the OpenAPI document leaves open. */
export const describingFields = (version) =>
  ["metrics", "properties", "size", "lineage"].flatMap((group) =>
    Object.entries(version[group]).map(
      ([name, value]) => `${group}.${name} (${Array.isArray(value) ? "list" : typeof value})`,
    ),
  );

/** The defaults that do not depend on the machine. */
export const fixedLimits = Object.fromEntries(
  Object.entries(defaultLimits).filter(([name]) => !/MemoryBytes$|^modelCacheBytes$/.test(name)),
);

/** A model knows its training rows by these, and its outlier scores would shift unseen if they changed. */
export const sampleFingerprint = () => fingerprint(Float64Array.of(2, -0, Number.NaN, 41.5, -1e-300));

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([whole, group = whole]) => group);

/** Each command, with the flags and variables that its help names, and the same for the commands under it. */
async function commandsUnder(words) {
  const { stdout, closed } = runCommand([...words, "--help"]);
  expect(await closed, words.join(" ")).toBe(0);
  const [help, name] = [stdout.join("\n"), ["sumprod", ...words].join(" ")];
  const listed = /^Usage: .*(COMMAND|\[VERB\])/.test(help) ? matches(help, /^ {2}([a-z]+(?:, [a-z]+)*) /gm) : [];
  const below = await Promise.all(
    listed.flatMap((line) => line.split(", ")).map((word) => commandsUnder([...words, word])),
  );
  const flags = listed.length > 0 ? [] : matches(help, /(?<=^ {2}|^ {2}-\w, |\[)--?[a-z][\w-]*/gm);
  return [
    `command ${name}`,
    ...flags.map((flag) => `flag ${name} ${flag}`),
    ...matches(help, /\b(?:SUMPROD_\w+|PORT|HOST)\b/g).map((variable) => `variable ${variable}`),
    ...below.flat(),
  ];
}

/** The document merges an operation's variants, and leaves open the metrics of a model that it makes. */
function unlistedFields({ name, output, result, variants = [] }) {
  const fieldsOf = (owner, properties = {}) =>
    Object.entries(properties).flatMap(([field, schema]) => [
      `${owner}.${field}`,
      ...(schema.enum ?? []).map((choice) => `${owner}.${field}=${choice}`),
    ]);
  return [
    ...(output === "model" ? fieldsOf(`${name} metrics`, result.properties) : []),
    ...variants.flatMap((variant) => [
      ...fieldsOf(`${name} of ${variant.needs} options`, variant.options),
      ...fieldsOf(`${name} of ${variant.needs} result`, variant.result),
    ]),
  ];
}

/** Each metric with its type, and each of its labels. Those of jobs show only once one has ended. */
async function metricNames(server) {
  await server.upload("counted", "x\n0\n1\n");
  await server.runJob("/v1/models/counted/train", { dataset: "counted", learner: "independent" });
  const { body } = await server.get("/metrics");
  const labelled = [...body.matchAll(/^(sumprod_\w+){(.*)}/gm)].flatMap(([, name, labels]) =>
    matches(labels, /(\w+)="/g).map((label) => `${name}{${label}}`),
  );
  return [...matches(body, /^# TYPE (sumprod_.*)/gm), ...labelled];
}

/** The public names that the OpenAPI document does not hold. */
export async function publicNames(server) {
  const { bin, exports } = JSON.parse(readFileSync("package.json", "utf8"));
  // Types are gone at run time, so they are read from the source.
  const lists = matches(readFileSync("client/index.ts", "utf8"), /^export (?:type )?{([^}]+)}/gm).join();
  const groups = {
    package: [...Object.keys(bin), ...Object.keys(exports)],
    "client export": matches(lists, /(\w+)\s*(?=,|$)/g),
    "client method": Object.keys(createClient({ url: server.url })),
    "exit code": Object.entries(EXIT_CODES).map(([name, code]) => `${code} ${name}`),
    "error code": Object.entries(FAULT_CLASSES).map(([code, faultClass]) => `${code} (${faultClass})`),
    limit: Object.keys(defaultLimits),
    field: operations.flatMap(unlistedFields),
    metric: await metricNames(server),
  };
  const named = Object.entries(groups).flatMap(([group, names]) => names.map((name) => `${group} ${name}`));
  // A query's flags are its operation's fields, and a few that all share.
  const commands = [...(await commandsUnder([])), ...(await commandsUnder(["query", "marginal"]))];
  return [...new Set([...named, ...commands])].sort();
}
