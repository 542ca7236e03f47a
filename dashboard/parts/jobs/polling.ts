import { useEffect } from "preact/hooks";
import type { Load } from "../load.js";

/** Loads again this long after each answer. Nothing, without a delay. */
export function usePolling({ value, isLoading, reload }: Load<unknown>, delayMs: number | undefined): void {
  useEffect(() => {
    const timer = delayMs === undefined || isLoading ? undefined : setTimeout(reload, delayMs);
    return () => clearTimeout(timer);
  }, [value, isLoading, delayMs]);
}
