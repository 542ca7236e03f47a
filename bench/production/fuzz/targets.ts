import { formats, learners, operations } from "../../../openapi/features/index.js";
import { privateLearners } from "../../../openapi/features/private-learners.js";
import { AliasMove, ImportMetadata, TrainRequest } from "../../../openapi/schemas/models.js";
import { PrivateTrainRequest } from "../../../openapi/schemas/private-training.js";
import type { Random } from "../../../src/numeric/random.js";
import { encodeCursor } from "../../../store/paging.js";
import { mutate } from "../../kit/mutate.js";
import { damageFile, damageJson, oneOf, type Schema, valueFor } from "./damage.js";
import type { Sample } from "./foreign-files.js";
import type { Probe, Reply } from "./probe.js";
import { formOf, type Stock } from "./stock.js";

export interface Target {
  readonly group: "Model files" | "Operations" | "Training" | "Headers and URLs";
  readonly name: string;
  /** Sends one damaged input, and returns the reply to it. */
  attempt(probe: Probe, random: Random): Promise<Reply>;
}

const COLUMNS = ["species", "island", "sex", "body_mass_g", "flipper_length_mm", "culmen_length_mm"];
const WORDS = [...COLUMNS, ...COLUMNS, "Adelie", "Dream"];
const PREDICTORS = ["penguin-sex", "linear", "gates"];

export function targetsFor({ samples, job }: Stock): Target[] {
  return [
    ...[...samples].map(([format, sound]) => fileTarget(format, sound)),
    ...operations.map(operationTarget),
    inferenceTarget,
    ...trainingTargets,
    ...exchangeTargets(job),
  ];
}

/** A file that is accepted is also used, since a kernel trusts whatever the checks let through. */
function fileTarget(format: string, samples: readonly Sample[]): Target {
  async function attempt(probe: Probe, random: Random): Promise<Reply> {
    const { files, metadata } = oneOf(samples, random);
    const victim = random.below(files.length);
    const damaged = random.below(8)
      ? { metadata, files: files.map((file, i) => (i === victim ? damageFile(file, random) : file)) }
      : {
          files,
          metadata: Object(metadata ? damageJson(metadata, random) : valueFor(ImportMetadata as Schema, WORDS, random)),
        };
    const query = oneOf(["", `?format=${format}`, `?format=${format}&normalize=true`], random);
    const reply = await probe.send("POST", `/v1/models/fuzzed/import${query}`, formOf(damaged));
    const { model, operations: offered = [] } = reply.body;
    if (!model) return reply;

    if (offered.includes("marginal")) {
      for (const { name, input, output } of [oneOf(operations, random), oneOf(operations.slice(0, 6), random)]) {
        const body = {
          ...(input === "rows" && { rows: [{}] }),
          ...(output === "model" && name !== "update" && { saveAs: "made" }),
        };
        await probe.post(`/v1/models/${model}/${name}`, name === "sample" ? { count: 3 } : body);
      }
    } else {
      const circuit = format.endsWith("-circuit") ? "bits" : "penguins";
      await probe.post(`/v1/models/${circuit}/expected-prediction`, { predictor: model, rows: [{}], variance: true });
    }
    await probe.send("GET", `/v1/models/${model}/export?format=${oneOf(formats, random).name}`);
    await probe.send("DELETE", "/v1/models/fuzzed?all=true");
    return reply;
  }
  return { group: "Model files", name: format, attempt };
}

/** The example with its bytes damaged, its values damaged, or other options drawn from the schema. */
function sendVariant(probe: Probe, path: string, example: object, drawn: object, random: Random): Promise<Reply> {
  const choice = random.below(8);
  if (choice === 0) return probe.send("POST", path, mutate(Buffer.from(JSON.stringify(example)), random));
  const varied = choice < 3 ? example : { ...example, ...drawn };
  return probe.post(path, choice < 4 ? damageJson(varied, random) : varied);
}

function drawOptions(schema: object, random: Random): object {
  const drawn = valueFor({ ...schema, required: [] }, WORDS, random) as object;
  return "predictor" in drawn ? { ...drawn, predictor: oneOf(PREDICTORS, random) } : drawn;
}

function operationTarget({ name, example, options }: (typeof operations)[number]): Target {
  return {
    group: "Operations",
    name,
    attempt(probe, random) {
      const path = `/v1/models/${oneOf(["penguins@1", "penguins@1", "sparse@1"], random)}/${name}`;
      return sendVariant(probe, path, example, drawOptions(options, random), random);
    },
  };
}

const inferenceTarget: Target = {
  group: "Operations",
  name: "infer",
  attempt(probe, random) {
    const inputs = [
      { name: "island", datatype: "BYTES", shape: [2], data: ["Biscoe", "Dream"] },
      { name: "body_mass_g", datatype: "FP64", shape: [2, 1], data: [[5200], [null]] },
    ];
    const example = { parameters: { operation: "conditional", targets: "species", quantiles: "[0.5]" }, inputs };
    const drawn = {
      parameters: { operation: oneOf(operations, random).name, binary_data_output: random.below(2) > 0 },
    };
    return sendVariant(probe, "/v2/models/penguins/versions/1/infer", example, drawn, random);
  },
};

