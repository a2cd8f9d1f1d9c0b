import assert from "node:assert/strict";
import { browserTests } from "./harness.js";
import { eventually, shows } from "./workbench.js";

const test = browserTests();

function treeOf(size) {
  return `schema S { node N { } edge E { } }
    belief_model M on S { }
    n(0). n(Y) :- n(X), X < ${size - 1}, Y = fn:plus(X, 1).
    evidence V on M { observe edge E(N[X], N[fn:div(X, 3)]) present :- n(X), X > 0. }
    flow F on M { graph g = from_evidence V }`;
}

test("an edge shows its probability and its uncertainty", async (bench) => {
  const [sure, doubtful] = [await bench.item("Foundry>Factory"), await bench.item("Quarry>Kiln")];
  // Beta(6, 1) and Beta(1, 4).
  assert.deepEqual([sure.label, doubtful.label], ["0.86 ± 0.12", "0.20 ± 0.16"]);
  assert.ok(sure.width > doubtful.width);
  assert.ok(sure.halo - sure.width / 2 < doubtful.halo - doubtful.width / 2);
});

test("nodes are coloured by the chosen attribute", async (bench, page) => {
  await page.getByLabel("Colour").selectOption("days_late");
  assert.equal((await bench.item("Mine")).label, "Mine\n4.50 ± 0.82");
  assert.notEqual((await bench.item("Mine")).fill, (await bench.item("Depot")).fill);
  await page.getByLabel("Colour").selectOption("by label");
  assert.equal((await bench.item("Mine")).fill, (await bench.item("Depot")).fill);
});

test("a rate and a mean of unknown spread have curves too", async (bench) => {
  await bench.write(`schema S { node N { faults: Real  delay: Real } }
    belief_model M on S { node N { faults ~ GammaPoisson()  delay ~ NormalGamma(prior_count = 1, rate = 2) } }
    evidence V on M { N { pump { faults: 0 } } }
    flow F on M { graph g = from_evidence V }`);
  await bench.run();
  await bench.clickInGraph("pump");
  // An exponential distribution with the rate 2, and Student's t with 4 degrees of freedom.
  await shows(bench.details.getByLabel("faults", { exact: true }), /Gamma\(1, 2\)\s+95%: 0.01\d* to 1.84/);
  await shows(bench.details.getByLabel("delay", { exact: true }), /rate 2\s+95%: .2.78 to 2.78/);
  assert.equal(await bench.details.locator(".curve").count(), 2);
});

test("a click shows each posterior's curve", async (bench) => {
  await bench.clickInGraph("Mine");
  await shows(bench.details.getByLabel("days_late", { exact: true }), /Gaussian, precision 1.5\s+95%: 2.90 to 6.10/);
  assert.equal(await bench.details.locator(".curve").count(), 2);

  await bench.clickInGraph("Depot>Factory");
  // The quantiles of Beta(2, 1) are square roots, and its density is a rising line.
  await shows(bench.details, /Beta\(2, 1\)\s+95%: 0.16 to 0.99/);
  const points = await bench.details.locator(".density").evaluate((line) => [...line.points].map(({ y }) => y));
  assert.ok(points[0] > points.at(-1));
  assert.ok(Math.abs(points[points.length / 2] - (points[0] + points.at(-1)) / 2) < 0.5);

  await bench.details.getByRole("button", { name: /^Why/ }).click();
  await shows(bench.answer, /after evidence `Orders`/);
});

test("stepping through a flow shows what changed, and nodes stay put", async (bench, page) => {
  await bench.write(`schema S { node N { x: Real } edge E { } }
    belief_model M on S { }
    evidence V on M {
      observe N["a"].x = 1 forced
      observe edge E(N["a"], N["b"]) present
      observe edge E(N["b"], N["c"]) absent
    }
    rule Double on M { pattern (A:N) where A.id == "a" action { set_expectation A.x = 2 } }
    rule Skip on M { pattern (A)-[:E]->(B)-[:E]->(C) action { observe edge E(A, C) present } }
    flow F on M {
      graph g = from_evidence V |> apply_rule Double |> apply_rule Skip |> prune_edges E where prob(edge) < 0.5
    }`);
  await bench.run();
  const places = async () => (await bench.drawn()).flatMap(({ position }) => position ?? []);
  const placesAtLast = await places();
  assert.deepEqual(await bench.marked("removed"), ["b>c"]);

  await bench.button("Previous step").click();
  await eventually(() => bench.marked("added"), ["a>c"]);
  await shows(page.locator(".tally"), "1 added");
  await bench.button("Previous step").click();
  await eventually(() => bench.marked("changed"), ["a"]);
  await shows(bench.details, /x 1.00 → 2.00/);
  assert.deepEqual(await places(), placesAtLast);

  await bench.clickInGraph("a");
  await shows(bench.details, /was 1.00/);
  assert.equal(await bench.details.locator(".curve .before").count(), 1);
  await bench.button("Previous step").click();
  await shows(bench.details.locator(".belief b"), /^1.00/);
  assert.ok(await bench.button("Previous step").isDisabled());
});

