import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Reply } from "../../../client/index.js";
import { counted, formatPercent } from "../../parts/format.js";
import { layOutMap } from "./layout.js";

export type RoadMap = Reply<"map">["summary"];

interface Props {
  readonly map: RoadMap;
  readonly from?: string;
  readonly to?: string;
  readonly closed?: readonly string[];
  /** By edge name: how likely the route is to use it. */
  readonly use?: ReadonlyMap<string, number>;
  onNode?(name: string): void;
  onEdge?(name: string): void;
}

const MOST_ZOOM = 8;
/** In pixels. */
const WIDEST_ROAD = 9;

export const sizeOf = ({ nodes, edges }: RoadMap) =>
  `${counted(nodes.length, "node")} and ${counted(edges.length, "road")}`;

export function Picture({ map, from, to, closed = [], use, onNode, onEdge }: Props) {
  const { width, height, points, paths } = useMemo(() => layOutMap(map), [map]);
  const [zoom, setZoom] = useState(1);
  const frame = useRef<HTMLDivElement>(null);
  const centre = useRef({ x: 0.5, y: 0.5 });
  useLayoutEffect(() => {
    const view = frame.current;
    const { x, y } = centre.current;
    view?.scrollTo(x * view.scrollWidth - view.clientWidth / 2, y * view.scrollHeight - view.clientHeight / 2);
  }, [zoom]);

  /** Keeps what is in the middle of the frame there. */
  function zoomTo(next: number): void {
    if (!frame.current) return;
    const { scrollLeft, scrollTop, scrollWidth, scrollHeight, clientWidth, clientHeight } = frame.current;
    centre.current = {
      x: (scrollLeft + clientWidth / 2) / scrollWidth,
      y: (scrollTop + clientHeight / 2) / scrollHeight,
    };
    setZoom(next);
  }

  const busiest = Math.max(0, ...(use?.values() ?? []));
  const radius = (map.nodes.length > 100 ? 2.5 : 6) / Math.sqrt(zoom);

  function road({ name }: RoadMap["edges"][number], edge: number) {
    const share = use?.get(name) ?? 0;
    const isClosed = closed.includes(name);
    return (
      // biome-ignore lint/a11y/noStaticElementInteractions: the form above does the same by keyboard
      <g key={name} class={isClosed ? "road closed" : "road"} onClick={() => onEdge?.(name)}>
        <title>{isClosed ? `${name}: closed` : use ? `${name}: ${formatPercent(share)}` : name}</title>
        <path class="reach" d={paths[edge]} />
        <path class="way" d={paths[edge]} />
        {share > 0 && <path class="used" d={paths[edge]} stroke-width={(WIDEST_ROAD * share) / busiest} />}
      </g>
    );
  }

  function junction({ name }: RoadMap["nodes"][number], node: number) {
    const role = name === from ? "from" : name === to ? "to" : "";
    const { x, y } = points[node];
    return (
      // biome-ignore lint/a11y/noStaticElementInteractions: the form above does the same by keyboard
      <circle key={name} class={role} cx={x} cy={y} r={role ? 8 / zoom : radius} onClick={() => onNode?.(name)}>
        <title>{name}</title>
      </circle>
    );
  }

  return (
    <>
      <div ref={frame} class={onNode ? "scroll road-map live" : "scroll road-map"}>
        <svg viewBox={`0 0 ${width} ${height}`} width={width * zoom} class={zoom === 1 ? "fitted" : ""} role="img">
          <title>A map of {sizeOf(map)}</title>
          {map.edges.map(road)}
          {map.nodes.map(junction)}
        </svg>
      </div>
      <div class="row spread">
        <p class="muted small">{sizeOf(map)}.</p>
        <div class="row">
          <button type="button" disabled={zoom === 1} onClick={() => zoomTo(zoom / 2)}>
            Zoom out
          </button>
          <button type="button" disabled={zoom === MOST_ZOOM} onClick={() => zoomTo(zoom * 2)}>
            Zoom in
          </button>
        </div>
      </div>
    </>
  );
}
