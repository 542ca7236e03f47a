import type { ComponentType } from "preact";
import { AnythingPage } from "../pages/anything/page.js";
import { AuditPage } from "../pages/audit/page.js";
import { ConstraintsPage } from "../pages/constraints/page.js";
import { EmbeddingsPage } from "../pages/embeddings/page.js";
import { ExplorePage } from "../pages/explore/page.js";
import { FillPage } from "../pages/fill/page.js";
import { GraphsPage } from "../pages/graphs/page.js";
import { ImagesPage } from "../pages/images/page.js";
import { JobsPage } from "../pages/jobs/page.js";
import { MapPage } from "../pages/map/page.js";
import { ModelsPage } from "../pages/models/page.js";
import { PredictPage } from "../pages/predict/page.js";
import { PrivatePage } from "../pages/private/page.js";
import { StartPage } from "../pages/start/page.js";

export interface Page {
  /** What follows `#/` in the address. */
  readonly path: string;
  /** Its name in the navigation. */
  readonly title: string;
  readonly View: ComponentType;
}

/** In the order of the navigation. */
export const pages: readonly Page[] = [
  { path: "", title: "Start", View: StartPage },
  { path: "explore", title: "Explore", View: ExplorePage },
  { path: "fill", title: "Fill", View: FillPage },
  { path: "audit", title: "Audit", View: AuditPage },
  { path: "predict", title: "Predict", View: PredictPage },
  { path: "images", title: "Images", View: ImagesPage },
  { path: "graphs", title: "Graphs", View: GraphsPage },
  { path: "embeddings", title: "Embeddings", View: EmbeddingsPage },
  { path: "map", title: "Map", View: MapPage },
  { path: "constraints", title: "Constraints", View: ConstraintsPage },
  { path: "private", title: "Private data", View: PrivatePage },
  { path: "models", title: "Models", View: ModelsPage },
  { path: "jobs", title: "Jobs", View: JobsPage },
  { path: "more", title: "More", View: AnythingPage },
];
