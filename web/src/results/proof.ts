import { html } from "../dom";
import { highlighted } from "../editor/language";
import type { Explanation, Step } from "../protocol";
import { type Links, placeLink } from "./links";

const GROUNDS: Record<string, string> = {
  rule: "by the rule",
  stated: "stated",
  row: "read",
  given: "given by the host",
  source: "from the source declared",
  graph: "in the active graph",
  absent: "nothing matches",
  holds: "holds",
  group: "aggregated",
  merged: "merged",
  converged: "converged",
  underived: "does not hold",
  fails: "fails",
  instead: "is what it gives",
  superseded: "is what the merge has kept",
  prior: "declared",
  loaded: "from the context",
};
/** The claims of these are sentences, and not code. */
const PROSE = new Set(["member", "belief", "prior", "evidence", "observation", "changed", "match", "loaded"]);
const OPEN_DEPTH = 6;
const OPEN_LINES = 60;

function lineOf(step: Step, tag: "summary" | "div", links: Links): HTMLElement {
  const isUnheardOf = step.reason === "underived" && step.premises.length === 0;
  const grounds = isUnheardOf ? "is not among the facts, and no rule could give it" : GROUNDS[step.reason];
  const place = placeLink(step, links);
  return html(
    tag,
    { class: "claim", "data-reason": step.reason },
    html("code", {}, ...(PROSE.has(step.reason) ? [step.claim] : highlighted(step.claim))),
    html("span", { class: "grounds" }, grounds, place && " at ", place),
  );
}

/** Steps are shared, so the whole tree can be exponentially large. A branch is built only when it is opened. */
export function proofView({ steps }: Explanation, links: Links): HTMLElement {
  let lines = 0;

  function branch(index: number, depth: number): HTMLElement {
    const step = steps[index];
    lines++;
    if (!step) return html("li");
    if (step.premises.length === 0 && !step.omitted) return html("li", {}, lineOf(step, "div", links));
    const details = html("details", {}, lineOf(step, "summary", links));
    const grow = (): void => {
      if (details.childElementCount > 1) return;
      const rest = Boolean(step.omitted) && html("li", { class: "rest" }, `and ${step.omitted ?? 0} more`);
      details.append(html("ul", {}, ...step.premises.map((premise) => branch(premise, depth + 1)), rest));
    };
    details.addEventListener("toggle", grow);
    // A belief's story reads best with its observations folded away.
    details.open = depth < OPEN_DEPTH && lines < OPEN_LINES && step.reason !== "observation";
    if (details.open) grow();
    return html("li", {}, details);
  }

  return html("ul", { class: "proof", "aria-label": "Proof" }, branch(0, 0));
}
