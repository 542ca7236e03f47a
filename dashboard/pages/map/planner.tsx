import { useState } from "preact/hooks";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { submitting } from "../../parts/field.js";
import { counted, formatPercent } from "../../parts/format.js";
import { onlyResult } from "../../parts/jobs/only-result.js";
import { useLoad } from "../../parts/load.js";
import { Picker } from "../../parts/pickers.js";
import { Failure } from "../../parts/states.js";
import { setParameters, useAddress } from "../../shell/address.js";
import { api } from "../../shell/api.js";
import { Picture, type RoadMap } from "./picture.js";

interface Answer {
  readonly use: ReadonlyMap<string, number>;
  readonly caption: string;
  readonly directions?: string;
}

type Input = { model: string; body: { rows: Record<string, string | string[]>[] } };

async function likeliestRoute(input: Input, signal: AbortSignal): Promise<Answer> {
  const { edges = [], nodes = [] } = onlyResult(await api().call("mpe", input, { signal })).route ?? {};
  const caption = `The most likely route takes ${counted(edges.length, "road")}.`;
  return { use: new Map(edges.map((edge) => [edge, 1])), caption, directions: nodes.join(" → ") };
}

async function trafficOnRoads(input: Input, signal: AbortSignal): Promise<Answer> {
  const { use = [] } = onlyResult(await api().call("conditional", input, { signal }));
  const most = Math.max(0, ...use.map(({ probability }) => probability));
  const caption = `A road is as wide as its use. The widest carries ${formatPercent(most)} of these routes.`;
  return { use: new Map(use.map(({ edge, probability }) => [edge, probability])), caption };
}

function listIn(text = "[]"): unknown[] {
  try {
    return [JSON.parse(text)].flat();
  } catch {
    return [];
  }
}

/** The address may be left from another model, so names that are not on this map are dropped. */
function useChoices({ nodes, edges }: RoadMap) {
  const { parameters } = useAddress();
  const [from, to] = [parameters.from, parameters.to].map((own) => nodes.find(({ name }) => name === own)?.name);
  const listed = listIn(parameters.closed);
  const closed = edges.map(({ name }) => name).filter((name) => listed.includes(name));
  return { from, to, closed, showsUse: parameters.show === "use" };
}

export function Planner({ model, map }: { model: string; map: RoadMap }) {
  const { from, to, closed, showsUse } = useChoices(map);
  const isRoute = !showsUse && from !== undefined && to !== undefined;
  const row = { ...(from && { from }), ...(to && { to }), ...(closed.length > 0 && { closed }) };
  const input = { model, body: { rows: [row] } };
  const answer = useLoad((signal) => (isRoute ? likeliestRoute : trafficOnRoads)(input, signal), [input, isRoute]);

  function chooseNode(name: string): void {
    if (name === from) setParameters({ from: undefined });
    else if (name === to) setParameters({ to: undefined });
    else setParameters(from === undefined ? { from: name } : { to: name });
  }

  function toggleRoad(name: string): void {
    const next = closed.includes(name) ? closed.filter((other) => other !== name) : [...closed, name];
    setParameters({ closed: next.length > 0 ? JSON.stringify(next) : undefined });
  }

  const nodes = map.nodes.map(({ name }) => name);
  const open = map.edges.map(({ name }) => name).filter((name) => !closed.includes(name));
  return (
    <>
      <div class="row spread">
        <div class="row">
          <Picker
            label="From"
            none="Anywhere"
            options={nodes}
            value={from}
            onChange={(from) => setParameters({ from })}
          />
          <Picker label="To" none="Anywhere" options={nodes} value={to} onChange={(to) => setParameters({ to })} />
          <label class="field">
            Show
            <select
              aria-label="Show"
              disabled={!from || !to}
              value={isRoute ? "" : "use"}
              onChange={({ currentTarget }) => setParameters({ show: currentTarget.value })}
            >
              <option value="">The most likely route</option>
              <option value="use">The use of each road</option>
            </select>
          </label>
          <RoadCloser roads={open} onClose={toggleRoad} />
        </div>
        <CopyAsCurl request={api().describe(isRoute ? "mpe" : "conditional", input)} />
      </div>
      <p class="muted small">Click two nodes to go between them, and a road to close it. Click again to undo.</p>
      <Failure error={answer.error} />
      <p role="status">{answer.isLoading ? "Working it out…" : answer.value?.caption}</p>
      <Picture
        map={map}
        from={from}
        to={to}
        closed={closed}
        use={answer.value?.use}
        onNode={chooseNode}
        onEdge={toggleRoad}
      />
      {answer.value?.directions && <p class="map-names">{answer.value.directions}</p>}
      {closed.length > 0 && (
        <div class="row">
          {closed.map((name) => (
            <button key={name} type="button" class="map-names" onClick={() => toggleRoad(name)}>
              Reopen {name}
            </button>
          ))}
        </div>
      )}
    </>
  );
}

/** Closes on the button, since the arrow keys would close each road that they pass in the list. */
function RoadCloser({ roads, onClose }: { roads: readonly string[]; onClose(name: string): void }) {
  const [road, setRoad] = useState<string>();
  const chosen = roads.find((name) => name === road);
  return (
    <form class="row" onSubmit={submitting(() => chosen && onClose(chosen))}>
      <Picker label="Road" options={roads} value={chosen} onChange={setRoad} />
      <button type="submit" disabled={!chosen}>
        Close it
      </button>
    </form>
  );
}
