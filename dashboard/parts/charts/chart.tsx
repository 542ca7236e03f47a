import { type PlotOptions, plot } from "@observablehq/plot";
import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** The element's width in pixels, which is 0 until it has been laid out. */
function useWidth(element: RefObject<HTMLElement | null>): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(Math.floor(contentRect.width)));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return width;
}

/** An Observable Plot as wide as its place. `label` says what it shows, for those who cannot see it. */
export function Chart({ label, options }: { label: string; options: PlotOptions }) {
  const frame = useRef<HTMLDivElement>(null);
  const width = useWidth(frame);
  useLayoutEffect(() => {
    if (width > 0) frame.current?.replaceChildren(plot({ width, style: { font: "inherit" }, ...options }));
  }, [options, width]);
  return <div class="chart" role="img" aria-label={label} ref={frame} />;
}
