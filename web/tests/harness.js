// Starts the server and the browser, and gives each test a fresh page that must stay clean.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";
import { Workbench } from "./workbench.js";

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = (process.env.PATH ?? "").split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, "put chromium on PATH, or its path in CHROMIUM");
  return found;
}

async function startServer() {
  if (process.env.BGL_URL) return { url: process.env.BGL_URL, stop() {} };
  const binary = process.env.BGL ?? join(import.meta.dirname, "../../target/debug/bgl");
  const server = spawn(binary, ["serve", "--port", "0"], { stdio: ["ignore", "ignore", "pipe"] });
  const stop = () => server.kill();
  process.on("exit", stop);
  const url = await new Promise((resolve, reject) => {
    const lines = [];
    server.on("error", reject);
    server.on("close", () => reject(new Error(`the server ended:\n${lines.join("\n")}`)));
    createInterface({ input: server.stderr }).on("line", (line) => {
      lines.push(line);
      const address = /listening on (\S+)/.exec(line);
      if (address) resolve(address[1]);
    });
  });
  return { url, stop };
}

export async function launch() {
  const executablePath = findChromium();
  const server = await startServer();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const close = () => browser.close().finally(server.stop);
  return { browser, url: server.url, close };
}

function watchForFaults(page, origin, expectsRefusals) {
  const faults = [];
  page.on("pageerror", (error) => faults.push(`uncaught: ${error.stack}`));
  // Chromium reports a breach of the content security policy here too, and Cytoscape warns of a bad style.
  page.on("console", (message) => {
    const isRefusal = message.text().startsWith("Failed to load resource");
    if (["error", "warning"].includes(message.type()) && !(isRefusal && expectsRefusals)) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== origin) faults.push(`left the origin: ${request.url()}`);
  });
  return faults;
}

/** Returns a `test` whose body gets a workbench that has run its first example. */
export function browserTests() {
  let launched;
  before(async () => (launched = await launch()));
  after(() => launched?.close());

  return (name, body, { expectsRefusals = false, ...options } = {}) =>
    test(name, async (t) => {
      const context = await launched.browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
      t.after(() => context.close());
      const page = await context.newPage();
      const faults = watchForFaults(page, new URL(launched.url).origin, expectsRefusals);
      const bench = new Workbench(page);
      const response = await page.goto(launched.url);
      assert.match(response.headers()["content-security-policy"], /default-src 'self'/);
      await bench.finished();
      await body(bench, page);
      assert.deepEqual(faults, []);
    });
}
