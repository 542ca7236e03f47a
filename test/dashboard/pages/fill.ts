import { expect, test } from "vitest";
import { downloadCsv, expectSound, press, region } from "./fixtures.js";

export function fill(dashboard) {
  test("it fills the gaps alone, and keeps the columns that the model lacks", async () => {
    await dashboard.server.upload("gappy", "id,size,length\np1,large,\np2,small,31.25\np3,,29.5\np4,huge,\n");
    const page = await dashboard.open("fill?model=parcels&dataset=gappy@1");
    await press(page, "Fill the gaps");
    const rows = await downloadCsv(page, "Download all 4 rows");
    expect(rows).toEqual([
      { id: "p1", size: "large", length: expect.toSatisfy((length) => Math.abs(length - 80) < 3) },
      { id: "p2", size: "small", length: "31.25" },
      { id: "p3", size: "small", length: "29.5" },
      { id: "p4", size: "huge", length: "" },
    ]);
    expect(await region(page, "Filled rows").locator(".filled").count()).toBe(2);
    await page.getByText("1 row could not be read").waitFor();
    await expectSound(page);
    await dashboard.server.delete(`/v1/jobs/${new URLSearchParams(page.url().split("?")[1]).get("job")}`);
    await dashboard.server.delete("/v1/datasets/gappy");
  });
}
