import "./map.css";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { useLoad } from "../../parts/load.js";
import { ModelPage } from "../../parts/pickers.js";
import { Loaded } from "../../parts/states.js";
import { api } from "../../shell/api.js";
import { Picture, sizeOf } from "./picture.js";
import { Planner } from "./planner.js";

const MOST_ITEMS = 30_000;

export function MapPage() {
  return (
    <ModelPage
      title="Map"
      lead="Where trips go, and where they would go with some roads closed."
      needs="map"
      advice="Under More, import a road map, then train on its trips with the learner routes."
    >
      {({ model, operations }) => <Roads key={model} model={model} hasRoutes={operations.includes("mpe")} />}
    </ModelPage>
  );
}

function Roads({ model, hasRoutes }: { model: string; hasRoutes: boolean }) {
  const input = { model, body: {} };
  const load = useLoad((signal) => api().call("map", input, { signal }), [model]);
  return (
    <section class="card stack" aria-label="Map">
      <Loaded load={load}>
        {({ summary: map }) => {
          if (map.nodes.length + map.edges.length > MOST_ITEMS)
            return <p>With {sizeOf(map)}, it is too large to draw.</p>;
          if (hasRoutes) return <Planner model={model} map={map} />;
          return (
            <>
              <div class="row spread">
                <p>This is only a map. To see routes on it, train a model of trips with the learner routes.</p>
                <CopyAsCurl request={api().describe("map", input)} />
              </div>
              <Picture map={map} />
            </>
          );
        }}
      </Loaded>
    </section>
  );
}
