import "./predict.css";
import { useMemo } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { useLoad } from "../../parts/load.js";
import { hasOutputs, isPredictor, ModelPage, Picker, useModels } from "../../parts/pickers.js";
import { Loaded } from "../../parts/states.js";
import { withElements } from "../../parts/tensors.js";
import { setParameters, useAddress } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { NextToFind, Settling } from "./advice.js";
import { Attach } from "./attach.js";
import { Outputs } from "./outputs.js";
import { Prediction, usePrediction } from "./prediction.js";
import { oneHotFeatures, type Question } from "./question.js";
import { fromAddress, rowOf, type Typed, toAddress } from "./row.js";
import { RowForm } from "./row-form.js";

export function PredictPage() {
  const models = useModels();
  return (
    <ModelPage
      title="Predict"
      lead="Enter what you know of one row, and see what follows from it."
      needs="expected-prediction"
      alsoTakes={hasOutputs}
    >
      {(model) =>
        hasOutputs(model) ? (
          <Outputs key={model.model} model={model} />
        ) : (
          <Loaded load={models}>
            {(all) => <Subject key={model.model} model={model} predictors={all.filter(isPredictor)} />}
          </Loaded>
        )
      }
    </ModelPage>
  );
}

/** Settles what is predicted: what the address names, else an alias's pin, else the column that mattered most. */
function Subject({ model: whole, predictors }: { model: Model; predictors: readonly Model[] }) {
  const { parameters } = useAddress();
  const model = useMemo(() => withElements(whole), [whole]);
  const names = model.columns.map(({ name }) => name);
  const column = (wanted: unknown) => names.find((name) => name === wanted);
  const [pinned] = Object.values(model.pinnedPredictors ?? {});
  const named = column(parameters.target) ? undefined : (parameters.predictor ?? pinned);
  const target =
    column(parameters.target) ??
    column(model.lineage.target) ??
    whole.columns.findLast(({ shape }) => !shape)?.name ??
    names[names.length - 1];
  const predictor = useLoad(
    async (signal) => (named ? api().call("getModel", { model: named }, { signal }) : null),
    [named],
  );

  const choices = (
    <div class="card stack">
      <Picker
        label="Predict with"
        none="This model itself"
        options={predictors.map(({ model }) => model)}
        value={named}
        onChange={(predictor) => setParameters({ predictor, target: predictor ? undefined : target })}
      />
      {!named && (
        <Picker
          label="Column to predict"
          options={names}
          value={target}
          onChange={(target) => setParameters({ target })}
        />
      )}
      <Attach columns={model.columns} onAttached={(predictor) => setParameters({ predictor, target: undefined })} />
    </div>
  );
  const hidden = named ? predictor.value?.properties.target : target;
  const columns = useMemo(() => model.columns.filter(({ name }) => name !== hidden), [model, hidden]);
  const typed = fromAddress(parameters.row);
  const row = rowOf(columns, typed);

  return (
    <div class="predict">
      <div class="stack">
        {choices}
        <RowForm
          model={model}
          columns={columns}
          typed={typed}
          onChange={(next) => setParameters({ row: toAddress(next) })}
        />
      </div>
      <div class="stack">
        <Loaded load={predictor}>
          {(found) => (
            <Answers
              typed={typed}
              question={{
                model: model.model,
                row,
                ...(found ? { predictor: found, features: oneHotFeatures(model, found) } : { target }),
              }}
            />
          )}
        </Loaded>
      </div>
    </div>
  );
}

function Answers({ question, typed }: { question: Question; typed: Typed }) {
  const prediction = usePrediction(question);
  return (
    <>
      <Prediction question={question} load={prediction} />
      {prediction.error === undefined && (
        <div class="grid">
          <Settling question={question} typed={typed} isNumber={prediction.value?.isNumber === true} />
          <NextToFind question={question} doubt={prediction.value?.doubt} />
        </div>
      )}
    </>
  );
}
