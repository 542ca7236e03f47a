import "./images.css";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Picture } from "../../parts/charts/picture.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { useLoad } from "../../parts/load.js";
import { ModelTable } from "../../parts/model-table.js";
import { ModelPage } from "../../parts/pickers.js";
import { Failure, Loaded } from "../../parts/states.js";
import { type Image, imageColumnOf } from "../../parts/tensors.js";
import { api } from "../../shell/api.js";
import { InPainting } from "./in-painting.js";
import { imageIn, type Subject } from "./subject.js";

const SHOWN_AT_ONCE = 14;

export function ImagesPage() {
  return (
    <ModelPage
      title="Images"
      lead="Hide a part of a picture for the model to fill, and see what it draws by itself."
      accepts={({ columns }) => imageColumnOf(columns) !== undefined}
      advice="Upload images as IDX, NumPy or a zip of PNG files, and learn a model of them."
    >
      {(model) => <Images key={model.model} model={model} column={imageColumnOf(model.columns) as Subject["column"]} />}
    </ModelPage>
  );
}

function Images(subject: Subject) {
  const { model, column } = subject;
  return (
    <>
      <ModelTable model={model} columns={[column]}>
        {({ dataset }, picker) => (
          <Rows key={dataset} subject={subject} dataset={dataset}>
            {picker}
          </Rows>
        )}
      </ModelTable>
      {model.operations.includes("sample") && <Samples {...subject} />}
    </>
  );
}

function Rows({ subject, dataset, children }: { subject: Subject; dataset: string; children: ComponentChildren }) {
  const { model, column } = subject;
  const [cursor, setCursor] = useState<string>();
  const [chosen, setChosen] = useState(0);
  const input = { dataset, limit: SHOWN_AT_ONCE, cursor };
  const page = useLoad((signal) => api().call("listDatasetRows", input, { signal }), [input]);
  const images = page.value?.items.flatMap((row) => (row[column.name] ? [row[column.name] as Image] : [])) ?? [];
  const image = images[chosen] ?? images[0];
  return (
    <>
      <section class="card stack" aria-label="Rows">
        <div class="row">
          {children}
          <button
            type="button"
            disabled={!cursor && !page.value?.next}
            onClick={() => setCursor(page.value?.next ?? undefined)}
          >
            Other rows
          </button>
        </div>
        <Loaded load={page}>
          {() => (
            <div class="pictures">
              {images.map((one, at) => (
                <button key={at} type="button" aria-pressed={one === image} onClick={() => setChosen(at)}>
                  <Picture image={one} shading={column} label={`Image ${at + 1}`} />
                </button>
              ))}
            </div>
          )}
        </Loaded>
      </section>
      {image && <InPainting key={`${cursor} ${chosen}`} {...subject} image={image} />}
      {image && model.operations.includes("reconstruct") && <Reconstructions {...subject} images={images} />}
    </>
  );
}

function Reconstructions({ model: { model }, column, images }: Subject & { images: readonly Image[] }) {
  const input = { model, body: { rows: images.map((image) => ({ [column.name]: image })), keepObserved: false } };
  const reply = useLoad((signal) => api().call("reconstruct", input, { signal }), [input]);
  return (
    <section class="card stack" aria-label="Reconstructions">
      <div class="row spread">
        <h2>Each image, and what its code alone gives back</h2>
        <CopyAsCurl request={api().describe("reconstruct", input)} />
      </div>
      <Loaded load={reply}>
        {({ results }) => (
          <div class="pictures">
            {results.map((result, at) => (
              <figure key={at}>
                <Picture image={images[at]} shading={column} label={`Image ${at + 1}`} />
                {"row" in result ? (
                  <Picture image={imageIn(result, column)} shading={column} label={`Reconstruction ${at + 1}`} />
                ) : (
                  <Failure error={result.error} />
                )}
              </figure>
            ))}
          </div>
        )}
      </Loaded>
    </section>
  );
}

function Samples({ model: { model }, column }: Subject) {
  const [seed, setSeed] = useState(1);
  const input = { model, body: { count: SHOWN_AT_ONCE, seed } };
  const reply = useLoad((signal) => api().call("sample", input, { signal }), [input]);
  return (
    <section class="card stack" aria-label="Samples">
      <div class="row spread">
        <h2>Samples</h2>
        <div class="row">
          <button type="button" onClick={() => setSeed(seed + 1)}>
            Draw others
          </button>
          <CopyAsCurl request={api().describe("sample", input)} />
        </div>
      </div>
      <Loaded load={reply}>
        {({ results }) => (
          <div class="pictures">
            {results.map((result, at) => (
              <Picture key={at} image={imageIn(result, column)} shading={column} label={`Sample ${at + 1}`} />
            ))}
          </div>
        )}
      </Loaded>
    </section>
  );
}
