import { findChromium, noChromium } from "../../../bench/kit/chromium.js";
import { findPostgres, noPostgres } from "../../../bench/kit/postgres.js";

/** Speaks after the run's summary, where it will be read. */
export default function announceSkips() {
  return () => {
    if (!findChromium()) console.warn(`The dashboard's browser tests were SKIPPED. ${noChromium}`);
    if (!findPostgres()) {
      console.warn(`The tests of clusters, and of the store and jobs on PostgreSQL, were SKIPPED. ${noPostgres}`);
    }
  };
}
