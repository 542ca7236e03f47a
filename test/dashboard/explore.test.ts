import { beforeAll, expect, test } from "vitest";
import { describeDashboard, overflowOf } from "../support/browser.js";

const markup = "<img src=x onerror=alert(1)>";
const categorical = (column, probabilities) => ({ type: "categorical", column, probabilities });
const gaussian = (column, mean) => ({ type: "gaussian", column, mean, std: 1 });

/** A quarter of rows are cats, near 0 and always indoors. The rest are dogs, near 4 and indoors one time in five. */
const pets = {
  format: "circuit-json",
  columns: [
    { name: "pet", type: "categorical", categories: ["cat", "dog"] },
    { name: "size", type: "real" },
    { name: "__proto__", type: "categorical", categories: ["indoors", markup] },
  ],
  nodes: [
    ...[categorical("pet", [1, 0]), gaussian("size", 0), categorical("__proto__", [1, 0])],
    { type: "product", children: [0, 1, 2] },
    ...[categorical("pet", [0, 1]), gaussian("size", 4), categorical("__proto__", [0.2, 0.8])],
    { type: "product", children: [4, 5, 6] },
    { type: "sum", children: [3, 7], weights: [0.25, 0.75] },
  ],
};

/** Winter orders are in the north and mostly have no discount. Then come a 60-way code and 40 more columns. */
function orders() {
  const extras = Array.from({ length: 40 }, (_, i) => `extra${i}`);
  const rows = Array.from({ length: 730 }, (_, i) => {
    const date = new Date(Date.UTC(2023, 0, 1 + (i % 365)));
    const isWinter = date.getUTCMonth() < 3;
    const discount = i % (isWinter ? 10 : 3) === 0 ? 1.5 + ((i * 37) % 400) / 10 : 0;
    const cells = [date.toISOString().slice(0, 10), isWinter ? "north" : "south", discount, `shop ${(i * 7) % 60}`];
    return [...cells, ...extras.map((_, k) => ((i * (k + 3)) % 11 < 5 ? "yes" : "no"))];
  });
  return [["day", "region", "discount", "shop", ...extras], ...rows].join("\n");
}

const column = (page, name) => page.getByRole("region", { name, exact: true });
const category = (page, name, value) => column(page, name).getByRole("button", { name: value });
const share = (page, name, value) => category(page, name, value).locator(".number").textContent();
const status = (page) => column(page, "Conditions").getByRole("status").textContent();
const chips = (page) => page.locator(".chip b").allTextContents();
const settled = (page) => page.locator(".columns[aria-busy=false]").waitFor();

async function drag(page, name, from, to) {
  const { x, y, width } = await column(page, name).locator(".plot").boundingBox();
  await page.mouse.move(x + from * width, y + 40);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + 40, { steps: 8 });
}

