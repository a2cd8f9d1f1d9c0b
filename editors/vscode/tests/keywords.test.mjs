// Keeps the grammars in step with the parser's tables of keywords.

import assert from "node:assert/strict";
import { test } from "node:test";
import { readFromRepository } from "./support/repository.mjs";
import { tokenise } from "./support/tokenise.mjs";

/** The strings in each table of a Rust file, by the table's name. */
function tablesOf(path) {
  const tables = readFromRepository(path).matchAll(/const (\w+): [^=]+=([^;]+);/g);
  const strings = (table) => [...table.matchAll(/"(\w+)"/g)].map(([, word]) => word);
  return Object.fromEntries([...tables].map(([, name, table]) => [name, strings(table)]));
}

function assertKeywords(language, words, useOf) {
  assert.notEqual(words.length, 0);
  const isHighlighted = (word) =>
    tokenise(language, useOf(word)).tokens.some(
      ({ text, scope }) => text === word && /^(keyword|storage|constant\.language)\./.test(scope),
    );
  assert.deepEqual(words.filter((word) => !isHighlighted(word)), []);
}

const inBlock = (word) => `flow F on M {\n${word === "mode" ? "mode: fixpoint" : `${word} x`}\n}`;

/** Where the words of a table are keywords, if not in a block. */
const USES = {
  BLOCKS: (word) => `${word} X on Y { }`,
  ITEMS: (word) => `${word} p`,
  IN_DECL: (word) => `Decl p(X) ${word} [].`,
  IN_TRANSFORM: (word) => `p(X) :- q(X) |> ${word} X`,
};

test("every keyword of blocks and clauses is highlighted", () => {
  const tables = tablesOf("lang/src/scanner/keywords.rs");
  assert.deepEqual(Object.keys(USES).filter((name) => !(name in tables)), []);
  for (const [name, words] of Object.entries(tables)) assertKeywords("bgl", words, USES[name] ?? inBlock);
});

test("every keyword of path scripts is highlighted, in either case", () => {
  const words = [
    ...tablesOf("lang/src/paths/tokens.rs").KEYWORDS,
    ...tablesOf("lang/src/paths/queries.rs").QUERIES,
    ...tablesOf("lang/src/paths/statements.rs").COMMANDS,
  ];
  const inBothCases = words.flatMap((word) => [word.toLowerCase(), word.toUpperCase()]);
  assertKeywords("pgraph", inBothCases, (word) => (/advise/i.test(word) ? `${word} (` : `${word} 0.5`));
});
