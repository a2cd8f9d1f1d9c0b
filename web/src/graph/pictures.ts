import { button, html, show } from "../dom";
import type { Strata } from "../protocol";
import type { GraphPanel } from "./graph-panel";
import { strataPicture } from "./strata";

type Tab = "Graph" | "Strata";

/** The pane that shows either the graph or the strata. */
export class Pictures {
  readonly element: HTMLElement;

  private readonly strataPanel = html("div", { class: "strata-panel" });
  private readonly tabs = new Map<Tab, HTMLElement>();
  private strata: Strata | undefined;

  constructor(private readonly graph: GraphPanel) {
    for (const tab of ["Graph", "Strata"] as const)
      this.tabs.set(
        tab,
        button({ role: "tab" }, () => this.select(tab), tab),
      );
    const header = html("header", {}, html("div", { role: "tablist" }, ...this.tabs.values()), graph.tools);
    const attributes = { class: "pane pictures", "aria-label": "Pictures" };
    this.element = html("section", attributes, header, graph.element, this.strataPanel);
    this.select("Graph");
  }

  setStrata(strata: Strata | undefined): void {
    this.strata = strata;
    if (!this.strataPanel.hidden) show(this.strataPanel, ...strataPicture(strata));
  }

  select(chosen: Tab): void {
    for (const [tab, element] of this.tabs) element.setAttribute("aria-selected", String(tab === chosen));
    this.graph.element.hidden = this.graph.tools.hidden = chosen !== "Graph";
    this.strataPanel.hidden = chosen !== "Strata";
    this.setStrata(this.strata);
  }
}
