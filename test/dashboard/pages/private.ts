import { expect, test } from "vitest";
import { csvOf } from "../../support/tables.js";
import { downloadCsv, expectSound, markup, press, region } from "./fixtures.js";

const patients = csvOf(300, (random) => ({
  ward: random.below(2) ? "east" : markup,
  age: 20 + random.below(60),
  id: 7,
}));

export function privateData(dashboard) {
  test("it charges only for a plan that was checked, and gives a synthetic copy", async () => {
    const budget = async () => (await dashboard.server.get("/v1/datasets/patients/budget")).body;
    await dashboard.server.upload("by-mistake", patients);
    const page = await dashboard.open("private");
    const file = { name: "patients.csv", mimeType: "text/csv", buffer: Buffer.from(patients) };
    await page.locator("input[type=file]").setInputFiles(file);
    await page.getByLabel("First row").selectOption("true");
    await press(page, "Upload as private");
    await page.getByText("Nothing has been spent yet").waitFor();
    await page.getByText(/can still see this table's rows, in "by-mistake@1"/).waitFor();
    await dashboard.server.delete("/v1/datasets/by-mistake");

    await page.getByLabel("Kind of ward").selectOption("categorical");
    await page.getByLabel("Categories of ward").fill("east, west");
    await page.getByLabel("Kind of age").selectOption("integer");
    await page.getByLabel("Lowest value of age").fill("0");
    await page.getByLabel("Highest value of age").fill("100");
    await page.getByLabel("Epsilon to spend").fill("4");
    await press(page, "Check, free of charge");
    await page
      .getByRole("alert")
      .getByText(/epsilon/)
      .waitFor();

    await page.getByLabel("Epsilon to spend").fill("1");
    await press(page, "Check, free of charge");
    await region(page, "Plan").getByText("leave epsilon 2 of 3").waitFor();
    await region(page, "Plan").getByText('only one category, "east, west"').waitFor();
    await page.getByLabel("Categories of ward").fill(`east\n${markup}`);
    await press(page, "Check, free of charge");
    await region(page, "Plan").waitFor();
    expect(await page.getByText("only one category").count()).toBe(0);
    await page.getByLabel("Epsilon to spend").fill("2");
    await region(page, "Plan").waitFor({ state: "detached" });
    await press(page, "Check, free of charge");
    await page.getByText("Left out: id").waitFor();
    await expectSound(page);
    expect((await budget()).charges).toEqual([]);

    await page.getByRole("button", { name: "Spend epsilon 2 and train" }).dblclick();
    await region(page, "Charges").getByText("succeeded").waitFor();
    await page.getByText("Epsilon: 1 left of 3").waitFor();
    expect((await budget()).charges).toMatchObject([{ epsilon: 2 }]);

    await page.getByLabel("Rows", { exact: true }).fill("150");
    await press(page, "Draw");
    const rows = await downloadCsv(page, "Download CSV");
    expect(rows).toHaveLength(150);
    expect(new Set(rows.map(({ ward }) => ward))).toEqual(new Set(["east", markup]));
    await expectSound(page);
  });
}
