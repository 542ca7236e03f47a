import { clamp } from "../../src/numeric/arrays.js";
import type { Span } from "../dispatcher.js";
import { mergeShapes, type Shape } from "../results/result-fields.js";
import { Warnings } from "../task.js";

/** What was written for a job's results from `from` up to `to`. */
export interface Part extends Pick<Span, "from" | "to"> {
  readonly seconds: number;
  readonly failedRows: number;
  readonly shape: Shape;
  readonly warnings?: readonly string[];
}

/** A part is long enough to be worth setting up, and short enough that another job soon gets its worker. */
const PART_SECONDS = { least: 0.2, most: 2 };

/** Cuts a job's results into spans, and joins the parts that come back, in any order. */
export class Parts {
  done = 0;
  /** By `from`. Neighbours are joined at once, since a wide part's shape is large and a job has thousands. */
  private readonly runs = new Map<number, Part>();
  private readonly returned: Span[] = [];
  private next: number;
  private rate = 0;

  constructor(
    first: Part,
    readonly total: number,
    private readonly onProgress: () => void,
  ) {
    this.next = first.to;
    this.take(first);
  }

  get hasMore(): boolean {
    return this.returned.length > 0 || this.next < this.total;
  }

  /** Once every part is there. */
  get whole(): Part | undefined {
    return this.done === this.total ? this.runs.get(0) : undefined;
  }

  /** The next span for one of so many workers. Those that were put back come first. */
  cut(workers: number): Span {
    return this.returned.shift() ?? this.cutFresh(1, workers)[0];
  }

  /** Spans shrink towards the end, so that the workers finish together. */
  cutFresh(most: number, workers: number): Span[] {
    const spans: Span[] = [];
    while (spans.length < most && this.next < this.total) {
      const { next: from, total, rate } = this;
      const length = clamp((total - from) / (2 * workers), rate * PART_SECONDS.least, rate * PART_SECONDS.most);
      this.next = Math.min(from + Math.ceil(length), total);
      spans.push({ from, to: this.next });
    }
    return spans;
  }

  putBack(span: Span): void {
    this.returned.push(span);
  }

  add(part: Part): void {
    this.take(part);
    if (this.done < this.total) this.onProgress();
  }

  private take(part: Part): void {
    const { runs } = this;
    this.done += part.to - part.from;
    this.rate = (part.to - part.from) / part.seconds;
    const [before, after] = [[...runs.values()].find(({ to }) => to === part.from), runs.get(part.to)];
    runs.delete(part.to);
    const run = [before, part, after].filter((one) => one !== undefined).reduce(join);
    runs.set(run.from, run);
  }
}

/** Uses up the earlier part, whose shape it extends. */
function join(earlier: Part, later: Part): Part {
  mergeShapes(earlier.shape, later.shape);
  const warnings = new Warnings();
  for (const part of [earlier, later]) part.warnings?.forEach(warnings.add);
  return {
    ...earlier,
    to: later.to,
    seconds: earlier.seconds + later.seconds,
    failedRows: earlier.failedRows + later.failedRows,
    warnings: warnings.list(),
  };
}
