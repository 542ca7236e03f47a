import "./graph.css";
import { useMemo, useState } from "preact/hooks";
import type { Reply } from "../../../client/index.js";
import { CopyAsCurl } from "../../parts/copy-as-curl.js";
import { counted } from "../../parts/format.js";
import { useLoad } from "../../parts/load.js";
import { Loaded } from "../../parts/states.js";
import { api } from "../../shell/api.js";
import { type Edge, layOut, type Point } from "./layered.js";

type Shape = Reply<"graph">["summary"];

const MOST_ITEMS = 4000;
const LONGEST_LABEL = 22;
/** In pixels. Labels are in a monospaced font, so their widths need no measuring. */
const [characterWidth, boxHeight, layerHeight] = [7.3, 24, 64];

export function Graph({ model }: { model: string }) {
  const input = { model, body: {} };
  const load = useLoad((signal) => api().call("graph", input, { signal }), [model]);
  return (
    <section class="card stack" aria-label="Graph">
      <div class="row spread">
        <h2>What depends on what</h2>
        <CopyAsCurl request={api().describe("graph", input)} />
      </div>
      <Loaded load={load}>
        {({ summary }) =>
          summary.nodes.length + summary.edges.length <= MOST_ITEMS ? (
            <Picture shape={summary} />
          ) : (
            <p>With {sizeOf(summary)}, it is too large to draw.</p>
          )
        }
      </Loaded>
    </section>
  );
}

function sizeOf({ directed, nodes, edges }: Shape): string {
  return `${counted(nodes.length, "node")} and ${counted(edges.length, directed ? "arrow" : "link")}`;
}

function labelOf({ name }: Shape["nodes"][number]): string {
  const characters = [...name];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join("")}…` : name;
}

const topOf = ({ layer }: Point) => layer * layerHeight + 2;

/** Straight down through each layer, and curved between them. `tip` moves its end along the last box. */
function pathOf(route: readonly Point[], tip: number): string {
  const curves = route.slice(1).map((point, i) => {
    const [start, end] = [topOf(route[i]) + boxHeight, topOf(point)];
    const x = point.x + (i === route.length - 2 ? tip : 0);
    return `V${start} C${route[i].x} ${start + 18} ${x} ${end - 24} ${x} ${end - 6} V${end}`;
  });
  return `M${route[0].x} ${topOf(route[0]) + boxHeight} ${curves.join(" ")}`;
}

function Picture({ shape }: { shape: Shape }) {
  const { directed, nodes, edges } = shape;
  const [chosen, setChosen] = useState<number>();
  const [isFitted, setFitted] = useState(false);
  const widths = useMemo(() => nodes.map((node) => labelOf(node).length * characterWidth + 16), [shape]);
  const layout = useMemo(() => layOut(widths, edges), [shape]);
  const height = (layout.layers - 1) * layerHeight + boxHeight + 4;
  const isLit = ({ from, to }: Edge) => from === chosen || to === chosen;
  const lit = new Set(edges.filter(isLit).flatMap(({ from, to }) => [from, to]));
  // Arrows arrive on the side that they come from, so that their heads stay apart.
  const tipOf = (route: readonly Point[], width: number) =>
    0.4 * width * Math.tanh((route[route.length - 2].x - route[route.length - 1].x) / 150);
  return (
    <>
      <div class={`scroll graph ${isFitted ? "fitted" : ""}`}>
        <svg width={layout.width} height={height} viewBox={`0 0 ${layout.width} ${height}`} role="img">
          <title>A graph of {sizeOf(shape)}</title>
          <marker
            id="arrow"
            viewBox="0 0 7 6"
            refX="7"
            refY="3"
            markerWidth="7"
            markerHeight="6"
            orient="auto"
            markerUnits="userSpaceOnUse"
          >
            <path d="M0 0L7 3L0 6z" />
          </marker>
          {edges.map((edge, i) => (
            <path
              key={i}
              class={isLit(edge) ? "edge lit" : "edge"}
              d={pathOf(layout.routes[i], tipOf(layout.routes[i], widths[edge.to]))}
              marker-end={directed ? "url(#arrow)" : undefined}
            />
          ))}
          {nodes.map((node, i) => (
            <g
              key={i}
              class={lit.has(i) ? "node lit" : "node"}
              transform={`translate(${layout.nodes[i].x} ${topOf(layout.nodes[i])})`}
              onPointerEnter={() => setChosen(i)}
            >
              <title>
                {node.columns.join() === node.name ? node.name : `${node.name}: ${node.columns.join(", ")}`}
              </title>
              <rect x={-widths[i] / 2} width={widths[i]} height={boxHeight} rx="6" />
              <text y={boxHeight / 2}>{labelOf(node)}</text>
            </g>
          ))}
        </svg>
      </div>
      <div class="row spread">
        <p class="muted small">{sizeOf(shape)}. Point at a node to see its neighbours.</p>
        <button type="button" onClick={() => setFitted(!isFitted)}>
          {isFitted ? "Full size" : "Fit to width"}
        </button>
      </div>
    </>
  );
}
