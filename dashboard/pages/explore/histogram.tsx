import "./histogram.css";
import { formatPercent, formatValue } from "../../parts/format.js";
import { type Axis, cellCount, conditionOf, type Span, spanOf } from "./axis.js";
import { useBrush } from "./brush.js";
import type { ColumnProps } from "./column-card.js";
import { describe } from "./conditions.js";
import type { Shape } from "./questions.js";

// The bars are three SVG paths rather than a Plot, which would be built anew for every column at each step of a drag.

/** A cell with this many times the share of any other is drawn cut short, so that the others can be seen. */
const TOWERING = 3;

/** Heavy tails can leave a column without a mean. */
const meanOf = ({ mean }: Shape) => (mean === undefined ? "does not exist" : formatValue(mean));

export function Histogram({
  name,
  axis,
  outline,
  shape,
  condition,
  onChange,
}: ColumnProps & { name: string; axis: Axis }) {
  const cells = cellCount(axis);
  const span = condition && spanOf(axis, condition);
  const choose = (run: Span | undefined) => onChange(run && conditionOf(axis, run));
  const { handlers, hovered, wouldSlide } = useBrush(cells, span, choose);
  const [first, last] = span ?? [0, cells - 1];

  const { ceiling, cut } = scaleOf(outline.shares, shape.shares);
  const y = (share: number) => (100 - 100 * Math.min(share / ceiling, 1)).toFixed(2);
  const percent = (at: number) => `${(100 * at) / cells}%`;
  const across = ([from, to]: Span) => ({ left: percent(from), width: percent(to + 1 - from) });
  const bars = (isChosen: boolean) =>
    shape.shares
      .map((share, i) =>
        Boolean(span && first <= i && i <= last) === isChosen ? `M${i + 0.06},100V${y(share)}h.88V100z` : "",
      )
      .join("");
  const words = (run: Span) => describe(conditionOf(axis, run) ?? { in: ["anything"] });
  const shares = (cell: number) => (
    <Change from={formatPercent(outline.shares[cell])} to={formatPercent(shape.shares[cell])} />
  );

  return (
    <div class="histogram">
      <p class="reading">
        {hovered === undefined ? (
          <>
            mean <Change from={meanOf(outline)} to={meanOf(shape)} />
          </>
        ) : (
          <>
            {words([hovered, hovered])}: {shares(hovered)}
          </>
        )}
      </p>
      <div class={wouldSlide ? "plot slides" : "plot"} {...handlers}>
        {span && first <= last && <i class="band" style={across(span)} />}
        {hovered !== undefined && <i class="hovered" style={across([hovered, hovered])} />}
        <svg viewBox={`0 0 ${cells} 100`} preserveAspectRatio="none" aria-hidden="true">
          <path class="bar" d={bars(false)} />
          <path class="bar chosen" d={bars(true)} />
          <path class="outline" d={`M0,100${outline.shares.map((share) => `V${y(share)}h1`).join("")}V100`} />
        </svg>
        {cut !== undefined && (
          <i class={cut < cells * 0.6 ? "break" : "break leftward"} style={across([cut, cut])}>
            <span>{shares(cut)}</span>
          </i>
        )}
        <End
          label={`${name} from`}
          cells={cells}
          at={first}
          words={words([first, last])}
          left={percent(first)}
          onMove={(at) => choose([at, Math.max(at, last)])}
        />
        <End
          label={`${name} to`}
          cells={cells}
          at={last}
          words={words([first, last])}
          left={percent(last + 1)}
          onMove={(at) => choose([Math.min(first, at), at])}
        />
      </div>
      <div class="ticks" aria-hidden="true">
        {axis.ticks.map(({ at, label }) => (
          <span key={at} class="tick" style={{ left: percent(at), "--along": at / cells }}>
            {label}
          </span>
        ))}
      </div>
    </div>
  );
}

/** The share at the top of the plot, and the cell that is cut short there, if one is. */
function scaleOf(outline: readonly number[], shares: readonly number[]): { ceiling: number; cut?: number } {
  const [tallest, next] = [...outline.keys()].sort((a, b) => outline[b] - outline[a]);
  const heights = outline.map((share, cell) => Math.max(share, shares[cell]));
  const others = Math.max(...heights.toSpliced(tallest, 1));
  const isCut = outline[tallest] > TOWERING * outline[next] && outline[next] > 1e-4 && heights[tallest] > 1.6 * others;
  return isCut ? { ceiling: 1.6 * others, cut: tallest } : { ceiling: Math.max(...heights) };
}

function Change({ from, to }: { from: string; to: string }) {
  return (
    <>
      {from !== to && `${from} → `}
      <b>{to}</b>
    </>
  );
}

interface EndProps {
  readonly label: string;
  readonly cells: number;
  readonly at: number;
  readonly words: string;
  readonly left: string;
  onMove(cell: number): void;
}

/** One end of the range, for keyboards and screen readers: a real slider, drawn as a handle on the plot. */
function End({ label, cells, at, words, left, onMove }: EndProps) {
  return (
    <span class="end" style={{ left }}>
      <input
        type="range"
        class="unseen"
        aria-label={label}
        aria-valuetext={words}
        max={cells - 1}
        value={at}
        onInput={({ currentTarget }) => onMove(currentTarget.valueAsNumber)}
      />
    </span>
  );
}
