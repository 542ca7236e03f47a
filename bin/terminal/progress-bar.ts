import { plain } from "./text.js";

type Screen = Pick<NodeJS.WriteStream, "isTTY" | "columns" | "write">;

const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

/** One line that is drawn over itself. Where nobody watches, as in a pipe or a log, it draws nothing. */
export class ProgressBar {
  private drawn = "";

  constructor(private readonly screen: Screen) {}

  show(label: string, fraction: number, message = ""): void {
    if (!this.screen.isTTY) return;
    const share = Math.min(1, fraction);
    const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    const text = `${label} ${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${message}`;
    // A line that wraps cannot be erased.
    const line = plain(text).slice(0, (this.screen.columns || 80) - 1);
    if (line !== this.drawn) this.screen.write(ERASE_LINE + line);
    this.drawn = line;
  }

  clear(): void {
    if (this.drawn) this.screen.write(ERASE_LINE);
    this.drawn = "";
  }
}
