import "./anything.css";
import { useState } from "preact/hooks";
import type { Dataset, Model } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { submitting } from "../../parts/field.js";
import { useAction, useLoad } from "../../parts/load.js";
import { isPredictor, useDatasets, useModels } from "../../parts/pickers.js";
import { Failure, Loaded, Loading, PageHead } from "../../parts/states.js";
import { cellText } from "../../parts/tables.js";
import { useAddress, useParameter } from "../../shell/address.js";
import { api, gather } from "../../shell/api.js";
import { Answer, readReply } from "./answer.js";
import { Fields, type Form, hasSeldomFields, Prose } from "./fields.js";
import { type Document, type Learner, type Operation, operationsIn, withLearner } from "./operations.js";
import { readForm, type Schema, type Texts, textsOf } from "./schema.js";

const FIRST_GROUP = "operations";

async function fetchOperations(signal: AbortSignal): Promise<Operation[]> {
  const response = await fetch("openapi.json", { signal });
  if (!response.ok) throw new Error(`The server answered ${response.status} for its list of operations.`);
  return operationsIn((await response.json()) as Document);
}

export function AnythingPage() {
  const [id, setId] = useParameter("operation");
  const load = useLoad(
    (signal) => Promise.all([fetchOperations(signal), gather(api().list("listLearners", {}, { signal }))]),
    [],
  );
  const [operations = [], learners = []] = load.value ?? [];
  const groups = [...new Set([FIRST_GROUP, ...operations.map(({ group }) => group)])];
  const operation = operations.find((one) => one.id === id) ?? operations.find(({ group }) => group === FIRST_GROUP);
  return (
    <>
      <PageHead title="More" lead="Every other question, learner and action that this server offers.">
        {operation && (
          <label class="field">
            What to do
            <select
              aria-label="What to do"
              value={operation.id}
              onChange={({ currentTarget }) => setId(currentTarget.value)}
            >
              {groups.map((group) => (
                <optgroup key={group} label={group}>
                  {operations
                    .filter((one) => one.group === group)
                    .map(({ id, summary }) => (
                      <option key={id} value={id}>
                        {id}: {summary}
                      </option>
                    ))}
                </optgroup>
              ))}
            </select>
          </label>
        )}
      </PageHead>
      <Loaded load={load}>
        {() => operation && <Request key={operation.id} operation={operation} learners={learners} />}
      </Loaded>
    </>
  );
}

function suggestions(name: string, schema: Schema, models: Model[], datasets: Dataset[], texts: Texts): string[] {
  const ids = (some: Model[]) => some.map(({ model }) => model);
  if (schema["x-capability"] === "predictor" || name === "predictor") return ids(models.filter(isPredictor));
  if (name === "model") return ids(models);
  if (name === "name") return models.map((model) => model.name);
  if (["dataset", "validation", "columnsFrom"].includes(name)) return datasets.map(({ dataset }) => dataset);
  if (name !== "target" && name !== "identifier") return [];
  const isNamedIn = (path: string) => (one: { name: string }) => one.name === texts.get(path)?.split("@")[0];
  const table = models.find(isNamedIn("model")) ?? datasets.findLast(isNamedIn("body.dataset"));
  return table?.columns.map((column) => column.name) ?? [];
}

/** What cannot be taken back is asked about first. */
function isConfirmed({ id, method, summary }: Operation, parameters: object, body?: Record<string, unknown>): boolean {
  if (method === "delete") return confirm(`${summary}: ${cellText(Object.values(parameters))}? This cannot be undone.`);
  return id !== "dpTrain" || body?.dryRun === true || confirm(`Spend epsilon ${body?.epsilon}? It is never refunded.`);
}

function uploadOf(files: readonly File[], parts: object = {}): FormData {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const [name, value] of Object.entries(parts)) form.append(name, JSON.stringify(value));
  return form;
}

function Request({ operation, learners }: { operation: Operation; learners: readonly Learner[] }) {
  const { id, summary, description, parameters, files, example } = operation;
  const models = useModels().value ?? [];
  const datasets = useDatasets().value ?? [];
  const [typed, setTyped] = useState<Texts>(new Map());
  const [chosen, setChosen] = useState<readonly File[]>([]);
  const offering = models.filter(({ operations }) => operations.includes(operation.word));
  const model =
    useAddress().parameters.model ?? offering.toSorted((a, b) => b.createdAt.localeCompare(a.createdAt))[0]?.model;
  const texts = new Map([["model", (parameters.required?.includes("model") && model) || ""], ...typed]);
  const bodySchema = withLearner(operation, learners, texts.get("body.learner"));
  const form: Form = {
    texts,
    set: (path, text) => setTyped((before) => new Map(before).set(path, text)),
    suggest: (name, schema) => suggestions(name, schema, models, datasets, texts),
  };

  const readBody = () => bodySchema && readForm(bodySchema, texts, "body.");
  const readInput = () => ({ ...readForm(parameters, texts), body: files ? uploadOf(chosen, readBody()) : readBody() });
  const send = useAction(async () =>
    isConfirmed(operation, readForm(parameters, texts), readBody())
      ? readReply(await api().download(id, readInput()))
      : undefined,
  );
  function described() {
    try {
      return api().describe(id, readInput());
    } catch {
      // Running it says what is wrong.
      return undefined;
    }
  }
  const request = described();
  const exampleBody = models.some(({ name }) => name === example.parameters.model) ? example.body : undefined;
  const fillExample = () =>
    setTyped(
      new Map([...textsOf(parameters, example.parameters), ...textsOf(bodySchema ?? {}, exampleBody ?? {}, "body.")]),
    );
  const fields = (part: "usual" | "seldom") => (
    <>
      <Fields schema={parameters} prefix="" form={form} part={part} />
      {bodySchema && <Fields schema={bodySchema} prefix="body." form={form} part={part} />}
    </>
  );

  return (
    <>
      <form class="card stack" aria-label={summary} onSubmit={submitting(() => send.isBusy || send.run())}>
        <div>
          <h2>{summary}</h2>
          <p class="muted small">
            <Prose text={description} />
            {bodySchema?.properties?.rows && " Enter rows, or name a dataset to run it as a job."}
          </p>
        </div>
        <div class="fields">
          {files && (
            <label class="field">
              {files === "many" ? "Files" : "File"}
              <input
                type="file"
                required
                multiple={files === "many"}
                onChange={({ currentTarget }) => setChosen([...(currentTarget.files ?? [])])}
              />
            </label>
          )}
          {fields("usual")}
        </div>
        {[parameters, bodySchema].some(hasSeldomFields) && (
          <details>
            <summary>More options</summary>
            <div class="fields">{fields("seldom")}</div>
          </details>
        )}
        <div class="row">
          <button type="submit" class="primary">
            Run
          </button>
          {exampleBody && (
            <button type="button" onClick={fillExample}>
              Fill in an example
            </button>
          )}
          {request && <CopyAsCurl request={request} />}
        </div>
      </form>
      {send.isBusy && <Loading>Working…</Loading>}
      <Failure error={send.error} />
      {send.value && (
        <section class="card stack" aria-label="Answer">
          <h2>Answer</h2>
          <Answer name={id} reply={send.value} />
        </section>
      )}
    </>
  );
}
