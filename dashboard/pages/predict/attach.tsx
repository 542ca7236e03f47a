import { useState } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { linesOf, submitting } from "../../parts/field.js";
import { useAction } from "../../parts/load.js";
import { nameFor } from "../../parts/names.js";
import { isPredictor, Picker } from "../../parts/pickers.js";
import { Failure, Warnings } from "../../parts/states.js";
import { api } from "../../shell/api.js";

interface Props {
  readonly columns: Model["columns"];
  onAttached(predictor: string): void;
}

/** Imports a predictor's file. The file does not say what it predicts, and that column must never be evidence. */
export function Attach({ columns, onAttached }: Props) {
  const [file, setFile] = useState<File>();
  const [target, setTarget] = useState<string>();
  const [positive, setPositive] = useState<string>();
  const [order, setOrder] = useState<string>();
  const classes = columns.find(({ name }) => name === target)?.categories ?? [];
  const output = classes.length === 2 ? (classes.find((label) => label === positive) ?? classes[1]) : undefined;
  // A file numbers its classes. Sorted labels are how scikit-learn and pandas number them.
  const listed = order ?? classes.join("\n");
  const outputs = output ? [output] : linesOf(listed);
  const attach = useAction(async (chosen: File) => {
    const body = new FormData();
    body.append("file", chosen);
    if (target) body.append("metadata", JSON.stringify({ target, ...(outputs.length > 0 && { outputs }) }));
    // A file is often named after its table, and a version under that name would take the circuit's place.
    const imported = await api().call("importModel", { name: `${nameFor(chosen.name).slice(0, 54)}-predictor`, body });
    if (!isPredictor(imported)) throw new Error(`${imported.model} was imported, but is a ${imported.kind}.`);
    onAttached(imported.model);
    return imported;
  });
  return (
    <details>
      <summary>Attach your own XGBoost or LightGBM model</summary>
      <form class="stack" onSubmit={submitting(() => file && !attach.isBusy && attach.run(file))}>
        <label class="field">
          The file that save_model wrote
          <input type="file" required onChange={({ currentTarget }) => setFile(currentTarget.files?.[0])} />
        </label>
        <Picker
          label="It predicts"
          none="No column of this table"
          options={columns.map(({ name }) => name)}
          value={target}
          onChange={(name) => {
            setTarget(name);
            setOrder(undefined);
          }}
        />
        {output && <Picker label="Its class 1 is" options={classes} value={output} onChange={setPositive} />}
        {classes.length > 2 && (
          <label class="field">
            Its classes from 0 up, one to a line
            <textarea
              rows={Math.min(6, classes.length)}
              value={listed}
              onInput={({ currentTarget }) => setOrder(currentTarget.value)}
            />
          </label>
        )}
        <button type="submit">Attach</button>
        <Failure error={attach.error} />
        <Warnings warnings={attach.value?.warnings} />
      </form>
    </details>
  );
}
