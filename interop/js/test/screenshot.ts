// Takes the picture in the README.
import { fileURLToPath } from "node:url";

import { settled, startSite } from "./browser.js";

const site = await startSite();
try {
  const page = await site.browser.newPage({ viewport: { width: 1180, height: 700 }, deviceScaleFactor: 1.5 });
  await page.goto(site.url);
  await page.getByRole("button", { name: "Synthetic speech" }).click();
  await settled(page);
  await page.mouse.move(0, 0);
  await page.screenshot({ path: fileURLToPath(new URL("../../../../docs/page.png", import.meta.url)), fullPage: true, animations: "disabled" });
} finally {
  await site.close();
}
