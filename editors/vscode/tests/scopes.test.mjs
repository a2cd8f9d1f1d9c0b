// The scopes of samples, above all where the same characters mean different things.

import { test } from "node:test";
import { assertScopes } from "./support/tokenise.mjs";

const NAME = "constant.other.symbol";
const CALL = "entity.name.function";
const TYPE = "entity.name.type";
const OPERATOR = "keyword.operator";

const inRule = (body) => `rule R on M {\n${body}\n}`;

const BGL = [
  ["a clause", "near(A, _b) :- bg:edge(A, 1.5e-3), !far(A).", {
    near: CALL, "bg:edge": CALL, A: "variable", _b: "variable", "1.5e-3": "constant.numeric", ":-": OPERATOR,
  }],
  ["built-ins", "p(N) :- :list:member(X, L) |> do fn:group_by(), let N = fn:count().", {
    ":list:member": "support.function", "fn:count": "support.function", do: "keyword", let: "keyword",
  }],
  ["each kind of comment", "# a\n// b\n% c\n/* d\ne\n*/ p(1).", {
    "# a": "comment", "// b": "comment", "% c": "comment", e: "comment.block", p: CALL,
  }],
  ["% within a name and after one", "p(/a%20b). q(X) :- X = /c/d-1.2.% note", {
    "/a%20b": NAME, "/c/d-1.2": NAME, "% note": "comment",
  }],
  ["a comment straight after a name", "p(/a// note\n).", { "/a": NAME, "// note": "comment" }],
  ["% in a block is no comment", inRule("where a % b"), { b: "variable" }],
  ["% after a block is a comment", "schema S { node N { } } % note", { "% note": "comment", N: TYPE }],
  ["% in an observation's body only", "evidence E on M {\nobserve T[X].a = 1 :- p(X, .5, {/k: 2}) % note\n. % b\n}", {
    "% note": "comment", "/k": NAME, b: "variable",
  }],
  ["a body without its full stop", "evidence E on M { observe T[X].a = 1 :- p(X)\nobserve e absent :- q(X) }", {
    observe: "keyword", absent: "keyword",
  }],
  ["/ after an operand divides", inRule("where a/b > (c) /d and E[A.x]/2 > 1 /e // note"), {
    "/": OPERATOR, b: "variable", d: "variable", e: "variable", 2: "constant.numeric", "// note": "comment",
  }],
  ["/ before an operand starts a name", inRule("where /a/b == A.kind and /c != f(/d, /e)"), {
    "/a/b": NAME, "/c": NAME, "/d": NAME, "/e": NAME,
  }],
  ["each kind of string", "p(\"a # %\", 'b \"', `c\nd`, b\"e\").", {
    "a # %": "string.quoted.double", 'b "': "string.quoted.single", d: "string.quoted.other", b: "storage",
  }],
  ["escapes", String.raw`p("\"a\u{e9}\q").`, {
    '\\"': "constant.character", a: "string", "\\u{e9}": "constant.character", "\\q": "invalid",
  }],
  ["a lost quote ends with its line", 'p("a).\nq(1).', { q: CALL }],
  ["a backslash continues a string", 'p("a\\\nb").', { b: "string" }],
  ["time", "p(X)@[2024-01-15T10:30:00Z, now] :- [-[0d, 1.5h] q(X).", {
    "2024-01-15T10:30:00Z": "constant.numeric.time", "1.5h": "constant.numeric.duration",
    now: "constant.language", "[-": OPERATOR,
  }],
  ["a date in a block is two subtractions", inRule("where 2024-01-15 > 0"), { "-": OPERATOR }],
  ["a declaration", "Decl temporal(X) descr [external()] bound [.Struct<opt /a: /b>].", {
    Decl: "storage", temporal: CALL, external: CALL, bound: "keyword", ".Struct": "support.type", opt: "keyword",
  }],
  ["keywords as predicates", "rule(X) :- flow(X), bound(X), let(X), now(X). % note", {
    rule: CALL, flow: CALL, bound: CALL, let: CALL, now: CALL, "% note": "comment",
  }],
  ["keywords as fields and arguments", "flow F on M { metric m = f(where = node.action > prob(edge)) }", {
    where: "variable", node: "variable", action: "variable.other.property", edge: "variable", metric: "storage",
  }],
  ["a pattern", inRule("pattern (A:Tree)-[t:TOUCHES]->(B)"), {
    pattern: "keyword", A: "variable", Tree: TYPE, TOUCHES: TYPE, "->": OPERATOR,
  }],
  ["a header over several lines", "rule R // note\n  on M\n{ where a/b }", { on: "keyword", M: TYPE, "/": OPERATOR }],
  ["words beyond ASCII", "größe(Ärmel, /süß).", { größe: CALL, Ärmel: "variable", "/süß": NAME }],
];

const PGRAPH = [
  ["a change", 'create EDGE to_hub FROM a1 TO "b # c" PROB .9 { max: true } // note', {
    create: "keyword", to_hub: "variable", a1: "variable", "b # c": "string", ".9": "constant.numeric",
    max: "variable.other.property", true: "constant.language", "// note": "comment",
  }],
  ["words that are not reserved", "TOPK FROM k TO advise K 3\nADVISE (", {
    k: "variable", advise: "variable", K: "keyword", ADVISE: "keyword",
  }],
  ["a command", "load main data//net.json # note\nMULTI", {
    load: "keyword", "data//net.json": "string", "# note": "comment", MULTI: "keyword",
  }],
];

for (const [language, samples] of Object.entries({ bgl: BGL, pgraph: PGRAPH })) {
  for (const [title, source, expected] of samples) {
    test(`${language}: ${title}`, () => assertScopes(language, source, expected));
  }
}
