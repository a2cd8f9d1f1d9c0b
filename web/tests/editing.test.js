import assert from "node:assert/strict";
import { browserTests } from "./harness.js";
import { eventually, example, shows } from "./workbench.js";

const test = browserTests();
const PROGRAM = example("program.bg");

test("an edited program runs", async (bench, page) => {
  await bench.write("next(1, 2). next(2, 3).\nskip(A, C) :- next(A, B), next(B, C).\nskip(A, C)?");
  await bench.finished("edited");
  await page.keyboard.press("Control+Enter");
  await eventually(() => bench.rows(bench.results), [["1", "3"]]);
  assert.equal(await page.locator(".cm-line").count(), 3);
});

test("the text is highlighted", async (bench) => {
  await bench.write('# note\nschema S { node N { x: Real } }\nedge("a", 1).');
  await shows(bench.editor.locator(".token-keyword"), "schema\nnode");
  await shows(bench.editor.locator(".token-comment"), "# note");
  await shows(bench.editor.locator(".token-string"), '"a"');
  await shows(bench.editor.locator(".token-call"), "edge");
});

test("an error is underlined as it is typed, and goes when it is mended", async (bench) => {
  // The emoji is one column to the server, and two units to the editor.
  await bench.write('known(1).\nboth(X, "🙂🙂") :- known(X), unknown(X).');
  await shows(bench.problems, /unknown/);
  await eventually(
    async () => (await bench.editor.locator(".cm-lintRange-error").allInnerTexts()).join(""),
    /^unknown/,
  );
  await bench.write("known(1).");
  await shows(bench.problems, "No problems");
  assert.equal(await bench.editor.locator(".cm-lintRange-error").count(), 0);
});

test(
  "a failed run says why, and leads to the line",
  async (bench, page) => {
    await bench.write("n(0).\nm(Y) :- n(X), Y = fn:div(1, X).\nm(Y)?");
    await bench.run("failed");
    await shows(bench.results, /zero/);
    await bench.button("line 2").click();
    await shows(page.locator(".cm-activeLine"), /^m\(Y\) :-/);
  },
  { expectsRefusals: true },
);

test("names are completed, and explained on hover", async (bench, page) => {
  await bench.write("neighbour(1, 2).\nnear(A) :- ");
  await page.keyboard.type("neig");
  await page.getByRole("option", { name: /^neighbour/ }).click();
  await page.keyboard.insertText("(A, _).");
  await shows(page.locator(".cm-line").last(), "near(A) :- neighbour(A, _).");
  await bench.editor.locator(".token-call").last().hover();
  await shows(page.locator(".hover-notes"), /neighbour/);
});

test("Format rewrites the text, and can be undone", async (bench, page) => {
  await bench.write("p(1,2).   # kept\n");
  await bench.button("Format").click();
  await shows(page.locator(".cm-line").first(), /^p\(1, 2\)\. +# kept$/);
  await bench.editor.press("ControlOrMeta+z");
  assert.equal(await bench.text(), "p(1,2).   # kept\n");
});

test("a structured edit changes only its own text, so comments survive, and the result follows", async (bench) => {
  await bench.field("value of metric sites").fill("count_nodes(label = Site) * 100");
  await bench.field("value of argument prior").fill("0.25");
  const expected = PROGRAM.replace("sites = count_nodes(label = Site)", "$& * 100").replace(
    "prior = 0.5",
    "prior = 0.25",
  );
  assert.equal(await bench.text(), expected);
  await bench.run();
  await shows(bench.results.locator("dd").first(), /^800/);
});

test("a text edit shows in the form", async (bench) => {
  await bench.write(PROGRAM.replace("risk: Real", "risk: Real  is_open: Bool").replace("rule WeakLink", "rule Frail"));
  assert.equal(await bench.field("type of attribute is_open").inputValue(), "Bool");
  assert.match(await bench.field("condition of rule Frail").inputValue(), /^E\[Supplier.risk\] > 0.5 and/);
});

test("parts are added, named, chosen for and removed, in one history", async (bench, page) => {
  const schema = page.getByRole("group", { name: "schema SupplyChain" });
  await schema.getByRole("button", { name: /^Add attribute to node Site/ }).click();
  await eventually(() => page.evaluate(() => document.activeElement.ariaLabel), /^name of attribute/);
  await page.keyboard.type("stock");
  await page.keyboard.press("Tab");
  await page.getByLabel("Choices for type of attribute stock").selectOption("Int");
  const added = await bench.text();
  assert.match(added, /risk: Real\s+stock: Int/);
  assert.deepEqual(added.match(/\/\/.*/g), PROGRAM.match(/\/\/.*/g));

  await bench.button("Remove attribute stock").click();
  await bench.field("name of attribute stock").waitFor({ state: "detached" });
  assert.deepEqual((await bench.text()).split(/\s+/), PROGRAM.split(/\s+/));
  await bench.field("name of schema SupplyChain").press("ControlOrMeta+z");
  assert.equal(await bench.field("type of attribute stock").inputValue(), "Int");
});

test("a new program can be built from the form alone", async (bench, page) => {
  await bench.button("New program").click();
  for (const kind of ["schema", "model", "rule", "flow"]) {
    await page.locator(".form > .adders").getByRole("button", { name: kind }).click();
    await page.locator(`.block[data-kind="${kind}"]`).waitFor();
  }
  const flow = page.locator('.block[data-kind="flow"]');
  const metrics = await flow.locator('[data-kind="metric"]').count();
  await flow.getByRole("button", { name: /^Add metric to/ }).click();
  await flow.locator('[data-kind="metric"] [data-field="value"] textarea').nth(metrics).fill("6 * 7");
  await bench.run();
  await shows(bench.results.locator("dd"), /^42/m);
});

test("a half-typed field keeps the form, its text and the focus", async (bench, page) => {
  const field = bench.field("condition of rule WeakLink");
  await field.waitFor();
  const parts = await page.locator(".part").count();
  await field.fill("E[Buyer.risk] > (");
  await shows(page.locator(".structure-editor .note"), /syntax error/);
  await eventually(() => bench.problems.locator(".error").count().then(Boolean), true);
  assert.equal(await page.locator(".part").count(), parts);
  await page.keyboard.type("0.1) ");
  await shows(page.locator(".structure-editor .note"), "");
  await page.keyboard.type("and 1 < 2");
  assert.equal(await field.inputValue(), "E[Buyer.risk] > (0.1) and 1 < 2");
  assert.match(await bench.text(), /where E\[Buyer.risk\] > \(0.1\) and 1 < 2\n}/);
});

test("a removal that follows typing at once still removes the right text", async (bench, page) => {
  await bench.field("name of metric sites").waitFor();
  // In one task, so that the form cannot have caught up in between.
  await page.evaluate(() => {
    document.querySelector('[aria-label="name of metric sites"]').focus();
    document.execCommand("insertText", false, "_x_");
    document.querySelector('[aria-label="Remove metric sites_at_risk"]').click();
  });
  await bench.field("name of metric sites_at_risk").waitFor({ state: "detached" });
  assert.equal((await bench.text()).replace("_x_", ""), PROGRAM.replace(/ {2}metric sites_at_risk.*\n/, ""));
});