const DOMAINS = [
  { name: "body_mass_g", type: "real", min: 0, max: 10_000 },
  { name: "flipper_length_mm", type: "integer", min: 100, max: 300 },
  { name: "sex", type: "categorical", categories: ["MALE", "FEMALE"] },
];

const trainingTargets: readonly Target[] = [
  {
    group: "Training",
    name: "train",
    attempt(probe, random) {
      const { name: learner, options } = oneOf(learners, random);
      const { dataset: _, validation: __, ...fields } = drawOptions(TrainRequest, random) as Record<string, unknown>;
      const example = { dataset: "penguins", learner, target: "sex", columns: DOMAINS, seed: 1, timeLimitSeconds: 0.2 };
      const drawn = random.below(3) ? { options: drawOptions(options, random) } : fields;
      return sendVariant(probe, "/v1/models/made/train", example, drawn, random);
    },
  },
  {
    group: "Training",
    name: "dp-train",
    attempt(probe, random) {
      const { name: learner, options } = oneOf(privateLearners, random);
      const example = { dataset: "penguins", learner, epsilon: 1, columns: DOMAINS };
      const drawn = random.below(2)
        ? { options: drawOptions(options, random) }
        : drawOptions(PrivateTrainRequest, random);
      return sendVariant(probe, "/v1/models/made/dp-train", example, drawn, random);
    },
  },
];

/** Damaged text, less what a client cannot put in a header. */
function damageHeader(value: string, random: Random): string {
  return mutate(Buffer.from(value), random)
    .toString("latin1")
    .replace(/[^\t -~\x80-\xff]/g, "");
}

function exchangeTargets(job: string): Target[] {
  const sample = JSON.stringify({ count: 1, seed: 1 });
  const headers: Record<string, [string, string, string?]> = {
    prefer: ['respond-async, wait="1.5"; x=y', "/v1/models/penguins/sample", sample],
    "idempotency-key": ['"a-key-0123456789"', "/v1/models/penguins/sample", sample],
    "content-type": ['multipart/form-data; boundary="b"', "/v1/models/fuzzed/import", "--b\r\n\r\nx\r\n--b--"],
    accept: ["text/csv;q=0.5, application/x-ndjson, */*;q=0.1", `/v1/jobs/${job}/result`],
    origin: ["http://localhost:8080", "/v1/models"],
    "x-request-id": ["a-request-0123456789", "/v1/models/nothing"],
    "if-none-match": ['W/"abc", "def"', `/v1/jobs/${job}`],
  };
  const lists = ["datasets", "datasets/penguins/rows", "models", "models/penguins/versions", "jobs", "learners"];
  const pages = [...lists, `jobs/${job}/result`];
  const paths = [...pages, "models/penguins@1", "models/linear/export?format=native", "datasets/penguins@1/budget"];
  const part = (name: string, content: string) =>
    `--b\r\nContent-Disposition: form-data; name="${name}"; filename="a"\r\n\r\n${content}\r\n`;
  const form = Buffer.from(`${part("file", "Bernoulli(V0|p=0.5)")}${part("metadata", "{}")}--b--\r\n`);

  const attempts: Record<string, Target["attempt"]> = {
    cursor(probe, random) {
      const sound = encodeCursor({ name: "penguins", number: oneOf([0, 3, 999_999_999], random) });
      const cursor = oneOf([sound, mutate(Buffer.from(sound, "base64url"), random).toString("base64url")], random);
      return probe.send("GET", `/v1/${oneOf(pages, random)}?limit=2&cursor=${cursor}`);
    },
    url(probe, random) {
      const url = oneOf([...paths, "jobs?status=failed&model=penguins@default&limit=5", "jobs?limit=1"], random);
      const escaped = (character: string) => `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
      return probe.send(
        "GET",
        `/v1/${mutate(Buffer.from(url), random)
          .toString("latin1")
          .replace(/[^!-~]/g, escaped)}`,
      );
    },
    multipart: (probe, random) =>
      probe.send("POST", "/v1/models/fuzzed/import", mutate(form, random), {
        "content-type": "multipart/form-data; boundary=b",
      }),
    alias(probe, random) {
      const sound = { version: 1, predictor: "linear" };
      const move = random.below(2) ? damageJson(sound, random) : valueFor(AliasMove as Schema, PREDICTORS, random);
      return probe.send("PUT", "/v1/models/penguins/aliases/fuzzed", JSON.stringify(move));
    },
  };
  for (const [name, [value, path, body]] of Object.entries(headers)) {
    attempts[name] = (probe, random) =>
      probe.send(body ? "POST" : "GET", path, body, { [name]: damageHeader(value, random) });
  }
  return Object.entries(attempts).map(([name, attempt]) => ({ group: "Headers and URLs", name, attempt }));
}