describeDashboard("explore", {}, (dashboard) => {
  const open = (options) => dashboard.open("explore?model=pets", options);

  test("with no model, it leads to the start", async () => {
    const page = await dashboard.open("explore");
    await page.getByRole("link", { name: "Start with a file" }).click();
    await page.getByText("Drop a table here").waitFor();
  });

  test.describe("on a model", () => {
    beforeAll(async () => {
      expect((await dashboard.server.importModel("pets", pets)).status).toBe(201);
    });

    test("a click conditions the other columns by Bayes' rule, and leaves the outlines and its own bars", async () => {
      const page = await open({ permissions: ["clipboard-read", "clipboard-write"] });
      expect(await share(page, "pet", "cat")).toBe("25%");
      const outline = () => column(page, "size").locator("path.outline").getAttribute("d");
      const summit = (path) => path.match(/V[\d.]+h/g).indexOf("V0.00h");
      const before = await outline();

      await category(page, "__proto__", "indoors").click();
      await expect.poll(() => status(page)).toBe("40% of rows");
      expect(await share(page, "pet", "cat")).toMatch(/^6[23]%$/);
      expect(await column(page, "size").locator(".reading").textContent()).toBe("mean 3 → 1.5");
      expect(await share(page, "__proto__", "indoors")).toBe("40%");
      expect(summit(await outline())).toBe(summit(before));

      await page.getByRole("button", { name: "Copy as curl" }).click();
      expect(await page.evaluate(() => navigator.clipboard.readText())).toContain(
        '"rows":[{"__proto__":{"in":["indoors"]}}]',
      );

      await page.waitForURL(/given=/);
      await page.reload();
      await expect.poll(() => status(page)).toBe("40% of rows");
      await category(page, "__proto__", "indoors").click();
      await expect.poll(() => share(page, "pet", "cat")).toBe("25%");
    });

    test("the others follow a drag before it ends, and the range then slides", async () => {
      const page = await open();
      await drag(page, "size", 0.01, 0.33);
      await expect.poll(() => share(page, "pet", "cat")).toMatch(/99\.\d%/);
      await page.mouse.up();
      expect(await chips(page)).toEqual([expect.stringMatching(/^under 0/)]);
      await drag(page, "size", 0.1, 0.99);
      await page.mouse.up();
      await expect.poll(() => share(page, "pet", "dog")).toBe(">99.9%");
      expect(await chips(page)).toEqual([expect.stringMatching(/^[34].* or more$/)]);
      await page.keyboard.press("Escape");
      await expect.poll(() => chips(page)).toEqual([]);
    });

    test("the keyboard does the same", async () => {
      const page = await open();
      await category(page, "pet", "dog").press("Space");
      await expect.poll(() => status(page)).toBe("75% of rows");
      for (const key of ["Tab", "Tab", "End"]) await page.keyboard.press(key);
      for (let presses = 0; presses < 40 && (await chips(page))[1] !== "4 or more"; presses++) {
        await page.keyboard.press("ArrowLeft");
      }
      // Half of the dogs.
      await expect.poll(() => status(page)).toMatch(/^3[78]% of rows$/);
      await page.keyboard.press("Escape");
      await expect.poll(() => chips(page)).toEqual(["dog"]);
    });

    test("while the server is slow, it is asked only about the first and the last of many moves", async () => {
      const page = await open();
      await settled(page);
      const asked = [];
      let release;
      const held = new Promise((resolve) => (release = resolve));
      await page.route("**/conditional", async (route) => {
        const { targets, rows } = route.request().postDataJSON();
        if (targets) asked.push(rows[0].size);
        await held;
        await route.continue();
      });
      await drag(page, "size", 0.01, 0.6);
      await page.mouse.up();
      release();
      await settled(page);
      expect(asked).toHaveLength(2);
      expect(await chips(page)).toEqual([`under ${asked[1].lt}`]);
    });

    test("impossible choices and a failed request show no stale bars, and both can be got out of", async () => {
      const page = await open({ viewport: { width: 360, height: 700 }, colorScheme: "dark" });
      await category(page, "pet", "cat").click();
      await category(page, "__proto__", markup).click();
      await expect.poll(() => status(page)).toBe("Impossible together");
      expect(await page.locator(".columns .bar:visible").count()).toBe(0);
      expect(await page.locator("main img").count()).toBe(0);
      expect(await overflowOf(page)).toBe(0);

      await page.route("**/conditional", (route) => route.abort());
      await page.getByRole("button", { name: "Remove pet" }).click();
      expect(await page.getByRole("alert").textContent()).toContain("No answer from");
      await page.unroute("**/conditional");
      await page.getByRole("button", { name: "Try again" }).click();
      await expect.poll(() => status(page)).toBe("60% of rows");
    });

    test("dates, spikes, many categories and many columns", async () => {
      await dashboard.server.upload("orders", orders());
      await dashboard.server.train("orders", { dataset: "orders", seed: 1, timeLimitSeconds: 3 });
      const page = await dashboard.open("explore?model=orders");
      await drag(page, "day", 0.01, 0.15);
      await page.mouse.up();
      await settled(page);
      expect(await chips(page)).toEqual([expect.stringMatching(/^up to 2023-0[23]-\d\d$/)]);
      expect(Number.parseFloat(await share(page, "region", "north"))).toBeGreaterThan(70);

      await column(page, "discount")
        .locator(".plot")
        .click({ position: { x: 2, y: 50 } });
      await column(page, "shop").getByRole("button", { name: "54 more" }).click();
      await page.getByLabel("Find a category of shop").fill("P 59");
      await category(page, "shop", "shop 59").click();
      expect((await chips(page)).slice(1)).toEqual(["up to 0", "shop 59"]);

      await settled(page);
      const rarity = await status(page);
      expect(await column(page, "extra39").count()).toBe(0);
      await page.getByLabel("Find a column").fill("extra39");
      await column(page, "extra39").waitFor();
      await expect.poll(() => status(page)).toBe(rarity);
      await page.getByLabel("Find a column").fill("");
      await column(page, "day").waitFor();
    });
  });
});
