import { setDiagnostics } from "@codemirror/lint";
import { button, html, show } from "../dom";
import type { Diagnostic, Range } from "../protocol";
import { Channel, Failure } from "../server";
import { withCodeSpans } from "./assist";
import type { TextEditor } from "./text-editor";

const PAUSE_MS = 300;

/** Checks the text whenever typing pauses, underlines what is wrong, and lists it. */
export class LiveCheck {
  readonly element = html("div", { class: "problems", role: "log", "aria-label": "Problems" });

  private readonly channel = new Channel();
  private timer: number | undefined;

  constructor(
    private readonly editor: TextEditor,
    private readonly onErrors: (ranges: Range[]) => void,
  ) {
    editor.onEdit(() => {
      this.channel.cancel();
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => void this.check(), PAUSE_MS);
    });
  }

  async check(): Promise<void> {
    const reply = await this.channel.request("/check", this.editor.program, {});
    if (!reply) return;
    const placed = reply.diagnostics.flatMap((diagnostic) => {
      const range = this.rangeOf(diagnostic);
      const message = [diagnostic.message, diagnostic.hint].filter(Boolean).join("\n");
      return range ? [{ ...range, severity: diagnostic.severity, message }] : [];
    });
    this.editor.view.dispatch(setDiagnostics(this.editor.view.state, placed));
    this.onErrors(placed.filter(({ severity }) => severity === "error"));

    if (reply.diagnostics.length > 0) show(this.element, ...reply.diagnostics.map((each) => this.entry(each)));
    else if (reply instanceof Failure)
      show(this.element, html("p", { class: "error" }, ...withCodeSpans(reply.message)));
    else show(this.element, html("p", { class: "fine" }, "No problems"));
  }

  private rangeOf({ file, line, column, end_line, end_column }: Diagnostic): Range | undefined {
    if (file !== this.editor.fileName || line === undefined) return undefined;
    const from = this.editor.offsetAt(line, column);
    return { from, to: Math.max(from, this.editor.offsetAt(end_line ?? line, end_column ?? column)) };
  }

  private entry({ severity, message, hint, file, line, column }: Diagnostic): HTMLElement {
    const words = html("span", {}, ...withCodeSpans(message), hint && html("small", {}, ...withCodeSpans(hint)));
    if (file !== this.editor.fileName || line === undefined) return html("p", { class: severity }, words);
    const place = html("span", { class: "place" }, `${line}:${column ?? 1}`);
    return button({ class: severity }, () => this.editor.goTo(line, column), place, words);
  }
}
