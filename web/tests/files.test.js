import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { browserTests } from "./harness.js";
import { eventually, example, shows } from "./workbench.js";

const test = browserTests();

const EXPECTED = {
  "program.bg": /sites_at_risk/,
  "backbone.pgraph": /west -> relay -> hub -> office/,
  "ferries.mg": /Seal Bay\s+70/,
  "access.mg": /\/ines\s+\/write\s+chart 17/,
  "fraud.bg": /77\s+0\.5773/,
  "routing.mg": /\/billing/,
  "pagerank.mg": /\/home\s+1\.5477/,
  "bill_of_materials.mg": /\/bicycle\s+204\.5/,
  "external_graph.mg": /soonest\(Library, Days\)\s+[1-9]/,
};

test("every example opens with one click, runs, and answers the queries that it suggests", async (bench, page) => {
  const names = readdirSync(new URL("../../examples", import.meta.url)).filter((name) =>
    /\.(bg|mg|pgraph)$/.test(name),
  );
  assert.deepEqual(names.sort(), Object.keys(EXPECTED).sort());
  for (const name of names) {
    await page.getByLabel("Examples").getByTitle(name).click();
    await bench.finished();
    assert.equal(await bench.text(), example(name));
    await shows(bench.results, EXPECTED[name]);
    await shows(bench.problems, "No problems");
    for (const suggestion of await page.locator(".suggestions button").all()) {
      await suggestion.click();
      await bench.answer.locator("tbody tr, .claim").first().waitFor();
      await bench.button("Close the answer").click();
    }
  }
});

test("a dropped CSV is declared and queried, and is still there after a reload", async (bench, page) => {
  await bench.button("New program").click();
  await bench.drop("City list.csv", 'City;"Head; count";river_name\r\nZürich;421;Limmat\r\nBern;134;Aare\r\n');
  const rows = [
    ["Bern", "134", "Aare"],
    ["Zürich", "421", "Limmat"],
  ];
  await eventually(() => bench.rows(bench.results), rows);
  assert.match(await bench.text(), /^Decl city_list\(City, HeadCount, RiverName\) descr \[file\("City list.csv"\)/);
  await page.reload();
  await eventually(() => bench.rows(bench.results), rows);
});

test("a picked CSV with no header keeps its first row, and takes a name that is free", async (bench, page) => {
  await bench.write("pairs(1).");
  const chooser = page.waitForEvent("filechooser");
  await bench.button("Open a program or a data file").click();
  await (await chooser).setFiles({ name: "pairs.csv", mimeType: "text/csv", buffer: Buffer.from("a,1\n") });
  await eventually(() => bench.rows(bench.results), [["a", "1"]]);
  await shows(bench.results.locator("figcaption code"), "pairs_2(Column1, Column2)");
});

test("a CSV that the program names replaces its data and leaves the text alone", async (bench) => {
  await bench.drop("orders.csv", "From,To,Days late\nMill,Factory,1\n");
  await eventually(async () => (await bench.drawn()).map(({ name }) => name), ["Factory", "Mill", "Mill>Factory"]);
  assert.equal(await bench.text(), example("program.bg"));
});

test("a CSV that is too large for the browser to keep still runs, and the user is told", async (bench, page) => {
  await bench.button("New program").click();
  const rows = Array.from({ length: 60_000 }, (_, index) => `${index},${"x".repeat(80)}\n`);
  await bench.drop("wide.csv", `id,padding\n${rows.join("")}`);
  await shows(page.locator(".notice"), /too large for this browser/);
  await shows(bench.results.locator("figcaption"), /first 200 of 60,000 rows/);
});

test("a dropped program opens in its own language", async (bench) => {
  await bench.drop("two.pgraph", "CREATE NODE a, b\nCREATE EDGE e FROM a TO b PROB 0.25\nREACHABILITY FROM a TO b\n");
  await eventually(() => bench.rows(bench.results), [["0.25"]]);
  await eventually(async () => (await bench.item("a>b"))?.label, "0.25");
});

test("the user's text survives a reload, an example and another tab", async (bench, page) => {
  await bench.write("mine(1).");
  await page.reload();
  await shows(bench.editor, "mine(1).");

  const other = await page.context().newPage();
  await other.goto(page.url());
  await other.getByLabel("Program text").fill("theirs(1).");
  await eventually(() => page.evaluate(() => JSON.stringify(localStorage)), /theirs/);
  await other.close();
  await bench.write("mine(2).");

  await bench.openExample("Supply chain");
  assert.equal(await bench.text(), example("program.bg"));
  await page.getByLabel("Your drafts").selectOption({ index: 1 });
  await shows(bench.editor, "mine(2).");
  await page.getByLabel("Your drafts").selectOption({ index: 2 });
  await shows(bench.editor, "theirs(1).");
});

test(
  "all the panes fit a small laptop, and an editor folds away",
  async (bench, page) => {
    for (const locator of [bench.editor, page.locator(".form"), page.locator(".canvas"), bench.field("Query")]) {
      const { x, y, width } = await locator.boundingBox();
      assert.ok(width > 250 && x + width <= 1280 && y < 600);
    }
    const before = await page.locator(".canvas").boundingBox();
    await bench.button("Fold or unfold the structure").click();
    assert.ok(await page.locator(".form").isHidden());
    assert.ok((await page.locator(".canvas").boundingBox()).width > before.width);
  },
  { viewport: { width: 1280, height: 720 } },
);
