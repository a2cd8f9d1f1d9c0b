// Makes docs/workbench.png.

import { writeFileSync } from "node:fs";
import UPNG from "upng-js";
import { launch } from "./harness.js";
import { eventually, Workbench } from "./workbench.js";

const { browser, url, close } = await launch();
try {
  const page = await browser.newPage({
    viewport: { width: 1440, height: 900 },
    deviceScaleFactor: 1.5,
    colorScheme: "light",
  });
  const bench = new Workbench(page);
  await page.goto(url);
  await bench.finished();
  await bench.ask("MAXPATH FROM Claypit TO Depot");
  await eventually(async () => (await bench.marked("on-path")).length > 0, true);
  await bench.button("Previous step").click();
  await eventually(async () => (await bench.marked("changed")).includes("Foundry"), true);
  await bench.clickInGraph("Foundry");
  await bench.details.locator(".curve").first().waitFor();
  await page.mouse.move(0, 0);
  // The canvas is drawn in a later frame.
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  // With a palette, the file is far smaller.
  const image = UPNG.decode(await page.screenshot());
  const small = UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256);
  writeFileSync(new URL("../../docs/workbench.png", import.meta.url), new Uint8Array(small));
} finally {
  await close();
}
