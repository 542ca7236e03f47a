import { useState } from "preact/hooks";
import type { Dataset } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { Field, submitting } from "../../parts/field.js";
import { FileDrop } from "../../parts/file-drop.js";
import { useAction } from "../../parts/load.js";
import { isName, NAME_PATTERN, NAME_RULE, nameFor } from "../../parts/names.js";
import { Failure, Loading } from "../../parts/states.js";
import { api } from "../../shell/api.js";

export function Upload({ onDone }: { onDone(dataset: Dataset): void }) {
  const [chosen, setChosen] = useState<{ file: File; turn: number }>();
  return (
    <>
      <FileDrop onFile={(file) => setChosen({ file, turn: (chosen?.turn ?? 0) + 1 })}>
        <h2>{chosen?.file.name ?? "Drop a sensitive table here"}</h2>
        <p class="muted">Nothing is sent until you have set its budget. After that, the server never shows its rows.</p>
      </FileDrop>
      {chosen && <Terms key={chosen.turn} file={chosen.file} onDone={onDone} />}
    </>
  );
}

function Terms({ file, onDone }: { file: File; onDone(dataset: Dataset): void }) {
  const [name, setName] = useState(nameFor(file.name));
  const [epsilon, setEpsilon] = useState("3");
  const [delta, setDelta] = useState("0.000001");
  const [header, setHeader] = useState("");
  const [delimiter, setDelimiter] = useState("");
  const [decimal, setDecimal] = useState("");
  const [dateFormat, setDateFormat] = useState("");
  const [encoding, setEncoding] = useState("");
  const [skipRows, setSkipRows] = useState("");
  const [skipFooter, setSkipFooter] = useState("");
  const [sheet, setSheet] = useState("");
  const input = {
    dataset: name,
    epsilon: Number(epsilon),
    delta: Number(delta),
    header: header ? header === "true" : undefined,
    delimiter: delimiter || undefined,
    decimal: (decimal || undefined) as "." | "," | undefined,
    dateFormat: dateFormat ? [dateFormat] : undefined,
    encoding: encoding || undefined,
    skipRows: skipRows ? Number(skipRows) : undefined,
    skipFooter: skipFooter ? Number(skipFooter) : undefined,
    sheet: sheet || undefined,
    body: file,
  };
  const upload = useAction(async () => onDone(await api().call("uploadDataset", input)));

  return (
    <form
      class="card stack"
      aria-label="Budget of the upload"
      onSubmit={submitting(() => upload.isBusy || upload.run())}
    >
      <div>
        <h2>Set its budget</h2>
        <p class="muted small">
          Epsilon caps what all models of this table, together, can reveal about any one row. Lower is safer and
          noisier: 1 is strict and 10 is loose. It can never be raised.
        </p>
      </div>
      <div class="row">
        <Field label="Name" required pattern={NAME_PATTERN} title={NAME_RULE} value={name} onChange={setName} />
        <Field label="Lifetime epsilon" isNumber required min={1e-6} value={epsilon} onChange={setEpsilon} />
        <Field label="Lifetime delta" isNumber min={0} max={1} value={delta} onChange={setDelta} />
        <label class="field">
          First row
          <select required value={header} onChange={({ currentTarget }) => setHeader(currentTarget.value)}>
            <option value="">Choose…</option>
            <option value="true">Names the columns</option>
            <option value="false">Is data</option>
          </select>
        </label>
        <Field label="Lines above it (skipRows)" pattern="[0-9]+" value={skipRows} onChange={setSkipRows} />
        <Field label="Rows of totals (skipFooter)" pattern="[0-9]+" value={skipFooter} onChange={setSkipFooter} />
      </div>
      <details>
        <summary>How the file is written. For a private table, none of this is guessed from the rows.</summary>
        <div class="row">
          <Field label="Between cells, such as ; or tab" value={delimiter} onChange={setDelimiter} />
          <Field label="Decimal mark, . or ," pattern="[.,]" value={decimal} onChange={setDecimal} />
          <Field label="Dates, such as dd/MM/yyyy" value={dateFormat} onChange={setDateFormat} />
          <Field label="Encoding, such as windows-1252" value={encoding} onChange={setEncoding} />
          <Field label="Sheet, if not the first" value={sheet} onChange={setSheet} />
        </div>
      </details>
      <div class="row">
        <button type="submit" class="primary">
          Upload as private
        </button>
        {isName(name) && <CopyAsCurl request={api().describe("uploadDataset", input)} />}
      </div>
      {upload.isBusy && <Loading>Uploading…</Loading>}
      <Failure error={upload.error} />
    </form>
  );
}
