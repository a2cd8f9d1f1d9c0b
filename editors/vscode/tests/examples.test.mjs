// Tokenises the repository's own programs.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { test } from "node:test";
import { manifest, readFromRepository, REPOSITORY } from "./support/repository.mjs";
import { tokenise } from "./support/tokenise.mjs";

const paths = ["examples", "benches/programs", "lang/tests/it/programs"].flatMap((folder) =>
  readdirSync(join(REPOSITORY, folder), { recursive: true }).map((file) => join(folder, file)),
);

/** Only white space and punctuation may go without a scope of their own. */
function isMissed({ text, scope }) {
  return scope.startsWith("invalid") || (/^(source|meta)\./.test(scope) && /[^\s()[\]{},;:.]/.test(text));
}

for (const { id, extensions } of manifest.contributes.languages) {
  const programs = paths.filter((path) => extensions.includes(extname(path)));
  test(`there are programs in ${id}`, () => assert.notEqual(programs.length, 0));
  for (const path of programs) {
    test(path, () => {
      const { tokens, isLeftOpen } = tokenise(id, readFromRepository(path));
      assert.deepEqual(tokens.filter(isMissed), []);
      assert.ok(!isLeftOpen, "a block, string or comment is left open");
    });
  }
}
