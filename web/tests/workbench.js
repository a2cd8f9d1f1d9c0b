// What a user does with the page, for the tests and the screenshot.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 30_000;

export function example(name) {
  return readFileSync(new URL(`../../examples/${name}`, import.meta.url), "utf8");
}

/** Reads until the value equals `expected`, or matches it if that is a pattern. */
export async function eventually(read, expected) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const actual = await read();
    try {
      return expected instanceof RegExp ? assert.match(actual, expected) : assert.deepEqual(actual, expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(40);
  }
}

export function shows(locator, expected) {
  return eventually(async () => (await locator.allInnerTexts()).join("\n"), expected);
}

export class Workbench {
  constructor(page) {
    this.page = page;
    this.editor = page.getByLabel("Program text");
    this.problems = page.getByLabel("Problems");
    this.answer = page.getByLabel("Answer", { exact: true });
    this.results = page.getByLabel("Results of the run");
    this.details = page.getByLabel("Details", { exact: true });
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  field(name) {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  async finished(state = "done") {
    await eventually(() => this.page.evaluate(() => document.body.dataset.run), state);
  }

  async run(state) {
    await this.button("Run").click();
    await this.finished(state);
  }

  async openExample(title) {
    await this.button(title).click();
    await this.finished();
  }

  async write(text) {
    await this.editor.click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** The editor draws only the lines in view, so the whole text is read by downloading it. */
  async text() {
    const download = this.page.waitForEvent("download");
    // Not a real click, which would move the focus.
    await this.button("Download the program").dispatchEvent("click");
    return readFileSync(await (await download).path(), "utf8");
  }

  async ask(query) {
    await this.field("Query").fill(query);
    await this.page.keyboard.press("Enter");
  }

  async drop(name, text) {
    const dataTransfer = await this.page.evaluateHandle(
      (file) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([file.text], file.name));
        return transfer;
      },
      { name, text },
    );
    await this.editor.dispatchEvent("drop", { dataTransfer });
  }

  rows(within) {
    const cellsOf = (rows) =>
      rows.map((row) => [...row.querySelectorAll("td:not(.action)")].map((td) => td.textContent));
    return within.locator("tbody tr").evaluateAll(cellsOf);
  }

  /** What is on the canvas. A node's name is the first line of its label, and an edge's is `from>to`. */
  drawn() {
    return this.page.locator(".canvas").evaluate((container) => {
      const frame = container.getBoundingClientRect();
      const nameOf = (node) => node.data("label").split("\n")[0];
      return container._cyreg.cy.elements().map((element) => {
        const isNode = element.isNode();
        const { x, y } = isNode ? element.renderedPosition() : element.renderedMidpoint();
        return {
          isNode,
          name: isNode ? nameOf(element) : `${nameOf(element.source())}>${nameOf(element.target())}`,
          label: element.data("label"),
          classes: element.classes(),
          width: element.numericStyle("width"),
          halo: element.numericStyle("underlay-padding"),
          fill: element.style("background-color"),
          position: isNode ? element.position() : undefined,
          at: { x: frame.x + x, y: frame.y + y },
        };
      });
    });
  }

  async item(name) {
    return (await this.drawn()).find((item) => item.name === name);
  }

  async marked(className) {
    const items = await this.drawn();
    return items.flatMap(({ name, classes }) => (classes.includes(className) ? [name] : [])).sort();
  }

  async clickInGraph(name) {
    const { at } = await this.item(name);
    await this.page.mouse.click(at.x, at.y);
  }
}
