import { findChromium, NO_CHROMIUM } from "../../../bench/kit/chromium.js";
import { findPostgres, NO_POSTGRES } from "../../../bench/kit/postgres.js";

/** Speaks after the run's summary, where it will be read. */
export default function announceSkips() {
  return () => {
    if (!findChromium()) console.warn(`The dashboard's browser tests were SKIPPED. ${NO_CHROMIUM}`);
    if (!findPostgres()) {
      console.warn(`The tests of clusters, and of the store and jobs on PostgreSQL, were SKIPPED. ${NO_POSTGRES}`);
    }
  };
}
