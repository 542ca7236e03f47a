import { type Point, spreadOut } from "../../parts/charts/spread-out.js";

export interface Graph {
  readonly nodes: readonly string[];
  readonly edges: readonly (readonly [number, number, string])[];
}

/** In the picture's own units. A graph too large for the side is scaled down to it. */
const [edgeLength, leastSide, margin, bondGap] = [30, 150, 24, 4.5];
const LONGEST_LABEL = 6;

/** How far apart a zigzag of 120 degrees puts the ends of a chain, which is how chemists draw one. */
const zigzag = (hops: number): number => Math.sqrt(0.75 * hops ** 2 + (hops % 2) / 4);

const shortened = (label: string): string =>
  [...label].length > LONGEST_LABEL ? `${[...label].slice(0, LONGEST_LABEL - 1).join("")}…` : label;

interface Props {
  readonly graph: Graph;
  /** What it shows, for those who cannot see it. */
  readonly label: string;
  /** Draws a skeletal formula: a line for each order of a bond, and no label on a neutral carbon. */
  readonly isMolecule: boolean;
  /** How many of the first nodes the user gave. */
  readonly given: number;
}

export function Drawing({ graph, label, isMolecule, given }: Props) {
  const shape = { nodes: graph.nodes, edges: graph.edges.map(([from, to]) => ({ from, to })) };
  const scale = isMolecule ? edgeLength : 2.2 * edgeLength;
  const points = spreadOut(shape, zigzag).map(({ x, y }) => ({ x: x * scale, y: y * scale }));
  const namesEdges = !isMolecule && graph.edges.some(([, , own]) => own !== "1");
  const isCorner = (node: number) =>
    isMolecule && graph.nodes[node] === "C" && graph.edges.some(([from, to]) => from === node || to === node);
  return (
    <svg class={isMolecule ? "drawing molecule" : "drawing"} role="img" aria-label={label} viewBox={frameOf(points)}>
      {graph.edges.map(([from, to, own]) => (
        <g key={`${from} ${to}`} class={Math.max(from, to) < given ? "edge given" : "edge"}>
          <path d={linesBetween(points[from], points[to], isMolecule ? Number(own) : 1)} />
          {namesEdges && (
            <text x={(points[from].x + points[to].x) / 2} y={(points[from].y + points[to].y) / 2}>
              {shortened(own)}
            </text>
          )}
        </g>
      ))}
      {points.map(
        ({ x, y }, node) =>
          !isCorner(node) && (
            <g key={node} class={node < given ? "node given" : "node"} data-label={graph.nodes[node]}>
              <title>{graph.nodes[node]}</title>
              <rect {...pillAround({ x, y }, shortened(graph.nodes[node]))} />
              <text x={x} y={y}>
                {shortened(graph.nodes[node])}
              </text>
            </g>
          ),
      )}
    </svg>
  );
}

function pillAround({ x, y }: Point, text: string) {
  const [width, height] = [10 + 6 * [...text].length, 16];
  return { x: x - width / 2, y: y - height / 2, width, height, rx: height / 2 };
}

function frameOf(points: readonly Point[]): string {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [[left, right], [top, bottom]] = [xs, ys].map((all) =>
    all.length ? [Math.min(...all), Math.max(...all)] : [0, 0],
  );
  const side = Math.max(leastSide, right - left + 2 * margin, bottom - top + 2 * margin);
  return `${(left + right - side) / 2} ${(top + bottom - side) / 2} ${side} ${side}`;
}

function linesBetween(a: Point, b: Point, count: number): string {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  return Array.from({ length: count }, (_, line) => {
    const aside = ((line - (count - 1) / 2) * bondGap) / (Math.hypot(dx, dy) || 1);
    return `M${a.x - dy * aside} ${a.y + dx * aside}l${dx} ${dy}`;
  }).join("");
}
