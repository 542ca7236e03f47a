import { type Point, spreadOut } from "../../parts/charts/spread-out.js";

interface Shape {
  readonly geographic: boolean;
  readonly nodes: readonly Partial<Point>[];
  readonly edges: readonly { readonly from: number; readonly to: number }[];
}

interface Layout {
  readonly width: number;
  readonly height: number;
  readonly points: readonly Point[];
  /** The SVG path of each edge. */
  readonly paths: readonly string[];
}

/** In pixels, before any zoom. */
const [mostWidth, mostHeight, margin, bow] = [1000, 640, 24, 16];

/** North is up. A map without coordinates is spread out so that distances follow the number of edges. */
export function layOutMap(shape: Shape): Layout {
  const places = shape.nodes[0].x === undefined ? spreadOut(shape) : projected(shape);
  const [xs, ys] = [places.map(({ x }) => x), places.map(({ y }) => y)];
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const scale = 1 / (Math.max((right - left) / mostWidth, (top - bottom) / mostHeight) || 1);
  const points = places.map(({ x, y }) => ({ x: margin + (x - left) * scale, y: margin + (top - y) * scale }));
  const [width, height] = [right - left, top - bottom].map((span) => span * scale + 2 * margin);
  return { width, height, points, paths: pathsOf(shape, points) };
}

function projected({ geographic, nodes }: Shape): Point[] {
  const squeeze = geographic ? Math.cos(((nodes[0].y ?? 0) * Math.PI) / 180) : 1;
  return nodes.map(({ x = 0, y = 0 }) => ({ x: x * squeeze, y }));
}

/** Parallel edges bow out to either side, and self-loops are drawn as loops. */
function pathsOf({ edges }: Shape, points: readonly Point[]): string[] {
  const drawn = new Map<string, number>();
  return edges.map(({ from, to }) => {
    const ends = [Math.min(from, to), Math.max(from, to)];
    const earlier = drawn.get(String(ends)) ?? 0;
    drawn.set(String(ends), earlier + 1);
    const [a, b] = ends.map((node) => points[node]);
    const reach = bow * (earlier + 1.5);
    if (from === to) return `M${a.x} ${a.y}c${-reach} ${-reach} ${reach} ${-reach} 0 0`;
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const aside = ((-1) ** earlier * Math.ceil(earlier / 2) * 2 * bow) / (Math.hypot(dx, dy) || 1);
    return `M${a.x} ${a.y}q${dx / 2 - dy * aside} ${dy / 2 + dx * aside} ${dx} ${dy}`;
  });
}
