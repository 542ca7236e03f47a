import { useState } from "preact/hooks";
import type { Model } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { Field, submitting } from "../../parts/field.js";
import { useAction } from "../../parts/load.js";
import { isName, NAME_PATTERN, NAME_RULE } from "../../parts/names.js";
import { isPredictor, ModelPicker } from "../../parts/pickers.js";
import { Failure } from "../../parts/states.js";
import { api } from "../../shell/api.js";

interface Props {
  /** The version on the screen, which is where aliases are set and moved to. */
  readonly model: Model;
  readonly versions: readonly Model[];
  onChange(): void;
}

export function Aliases({ model, versions, onChange }: Props) {
  const { name, version } = model;
  const [typed, setTyped] = useState("");
  const [pin, setPin] = useState<string>();
  const aliases = new Map(
    versions.flatMap((holder) => {
      const pins = new Map(Object.entries(holder.pinnedPredictors ?? {}));
      return holder.aliases.map((alias) => [alias, { at: holder.version, predictor: pins.get(alias) }] as const);
    }),
  );

  /** A move keeps the alias's predictor, and is refused if someone else has moved it since this page looked. */
  function inputFor(alias: string, predictor = aliases.get(alias)?.predictor) {
    return { name, alias, body: { version, predictor, ifVersion: aliases.get(alias)?.at } };
  }
  const change = useAction((request: () => Promise<unknown>) => request().finally(onChange));
  const point = (alias: string, predictor?: string) =>
    change.run(() => api().call("setAlias", inputFor(alias, predictor)));
  function remove(alias: string): void {
    if (!confirm(`Remove ${name}@${alias}? Whatever asks for it by that name will be refused.`)) return;
    change.run(() => api().call("deleteAlias", { name, alias }));
  }

  return (
    <section class="card stack" aria-label="Aliases">
      <div>
        <h2>Aliases</h2>
        <p class="muted small">
          A name such as {name}@live, which you move when a new version is ready. The alias default decides what plain{" "}
          {name} means.
        </p>
      </div>
      {[...aliases.keys()].sort().map((alias) => {
        const { at, predictor } = aliases.get(alias) ?? {};
        return (
          <div class="row spread" key={alias}>
            <span>
              <strong>{alias}</strong> → version {at}
              {predictor && `, with ${predictor}`}
            </span>
            <span class="row">
              {at !== version && (
                <button type="button" aria-label={`Move ${alias} to version ${version}`} onClick={() => point(alias)}>
                  Move to version {version}
                </button>
              )}
              <button type="button" class="danger" aria-label={`Remove ${alias}`} onClick={() => remove(alias)}>
                Remove
              </button>
            </span>
          </div>
        );
      })}
      <form class="row" onSubmit={submitting(() => point(typed, pin))}>
        <Field label="Alias" required pattern={NAME_PATTERN} title={NAME_RULE} value={typed} onChange={setTyped} />
        {!isPredictor(model) && (
          <ModelPicker
            label="With the predictor"
            none={aliases.get(typed)?.predictor ?? "None"}
            accepts={isPredictor}
            value={pin}
            onChange={setPin}
          />
        )}
        <button type="submit">Point at version {version}</button>
        {isName(typed) && <CopyAsCurl request={api().describe("setAlias", inputFor(typed, pin))} />}
      </form>
      <Failure error={change.error} />
    </section>
  );
}
