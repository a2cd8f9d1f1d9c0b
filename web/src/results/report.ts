// What a run, or a request that failed, has to show.

import { type Child, html } from "../dom";
import { withCodeSpans } from "../editor/assist";
import type { Diagnostic, Overview } from "../protocol";
import type { Failure } from "../server";
import { answerView } from "./answer";
import { type Links, placeLink } from "./links";

export function diagnosticView(diagnostic: Diagnostic, links: Links): HTMLElement {
  const place = placeLink(diagnostic, links);
  return html(
    "div",
    { class: `diagnostic ${diagnostic.severity}` },
    html("pre", {}, diagnostic.rendered.trimEnd()),
    typeof place !== "string" && place,
  );
}

export function failureView({ message, diagnostics }: Failure, links: Links): HTMLElement {
  const views = diagnostics.map((diagnostic) => diagnosticView(diagnostic, links));
  if (views.length === 0)
    views.push(html("p", { class: "diagnostic error" }, html("span", {}, ...withCodeSpans(message))));
  return html("div", { role: "alert" }, ...views);
}

export function overviewView({ metrics, answers, warnings }: Overview, links: Links): Child[] {
  const tiles = metrics.map(({ name, value }) => html("div", {}, html("dt", {}, name), html("dd", {}, value)));
  return [
    tiles.length > 0 && html("dl", { class: "metrics", "aria-label": "Metrics" }, ...tiles),
    ...answers.map((answer) => answerView(answer, links)),
    ...warnings.map((warning) => diagnosticView(warning, links)),
    tiles.length + answers.length === 0 && html("p", { class: "empty" }, "The program has no metrics or queries."),
  ];
}