test("a large graph shows a neighbourhood, which moves to a node or a path", async (bench, page) => {
  await bench.write(treeOf(20_000));
  await bench.run();
  await shows(page.locator(".extent"), /neighbourhood of \d+ among 20,000 nodes, 19,999 edges/);
  assert.ok((await bench.drawn()).filter(({ isNode }) => isNode).length <= 150);
  assert.equal(await bench.item("17000"), undefined);

  await page.getByLabel("Find a node").fill("17000");
  await page.keyboard.press("Enter");
  await eventually(() => bench.marked("chosen"), ["17000"]);
  assert.ok(await bench.item("17000>5666"));

  await bench.ask("MAXPATH FROM 9000 TO 1000");
  await eventually(() => bench.marked("on-path"), ["1000", "3000", "3000>1000", "9000", "9000>3000"]);
});

test("the strata are drawn in order, with the kind of each dependency", async (bench, page) => {
  await bench.openExample("Ferries");
  const leftOf = async (name) => (await page.locator(".predicate", { hasText: name }).boundingBox()).x;
  assert.ok((await leftOf("ferry")) < (await leftOf("fastest")));
  assert.ok((await leftOf("fastest")) < (await leftOf("cut_off")));
  assert.deepEqual(await page.locator(".dependency.negated").allTextContents(), ["cut_off reads fastest (negated)"]);
  assert.deepEqual(await page.locator(".dependency.aggregated").allTextContents(), [
    "arrivals reads ferry (aggregated)",
  ]);
  assert.equal(await page.locator(".stratum.recursive").count(), 1);
});

test("a node named like markup stays text everywhere", async (bench, page) => {
  const name = "<img src=x onerror=window.ran=1>";
  const selector = 'x"], #y';
  await bench.write(`schema S { node N { note: String } edge E { } }
    belief_model M on S { }
    pair("${name}", ${JSON.stringify(selector)}).
    evidence V on M { observe edge E(N[A], N[B]) present :- pair(A, B).  observe N["${name}"].note = "${name}" }
    flow F on M { graph g = from_evidence V  metric m = "${name}" }
    bg:edge(A, "E", B, P)?`);
  await bench.run();
  const staysText = async (locator) => {
    await shows(locator, new RegExp(name));
    assert.equal(await page.locator("img:not(.cm-widgetBuffer)").count(), 0);
  };
  await staysText(bench.results.locator("table"));
  await staysText(bench.results.locator(".metrics"));
  await staysText(page.locator(".form"));
  await staysText(page.getByLabel("Legend"));
  await bench.results.getByRole("button", { name: `N["${name}"]`, exact: true }).click();
  await staysText(bench.details.locator("h3"));
  assert.deepEqual(await bench.marked("chosen"), ["<img src=x on…"]);

  await bench.ask(`MAXPATH FROM "${name}" TO ${JSON.stringify(selector)}`);
  await staysText(bench.answer.locator("table"));
  await eventually(async () => (await bench.marked("on-path")).length, 3);
  await bench.ask("why pair(A, B)");
  await staysText(bench.answer.getByLabel("Proof"));
  assert.equal(await page.evaluate(() => window.ran), undefined);
});

test(
  "the theme follows the system until it is switched, and the graph follows the theme",
  async (bench, page) => {
    const scheme = () => page.evaluate(() => getComputedStyle(document.body).colorScheme);
    const { fill } = await bench.item("Mine");
    assert.equal(await scheme(), "dark");
    await bench.button("Switch between light and dark").click();
    assert.notEqual((await bench.item("Mine")).fill, fill);
    await page.reload();
    assert.equal(await scheme(), "light");
  },
  { colorScheme: "dark" },
);
