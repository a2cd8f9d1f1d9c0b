import { button, type Child, html, show } from "../dom";
import { iconButton } from "../icons";
import type { Diagnostic, Program } from "../protocol";
import { type Channel, Failure } from "../server";
import { answerView, releasePaths } from "./answer";
import type { Links } from "./links";
import { proofView } from "./proof";
import { diagnosticView, failureView } from "./report";

/** A predicate may be called `why`, so that a bracket cannot follow. */
const EXPLANATION = /^why\s+(?:not\s+)?(?!\()(.+?)\??$/is;

/** The query box, the answer to its last query, and below that the results of the last run. */
export class ResultsPanel {
  readonly element: HTMLElement;

  private readonly input = html("input", {
    "aria-label": "Query",
    placeholder: "p(X, Y)?   ·   MAXPATH FROM a TO b   ·   why p(1, 2)",
    spellcheck: "false",
    autocomplete: "off",
  });
  private readonly suggestions = html("div", { class: "suggestions" });
  private readonly asked = html("section", { class: "asked", "aria-label": "Answer", "aria-live": "polite" });
  private readonly ran = html("section", { class: "ran", "aria-label": "Results of the run" });
  private readonly scroller = html("div", { class: "results" }, this.suggestions, this.asked, this.ran);
  private readonly history: string[] = [];
  private recalled = 0;

  /** `ranProgram` gives the program as it stands, once that has run. */
  constructor(
    private readonly channel: Channel,
    private readonly links: Links,
    private readonly ranProgram: () => Promise<Program | undefined>,
  ) {
    const form = html("form", { class: "query" }, this.input, html("button", { class: "button" }, "Ask"));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      void this.ask(this.input.value.trim());
    });
    this.input.addEventListener("keydown", (event) => this.recall(event));
    this.element = html("section", { class: "pane answers", "aria-label": "Queries" }, form, this.scroller);
  }

  reset(suggestions: string[]): void {
    const buttons = suggestions.map((query) => button({}, () => this.ask(query), query));
    show(this.suggestions, buttons.length > 0 && "Try", ...buttons);
    this.input.value = "";
    this.showRun();
  }

  /** They fit only the example as it came. */
  withdrawSuggestions(): void {
    show(this.suggestions);
  }

  /** An answer from an earlier run goes too, since it may no longer be true. */
  showRun(...content: Child[]): void {
    this.channel.cancel();
    show(this.asked);
    show(this.ran, ...content);
  }

  async ask(query: string): Promise<void> {
    if (query === "") return;
    this.input.value = query;
    if (this.history.at(-1) !== query) this.history.push(query);
    this.recalled = this.history.length - 1;
    const program = await this.ranProgram();
    if (!program) return;
    const question = EXPLANATION.exec(query)?.[1];
    const reply = await (question === undefined
      ? this.channel.request("/workbench/ask", program, { query })
      : this.channel.request("/explain", program, { question }));
    if (!reply) return;

    this.dismiss();
    const close = iconButton("close", "Close the answer", () => this.dismiss());
    if (reply instanceof Failure) show(this.asked, close, failureView(reply, this.links));
    else {
      const view = "steps" in reply ? proofView(reply, this.links) : answerView(reply, this.links);
      show(this.asked, close, view, ...this.newWarningViews(reply.warnings));
    }
    // The likeliest path is shown at once.
    this.asked.querySelector<HTMLElement>("button.path")?.click();
    this.scroller.scrollTop = 0;
  }

  /** An answer comes with the program's warnings too, and the run below already shows most of those. */
  private newWarningViews(warnings: Diagnostic[]): HTMLElement[] {
    const shown = new Set([...this.ran.querySelectorAll(".diagnostic")].map((view) => view.textContent));
    return warnings.map((warning) => diagnosticView(warning, this.links)).filter((view) => !shown.has(view.textContent));
  }

  private dismiss(): void {
    show(this.asked);
    releasePaths();
    this.links.showPath([]);
  }

  private recall(event: KeyboardEvent): void {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    const isAtRecalled = this.input.value === this.history[this.recalled];
    const step = event.key === "ArrowDown" ? 1 : isAtRecalled ? -1 : 0;
    this.recalled = Math.max(0, Math.min(this.recalled + step, this.history.length - 1));
    this.input.value = this.history[this.recalled] ?? this.input.value;
  }
}
