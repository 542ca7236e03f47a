// These pages share one server and its small models, so their tests are gathered here.
import { beforeAll, describe, expect, test } from "vitest";
import { describeDashboard, overflowOf } from "../support/browser.js";
import { anything } from "./pages/anything.js";
import { audit } from "./pages/audit.js";
import { constraints } from "./pages/constraints.js";
import { fill } from "./pages/fill.js";
import { stock } from "./pages/fixtures.js";
import { graphs } from "./pages/graphs.js";
import { images } from "./pages/images.js";
import { jobs } from "./pages/jobs.js";
import { map } from "./pages/map.js";
import { models } from "./pages/models.js";
import { predict } from "./pages/predict.js";
import { privateData } from "./pages/private.js";

describeDashboard("the pages", {}, (dashboard) => {
  test("each says what to do when there is nothing yet, and recovers from a lost connection", async () => {
    const page = await dashboard.open("audit");
    await page.getByText("No model yet").waitFor();
    await page.getByRole("link", { name: "Jobs" }).click();
    await page.getByText("No jobs yet").waitFor();
    await page.route("**/v1/datasets", (route) => route.abort());
    await page.getByRole("link", { name: "Private data" }).click();
    await page.getByRole("alert").getByText("No answer from").waitFor();
    await page.unrouteAll();
    await page.getByRole("button", { name: "Try again" }).click();
    await page.getByText("Drop a sensitive table here").waitFor();
    expect(await overflowOf(page)).toBe(0);
  });

  describe("with models", () => {
    beforeAll(() => stock(dashboard.server));
    for (const define of [
      fill,
      audit,
      predict,
      privateData,
      models,
      jobs,
      anything,
      map,
      images,
      graphs,
      constraints,
    ]) {
      describe(define.name, () => define(dashboard));
    }
  });
});
