import { expect, test } from "vitest";
import { trainForks } from "../../families/structured-output/forks.js";
import { xgboostFile, xgboostLeaf, xgboostStump } from "../../predict/forest/files.js";
import { circuit, product } from "../../support/circuits.js";
import { copiedCurl, expectSound, press, region } from "./fixtures.js";

export function predict(dashboard) {
  test("a predictor's mean, spread and best question are those of the joint table", async () => {
    const page = await dashboard.open("predict?model=mix&predictor=score@1");
    // The scores 0, 1, 10 and 11 have the chances .182, .158, .438 and .222.
    await page.getByText("6.98 ± 4.7", { exact: true }).waitFor();
    const next = region(page, "What to find out next").getByRole("listitem").first();
    expect(await next.textContent()).toBe("A99%");

    await press(next, "A");
    await page.keyboard.press("y");
    await page.getByText("10.3 ± 0.472").waitFor();
    await region(page, "What settles it").getByText("the answer is above average 100% of the time").waitFor();
    expect(await region(page, "What settles it").getByRole("listitem").allTextContents()).toEqual(["A y"]);
    expect(await copiedCurl(page, region(page, "Prediction"))).toContain('"rows":[{"A":"y"}],"predictor":"score@1"');

    await page.getByLabel("Predict with").selectOption("");
    await page.getByText("The likeliest, with a chance of 66%").waitFor();
  });

  test("an XGBoost file is attached, and its one-hot feature is bound by its name", async () => {
    const file = xgboostFile([xgboostStump(0.5, 0, 10)], { learner: { feature_names: ["A_y"] } });
    const page = await dashboard.open("predict?model=mix");
    await page.getByText("Attach your own").click();
    const buffer = Buffer.from(JSON.stringify(file));
    await page.getByLabel("save_model").setInputFiles({ name: "mix.json", mimeType: "application/json", buffer });
    await page.getByLabel("It predicts").selectOption("B");
    await press(page, "Attach");
    // A is y with a chance of .66.
    await page.getByText("6.6 ± 4.74", { exact: true }).waitFor();
    expect((await dashboard.server.get("/v1/models/mix-predictor")).body.properties).toMatchObject({
      target: "B",
      outputs: ["v"],
    });
    await expectSound(page);
    await dashboard.server.delete("/v1/models/mix-predictor?all=true");
  });

  test("a file's numbered classes get the target's labels, in the order given", async () => {
    const columns = [
      { name: "f", type: "integer", min: 1000, max: 2000 },
      { name: "pet", type: "categorical", categories: ["cat", "dog", "eel"] },
    ];
    await dashboard.server.upload("pets", "f,pet\n1000,cat\n1500,dog\n2000,eel\n");
    await dashboard.server.train("pets", { dataset: "pets", learner: "chow-liu", columns });
    const file = xgboostFile([0, 0, Math.log(8)].map(xgboostLeaf), {
      objective: "multi:softprob",
      parameters: { num_class: "3" },
      model: { tree_info: [0, 1, 2] },
    });
    const page = await dashboard.open("predict?model=pets");
    expect(await page.getByLabel("f", { exact: true }).getAttribute("placeholder")).toBe("Unknown (1000 to 2000)");
    await page.getByText("Attach your own").click();
    const buffer = Buffer.from(JSON.stringify(file));
    await page.getByLabel("save_model").setInputFiles({ name: "pets.json", mimeType: "application/json", buffer });
    await page.getByLabel("It predicts").selectOption("pet");
    await press(page, "Attach");
    await page.getByText("80% eel").waitFor();
    await page.getByLabel("Its classes").fill("eel\ncat\ndog");
    await press(page, "Attach");
    await page.getByText("80% dog").waitFor();
    for (const name of ["models/pets-predictor", "models/pets", "datasets/pets"]) {
      await dashboard.server.delete(`/v1/${name}?all=true`);
    }
  });

  test("a classifier's chance comes with a range, and outlives a spread that fails", async () => {
    const odds = { format: "linear-json", link: "logistic", intercept: 0, coefficients: { B: { v: 2 } } };
    await dashboard.server.importModel("odds", odds);
    const page = await dashboard.open("predict?model=mix&predictor=odds");
    // B is v with a chance of .38, so the score is 0.76 ± 0.971.
    await page.getByText("between 45% and 85%").waitFor();
    await page.route("**/expected-prediction", (route) =>
      route.request().postDataJSON().variance ? route.abort() : route.continue(),
    );
    await page.getByLabel("B", { exact: true }).selectOption("v");
    await page.getByText("Its spread is not known").waitFor();
    expect(await page.locator(".headline").textContent()).toMatch(/^88%/);
  });

  test("heavy tails give a median, and no mean or deviation that does not exist", async () => {
    const names = ["loss", "delay"];
    const nodes = [0.8, 1.5].map((alpha, i) => ({
      type: "stable",
      column: names[i],
      alpha,
      beta: 0,
      scale: 1,
      location: 7,
    }));
    const columns = names.map((name) => ({ name, type: "real" }));
    await dashboard.server.importModel("heavy", circuit(columns, [...nodes, product(0, 1)]));
    const page = await dashboard.open("predict?model=heavy&target=loss");
    await page.getByText("too heavy for a mean").waitFor();
    expect(await page.locator(".headline").textContent()).toBe("7");
    await page.goto(page.url().replace("loss", "delay"));
    await page.getByText("too heavy for a standard deviation").waitFor();
    await page.getByRole("link", { name: "Explore" }).click();
    expect(await region(page, "loss").locator(".reading").textContent()).toBe("mean does not exist");
    expect(await region(page, "delay").locator(".reading").textContent()).toBe("mean 7");
  });

  test("a column is predicted from a range, and a bad value is named", async () => {
    const page = await dashboard.open("predict?model=parcels&target=weight");
    const length = page.getByLabel("length", { exact: true });
    await length.fill("long");
    await length.press("Enter");
    await page
      .getByRole("alert")
      .getByText(/length/)
      .first()
      .waitFor();

    await length.fill("20 to 40");
    await length.press("Enter");
    await page.getByRole("img", { name: "How likely each value is" }).waitFor();
    const body = { rows: [{ length: { gte: 20, lte: 40 } }], targets: ["weight"] };
    const { mean } = (await dashboard.server.post("/v1/models/parcels/conditional", body)).body.results[0].targets
      .weight;
    expect(parseFloat(await page.locator(".headline").textContent())).toBeCloseTo(mean, 1);
    await expectSound(page);

    await press(page, "Make up a row");
    await expect.poll(() => page.getByLabel("size", { exact: true }).inputValue()).toMatch(/large|small/);
  });

  test("each of many outputs is plotted, and a known one settles the others", async () => {
    await trainForks(dashboard.server, "forks", { graph: "chain", inference: [] });
    const page = await dashboard.open("explore?model=forks");
    await page.getByRole("link", { name: "Enter its inputs" }).click();
    await page.getByRole("list", { name: "Warnings" }).getByText("missing input").waitFor();
    async function enter(name, text) {
      await page.getByRole("textbox", { name, exact: true }).fill(text);
      await page.keyboard.press("Enter");
    }
    await enter("x", "1");
    await region(page, "a")
      .getByText(/^Near (5\.[6-9]|6).* or -(3\.[6-9]|4)/)
      .waitFor();
    await page
      .getByRole("img", { name: "How likely each value of count is" })
      .locator("path")
      .first()
      .waitFor({ state: "attached" });
    await expectSound(page);
    await enter("b", "<0");
    await region(page, "a")
      .getByText(/^Likeliest at -(3\.[6-9]|4)/)
      .waitFor();
    await page.getByLabel("Engine").selectOption("rin");
    await page.getByRole("alert").getByText("has no inference network").waitFor();
  });
}
