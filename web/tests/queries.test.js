import assert from "node:assert/strict";
import { browserTests } from "./harness.js";
import { eventually, shows } from "./workbench.js";

const test = browserTests();

test("a query gives a table, whose nodes lead to the graph", async (bench) => {
  await bench.ask('dependable(From, Site["Factory"])?');
  await eventually(() => bench.rows(bench.answer), [['Site["Foundry"]'], ['Site["Smelter"]']]);
  await bench.answer.getByRole("button", { name: 'Site["Smelter"]', exact: true }).click();
  await eventually(() => bench.marked("chosen"), ["Smelter"]);
});

test("a query runs an edited program first, and large integers stay exact", async (bench) => {
  await bench.write("big(9007199254740993).");
  await bench.ask("big(X)");
  await eventually(() => bench.rows(bench.answer), [["9007199254740993"]]);
});

test("a path query highlights its likeliest path, and the others on request", async (bench) => {
  await bench.openExample("Backbone");
  const edges = async () => (await bench.marked("on-path")).filter((name) => name.includes(">"));
  await bench.ask("TOPK FROM east TO office K 2");
  await eventually(edges, ["east>hub", "hub>office"]);
  await bench.button("Show east → hub → relay → office").click();
  await eventually(edges, ["east>hub", "hub>relay", "relay>office"]);
  await bench.button("Close the answer").click();
  await eventually(edges, []);
});

test("a row's why gives a proof, down to the lines of the program", async (bench, page) => {
  await bench.openExample("Ferries");
  await bench.button('Why cut_off("North Light")').click();
  await shows(bench.answer.locator("summary"), /^cut_off\("North Light"\)\s*by the rule at line 17/);
  await shows(
    bench.answer.locator("details li"),
    /ferry\("North Light", "Seal Bay", 45\)\s*stated.*\n+.*\s*nothing matches/,
  );
  await bench.button("line 10").click();
  await shows(page.locator(".cm-activeLine"), 'ferry("North Light", "Seal Bay", 45).');
});

test("why not shows the premise that fails", async (bench) => {
  await bench.openExample("Access");
  await bench.ask('why not allowed(/noor, /read, "chart 17")?');
  await shows(bench.answer.locator('[data-reason="fails"] code'), '!deny(/noor, /read, "chart 17")');
});

test("a proof whose tree is exponential opens a part at a time", async (bench) => {
  await bench.write("p(0). q(X) :- p(X). p(Y) :- p(X), q(X), X < 40, Y = fn:plus(X, 1).");
  await bench.ask("why p(40)");
  await shows(bench.answer.locator("summary").first(), /^p\(40\)/);
  const lines = await bench.answer.locator(".claim").count();
  assert.ok(lines < 200);
  await bench.answer.locator("details:not([open]) > summary > code").first().click();
  await eventually(async () => (await bench.answer.locator(".claim").count()) > lines, true);
});

test(
  "a bad query is explained, and the arrow keys bring back an earlier one",
  async (bench, page) => {
    await bench.ask("count_nodes(label = Site)");
    await shows(bench.answer.locator("td"), "8");
    await bench.ask("dependible(A, B)?");
    await shows(bench.answer.getByRole("alert"), /dependible/);
    await page.keyboard.press("ArrowUp");
    assert.equal(await bench.field("Query").inputValue(), "count_nodes(label = Site)");
  },
  { expectsRefusals: true },
);

test("one of several flows can be chosen", async (bench, page) => {
  await bench.write("schema S { } belief_model M on S { } flow A on M { metric a = 1 } flow B on M { metric b = 2 }");
  await bench.run();
  await shows(bench.results.locator("dt"), "a");
  await bench.ask("a + 40");
  await shows(bench.answer, /41/);
  await page.getByLabel("Flow to run").selectOption("B");
  await shows(bench.results.locator("dt"), "b");
});

test("Stop ends a very long run, and the next one works", async (bench) => {
  await bench.write(`n(0). n(Y) :- n(X), X < 3000, Y = fn:plus(X, 1).
    never(A) :- n(A), n(B), n(C), n(D), fn:plus(fn:mult(A, B), fn:mult(C, D)) < 0.
    never(A)?`);
  await bench.run("running");
  await bench.button("Stop").click();
  await bench.finished("stopped");
  await bench.openExample("Ferries");
  await shows(bench.results, /North Light/);
});

test(
  "a server that wants a token gets it, also after a reload",
  async (bench, page) => {
    await page.route(/\/(check|workbench\/.*)$/, async (route) => {
      const { authorization } = route.request().headers();
      if (authorization === "Bearer sesame") await route.continue();
      else await route.fulfill({ status: 401, json: { error: "a token is needed" } });
    });
    await page.reload();
    await page.getByLabel("Token", { exact: true }).fill("sesame");
    await page.keyboard.press("Enter");
    await bench.finished();
    await page.reload();
    await bench.finished();
    assert.equal(await page.getByRole("dialog").count(), 0);
  },
  { expectsRefusals: true },
);

test(
  "a server that has gone is reported",
  async (bench, page) => {
    await page.route("**/workbench/overview", (route) => route.abort());
    await bench.run("failed");
    await shows(bench.results, /did not answer/);
  },
  { expectsRefusals: true },
);

test("an answer shows the warnings that the run does not", async (bench) => {
  // The run warns of `barren`, and has no need to read the file.
  await bench.write('Decl size(N) descr [file("size.csv")]. barren(X) :- barren(X). p(1). p(X)?');
  await bench.drop("size.csv", "N\n1\nNA\n");
  await bench.ask("size(N)");
  await shows(bench.answer.locator(".diagnostic"), /1 missing value/);
  assert.equal(await bench.answer.locator(".diagnostic").count(), 1);
});
