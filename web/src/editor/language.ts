// Highlighting alone. What the text means, and what is wrong with it, is for the server to say.

import { StreamLanguage, type StringStream } from "@codemirror/language";
import { highlightCode, tagHighlighter, tags } from "@lezer/highlight";
import { html } from "../dom";

function wordSet(words: string): Set<string> {
  return new Set(words.split(/\s+/));
}

const KEYWORDS = wordSet(`schema belief_model evidence rule flow on node edge observe forced pattern where action mode
  let do set_expectation force_value force_present force_absent force_choice graph metric export export_metric
  import_metric as ASC DESC from_evidence from_graph apply_rule apply_ruleset prune_edges snapshot Package Use Decl
  descr bound external deferred temporal inclusion and or not exists choose unchoose for non_bayesian_nudge to delete
  suppress infer_beliefs select_model by`);
const CONSTANTS = wordSet(`true false null now present absent forced_present forced_absent chosen unchosen
  forced_choice for_each fixpoint uniform`);
const TYPES = wordSet(`Real Bool Int String GaussianPosterior NormalGammaPosterior GammaPoissonPosterior
  BernoulliPosterior CategoricalPosterior Gaussian NormalGamma GammaPoisson Bernoulli Categorical`);
const PATH_KEYWORDS = wordSet(`ACTIVE ADVISE AGGREGATE AND BESTPATH CONDITIONAL COUNTABOVE CREATE DELETE EDGE EXACT
  FALSE FROM GIVEN INACTIVE INTERVAL K MAX MAXPATH MEAN MIN MONTECARLO MULTI NODE OR PRECISION PROB REACHABILITY SAMPLES
  SENSITIVITY THRESHOLD TO TOPK TRUE`);

const STRING = /^b?(["'`])(?:\\.|(?!\1).)*\1?/;
const NUMBER = /^(?:\d{4}-\d\d-\d\d(?:T[\d:]+)?|\d*\.?\d+(?:[eE][+-]?\d+)?[\wµ]*)/;
const WORD = /^[\p{L}_][\p{L}\d_]*/u;

interface State {
  isInComment: boolean;
}

function wordStyle(word: string, next: string | undefined): string | null {
  if (TYPES.has(word)) return "typeName";
  // A keyword is only a keyword in its place: `edge(A, B)` is a predicate.
  if (next === "(") return "labelName";
  if (KEYWORDS.has(word)) return "keyword";
  if (CONSTANTS.has(word)) return "atom";
  if (/^[\p{Lu}_]/u.test(word)) return next === "[" ? "typeName" : "variableName";
  return null;
}

function programToken(stream: StringStream, state: State): string | null {
  if (state.isInComment || stream.match("/*")) {
    state.isInComment = !stream.match(/^.*?\*\//);
    if (state.isInComment) stream.skipToEnd();
    return "comment";
  }
  if (stream.eatSpace()) return null;
  if (stream.match(/^(?:#|%|\/\/).*/)) return "comment";
  if (stream.match(STRING)) return "string";
  if (stream.match(NUMBER)) return "number";
  const followsOperand = /[\w)\]]/.test(stream.string.charAt(stream.pos - 1));
  if (!followsOperand && stream.match(/^(?:\/[A-Za-z_][\w-]*)+/)) return "atom";
  if (stream.match(/^\w*(?::\w+)+(?=\()/)) return "labelName";
  if (stream.match(WORD)) return wordStyle(stream.current(), stream.peek());
  if (stream.match(/^(?::-|::|\|>|[-+*/<>=!~?@⟸])/)) return "operator";
  stream.next();
  return null;
}

function pathToken(stream: StringStream): string | null {
  if (stream.match(/^(?:#|\/\/).*/)) return "comment";
  if (stream.match(STRING)) return "string";
  if (stream.match(NUMBER)) return "number";
  if (stream.match(WORD)) return PATH_KEYWORDS.has(stream.current().toUpperCase()) ? "keyword" : null;
  stream.next();
  return null;
}

const languageData = { commentTokens: { line: "#" } };

export const programLanguage = StreamLanguage.define<State>({
  startState: () => ({ isInComment: false }),
  token: programToken,
  languageData,
});

export const pathLanguage = StreamLanguage.define({ token: pathToken, languageData });

export const highlighter = tagHighlighter([
  { tag: tags.comment, class: "token-comment" },
  { tag: tags.keyword, class: "token-keyword" },
  { tag: tags.string, class: "token-string" },
  { tag: [tags.number, tags.atom], class: "token-constant" },
  { tag: tags.typeName, class: "token-type" },
  { tag: tags.variableName, class: "token-variable" },
  { tag: tags.labelName, class: "token-call" },
  { tag: tags.operator, class: "token-operator" },
]);

/** A piece of a program in the editor's colours, for use outside the editor. */
export function highlighted(code: string): (Node | string)[] {
  const pieces: (Node | string)[] = [];
  const addText = (text: string, style: string): void =>
    void pieces.push(style ? html("span", { class: style }, text) : text);
  highlightCode(code, programLanguage.parser.parse(code), highlighter, addText, () => pieces.push("\n"));
  return pieces;
}
