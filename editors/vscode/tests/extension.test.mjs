// Runs the bundle, with its real language client, between a mock editor and a stub server.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execPath } from "node:process";
import { after, test } from "node:test";
import { openEditor } from "./support/editor.mjs";
import { manifest } from "./support/repository.mjs";

const RESTART = manifest.contributes.commands[0].command;
const scratch = mkdtempSync(join(tmpdir(), "bgl extension "));
after(() => rmSync(scratch, { recursive: true }));

function script(body, mode = 0o755) {
  const path = join(mkdtempSync(join(scratch, "program")), "bgl");
  writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode });
  return path;
}

function stubServer() {
  const program = script(`exec "${execPath}" "${import.meta.dirname}/support/stub-server.mjs" "$0.journal" "$@"`);
  writeFileSync(`${program}.journal`, "");
  return { program, journal: () => readFileSync(`${program}.journal`, "utf8").trim() };
}

async function open(context, options) {
  const editor = await openEditor(options);
  context.after(editor.close);
  return editor;
}

test("the server runs from activation to deactivation", async (context) => {
  const { program, journal } = stubServer();
  const editor = await open(context, { program });
  assert.deepEqual(editor.loggedErrors, []);
  assert.equal(journal(), "start");
  await editor.close();
  assert.equal(journal(), "start stop");
  assert.deepEqual(editor.errors, []);
});

test("restarts take turns", async (context) => {
  const { program, journal } = stubServer();
  const editor = await open(context, { program });
  await Promise.all([editor.run(RESTART), editor.run(RESTART)]);
  assert.equal(journal(), "start stop start stop start");
});

test("the server waits for the workspace to be trusted", async (context) => {
  const { program, journal } = stubServer();
  const editor = await open(context, { program, isTrusted: false });
  await editor.run(RESTART);
  assert.equal(journal(), "");
  await editor.grantTrust();
  assert.equal(journal(), "start");
});

for (const [fault, program, reason] of [
  ["is missing", join(scratch, "missing"), "was not found"],
  ["is not executable", script("", 0o644), "is not executable"],
  ["has no server", script("echo 'no such command' >&2; exit 2"), "could not run its lsp command (no such command)"],
]) {
  test(`a program that ${fault} gives one message, and correcting the setting starts the server`, async (context) => {
    const editor = await open(context, { program });
    const corrected = stubServer();
    await editor.setProgram(corrected.program);
    assert.equal(corrected.journal(), "start");
    assert.equal(editor.errors.length, 1);
    assert.ok(editor.errors[0].includes(`"${program}" ${reason}`), editor.errors[0]);
  });
}

test("a workspace cannot choose the program", () => {
  assert.equal(manifest.contributes.configuration.properties["bgl.path"].scope, "machine");
});
