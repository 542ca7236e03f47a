import type { RouteConfig } from "./request-log.js";
import { type Metric, Outcomes } from "./samples.js";

const BOUNDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** Labels come from the table of routes and never from a request, so no client can add a series. */
export class RequestMetrics {
  private readonly byRoute = new Map<RouteConfig | undefined, Outcomes>();

  readonly metrics: readonly Metric[] = [
    {
      name: "http_requests_total",
      type: "counter",
      help: "Requests that have ended. Status 499 means that the client left first.",
      read: () => [...this.byRoute.values()].flatMap((outcomes) => outcomes.counts()),
    },
    {
      name: "http_request_duration_seconds",
      type: "histogram",
      help: "Time from a request's headers to the end of its reply.",
      read: () => [...this.byRoute.values()].flatMap((outcomes) => outcomes.times()),
    },
  ];

  count(route: RouteConfig, status: number, seconds: number): void {
    const key = route.url === undefined ? undefined : route;
    let outcomes = this.byRoute.get(key);
    if (!outcomes) {
      outcomes = new Outcomes({ method: String(key?.method ?? "any"), route: key?.url ?? "unmatched" }, BOUNDS);
      this.byRoute.set(key, outcomes);
    }
    outcomes.add(status, route.untimed ? undefined : seconds);
  }
}
