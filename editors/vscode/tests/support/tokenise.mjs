// Runs the manifest's grammars in the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { EXTENSION, manifest } from "./repository.mjs";

const wasm = readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({ onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma) });
const grammars = new Map();
for (const { language, path } of manifest.contributes.grammars) {
  grammars.set(language, await registry.addGrammar(JSON.parse(readFileSync(join(EXTENSION, path), "utf8"))));
}

/** The tokens with their innermost scopes, and whether the source leaves a block, string or comment open. */
export function tokenise(language, source) {
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of source.split(/\r?\n/)) {
    const result = grammars.get(language).tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push({ text: line.slice(startIndex, endIndex), scope: scopes.at(-1) });
    }
    state = result.ruleStack;
  }
  return { tokens, isLeftOpen: state.depth > 1 };
}

/** Each key of `expected` must be a whole token, and have that scope wherever it is one. */
export function assertScopes(language, source, expected) {
  const { tokens, isLeftOpen } = tokenise(language, source);
  for (const [text, scope] of Object.entries(expected)) {
    const found = tokens.filter((token) => token.text === text);
    assert.notEqual(found.length, 0, `${text} is no token of ${source}`);
    for (const token of found) assert.ok(token.scope.startsWith(scope), `${text} is ${token.scope} in ${source}`);
  }
  assert.ok(!isLeftOpen, `something is left open by ${source}`);
}
