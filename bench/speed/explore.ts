import type { Locator, Page } from "playwright-core";
import { quantileOf } from "../../src/numeric/arrays.js";
import type { Benchmark } from "../kit/bench.js";
import { launchChromium } from "../kit/chromium.js";
import { adult } from "../kit/data-folder.js";
import { median } from "../kit/statistics.js";

const ROUNDS = 10;

/**
 * Runs in the page, before a click. The clock starts at the release of the button, as the browser stamps it, and stops
 * in the first task after the frame that shows the answer.
 */
const WATCH_REPAINT = `(() => {
  const board = document.querySelector(".columns");
  const drawings = () => [...board.children].map((card) => card.innerHTML);
  const before = drawings();
  performance.clearResourceTimings();
  window.repaint = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("A click repainted nothing.")), 30000);
    let clickedAt;
    addEventListener("pointerup", (event) => (clickedAt = event.timeStamp), { capture: true, once: true });
    const observer = new MutationObserver(() => {
      if (board.getAttribute("aria-busy") === "true") return;
      observer.disconnect();
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve({
        ms: performance.now() - clickedAt,
        requestMs: Math.max(...performance.getEntriesByType("resource").map(({ duration }) => duration)),
        unchanged: drawings().filter((drawing, i) => drawing === before[i]).length,
      });
      requestAnimationFrame(() => port2.postMessage(0));
    });
    observer.observe(board, { attributeFilter: ["aria-busy"] });
  });
})()`;

interface Repaint {
  readonly ms: number;
  readonly requestMs: number;
  readonly unchanged: number;
}

async function timeClick(page: Page, target: Locator): Promise<Repaint> {
  await target.hover();
  await page.evaluate(WATCH_REPAINT);
  await target.click();
  const repaint = await page.evaluate<Repaint>("window.repaint");
  if (repaint.unchanged > 0) throw new Error(`A click left ${repaint.unchanged} columns as they were.`);
  return repaint;
}

export const explore: Benchmark = {
  name: "explore",
  summary: "Time from a click in the dashboard's explore page to the repaint of all adult's columns, in Chromium",
  async run(bench) {
    const { model } = await bench.model(adult("train"));
    const { url } = await bench.client();
    const browser = await launchChromium();
    const repaints: Repaint[] = [];
    try {
      // Large enough to hold all 15 columns.
      const page = await browser.newPage({ viewport: { width: 1440, height: 1200 } });
      const column = (name: string) => page.getByRole("region", { name, exact: true });
      const category = (name: string, text: string) => column(name).getByRole("button", { name: text });
      const targets = [
        category("Y", ">50K"),
        category("sex", "Female"),
        column("age").locator(".plot"),
        column("hours-per-week").locator(".plot"),
        // Last, because it fixes education-num, which no later click would then move.
        category("education", "Bachelors"),
      ];
      await page.goto(`${url}/#/explore?model=${model}`);
      for (let round = 0; round < ROUNDS; round++) {
        for (const target of targets) repaints.push(await timeClick(page, target));
        await page.getByRole("button", { name: "Clear all" }).click();
      }
    } finally {
      await browser.close();
    }
    const times = Float64Array.from(repaints, ({ ms }) => ms).sort();
    const target = { atMost: 100 };
    return [
      { name: "Click to repaint, median (ms)", measured: quantileOf(times, 0.5), target },
      { name: "95th percentile (ms)", measured: quantileOf(times, 0.95), target },
      { name: "The first click (ms)", measured: repaints[0].ms },
      { name: "Waiting for the server, median (ms)", measured: median(repaints.map(({ requestMs }) => requestMs)) },
    ];
  },
};
