import { writeFileSync } from "node:fs";

interface Axis {
  readonly label: string;
  /** In rising order. The first and last are the axis's ends. */
  readonly ticks: readonly number[];
  readonly isLog?: boolean;
}

interface LinePlot {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** At the left. Falling lines leave the bottom free, which is the default. */
  readonly legend?: "top" | "bottom";
  readonly lines: readonly { readonly name: string; readonly points: readonly (readonly [number, number])[] }[];
}

const [WIDTH, HEIGHT] = [640, 400];
const [LEFT, RIGHT, TOP, BOTTOM] = [64, WIDTH - 40, 48, HEIGHT - 56];
/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"];

function scaleOf({ ticks, isLog }: Axis, from: number, to: number): (value: number) => number {
  const place = (value: number) => (isLog ? Math.log(value) : value);
  const [low, high] = [place(ticks[0]), place(ticks[ticks.length - 1])];
  return (value) => Math.round(10 * (from + ((place(value) - low) / (high - low)) * (to - from))) / 10;
}

function escaped(content: string): string {
  return content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

function text(x: number, y: number, content: string | number, anchor: string, attributes = ""): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${attributes}>${escaped(String(content))}</text>`;
}

/** Round ticks, `step` apart, that span the values. */
export function ticksOver(values: readonly number[], step: number): number[] {
  const [first, last] = [Math.floor(Math.min(...values) / step), Math.ceil(Math.max(...values) / step)];
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

function svgOf({ title, x, y, legend, lines }: LinePlot): string {
  const [across, up] = [scaleOf(x, LEFT, RIGHT), scaleOf(y, BOTTOM, TOP)];
  const middle = (TOP + BOTTOM) / 2;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}" role="img" font-family="sans-serif" font-size="13">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text(LEFT, 26, title, "start", ' font-size="15" font-weight="bold"'),
    ...y.ticks.map((tick) => `<path d="M${LEFT} ${up(tick)}H${RIGHT}" stroke="#ddd"/>`),
    ...y.ticks.map((tick) => text(LEFT - 8, up(tick) + 4, tick, "end")),
    ...x.ticks.map((tick) => text(across(tick), BOTTOM + 20, tick.toLocaleString("en-GB"), "middle")),
    text((LEFT + RIGHT) / 2, HEIGHT - 14, x.label, "middle"),
    text(-middle, 22, y.label, "middle", ' transform="rotate(-90)"'),
    ...lines.flatMap(({ name, points }, i) => {
      const colour = COLOURS[i % COLOURS.length];
      const placed = points.map(([a, b]) => [across(a), up(b)]);
      const key = legend === "top" ? TOP + 18 * (i + 1) : BOTTOM - 18 * (lines.length - i);
      return [
        `<path d="M${placed.join("L")}M${LEFT + 12} ${key}h24" fill="none" stroke="${colour}" stroke-width="2"/>`,
        ...placed.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${colour}"/>`),
        text(LEFT + 44, key + 4, name, "start"),
      ];
    }),
    "</svg>\n",
  ].join("\n");
}

/** Writes `docs/plots/NAME.svg`. */
export function writePlot(name: string, plot: LinePlot): void {
  const file = new URL(`docs/plots/${name}.svg`, import.meta.resolve("#package.json"));
  writeFileSync(file, svgOf(plot));
  console.error(`Wrote docs/plots/${name}.svg`);
}
