// Makes docs/workbench.png.

import { join } from "node:path";
import { launch } from "./harness.js";
import { eventually, Workbench } from "./workbench.js";

const { browser, url, close } = await launch();
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, colorScheme: "light" });
  const bench = new Workbench(page);
  await page.goto(url);
  await bench.finished();
  await bench.ask("MAXPATH FROM Claypit TO Factory");
  await eventually(async () => (await bench.marked("on-path")).length > 0, true);
  await bench.clickInGraph("Smelter");
  await bench.details.locator(".curve").first().waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: join(import.meta.dirname, "../../docs/workbench.png") });
} finally {
  await close();
}
