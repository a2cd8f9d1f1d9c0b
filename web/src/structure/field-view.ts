import { redo, undo } from "@codemirror/commands";
import type { ChangeSet } from "@codemirror/state";
import { html, show } from "../dom";
import { difference } from "../editor/difference";
import { highlighted } from "../editor/language";
import type { TextEditor } from "../editor/text-editor";
import { icon } from "../icons";
import type { Field, Range } from "../protocol";

/** What stands before a field that is not the first of its part, as in the language. */
const LEADS: Record<string, string> = { on: "on", as: "as", type: ":", family: "~", value: "=", source: "=" };
/** In the other fields, Enter would only break the line in the middle of a declaration. */
const MULTILINE = new Set(["pattern", "condition", "action", "step", "value"]);

/** A window on one range of the text. Typing in it edits that range, and the range follows every other edit. */
export class FieldView {
  readonly element: HTMLElement;
  readonly input = html("textarea", { rows: 1, cols: 1, spellcheck: "false", autocapitalize: "off" });
  range: Range = { from: 0, to: 0 };
  /** Whether an edit has cut across its ends, so that it no longer stands for anything. */
  isLost = false;

  // The text area is transparent. This copy beneath it gives it its colours and its size.
  private readonly copy = html("span", { class: "copy", "aria-hidden": "true" });
  private readonly choices = html("select");
  private readonly chooser = html("span", { class: "chooser" }, icon("down"), this.choices);
  private shown: string | undefined;

  constructor(
    readonly name: string,
    isFirst: boolean,
    private readonly editor: TextEditor,
  ) {
    const lead = !isFirst && LEADS[name];
    this.element = html(
      "span",
      { class: "field", "data-field": name },
      lead && html("span", { class: "lead" }, lead),
      html("span", { class: "box" }, html("span", { class: "text" }, this.copy, this.input), this.chooser),
    );
    this.input.addEventListener("input", () => this.write(this.input.value));
    this.input.addEventListener("keydown", (event) => this.press(event));
    this.input.addEventListener("focus", () => editor.echo(this.isLost ? undefined : this.range));
    // Later, since a field loses the focus in the middle of an edit that removes it.
    this.input.addEventListener("blur", () => {
      queueMicrotask(() => {
        if (!document.activeElement?.closest(".field")) editor.echo(undefined);
      });
    });
    this.choices.addEventListener("change", () => this.write(this.choices.value));
  }

  update({ from, to, choices = [] }: Field, label: string): void {
    this.range = { from, to };
    this.setLost(false);
    this.input.setAttribute("aria-label", label);
    this.choices.setAttribute("aria-label", `Choices for ${label}`);
    this.chooser.hidden = choices.length === 0;
    // Rebuilding a list that is open would close it.
    if (Array.from(this.choices.options, (option) => option.value).join("\n") !== choices.join("\n")) {
      show(this.choices, ...choices.map((choice) => html("option", { value: choice }, choice)));
    }
    this.read();
  }

  follow(changes: ChangeSet): void {
    const { from, to } = this.range;
    changes.iterChangedRanges((start, end) => {
      if (start <= to && end >= from && (start < from || end > to)) this.setLost(true);
    });
    this.range = { from: changes.mapPos(from, -1), to: changes.mapPos(to, 1) };
    if (!this.isLost) this.read();
  }

  markErrors(errors: Range[]): void {
    const isWrong = errors.some(({ from, to }) => from <= this.range.to && to >= this.range.from);
    this.input.setAttribute("aria-invalid", String(isWrong));
  }

  private setLost(isLost: boolean): void {
    this.isLost = this.input.readOnly = this.choices.disabled = isLost;
  }

  private read(): void {
    const text = this.editor.view.state.sliceDoc(this.range.from, this.range.to);
    this.choices.value = text;
    if (text === this.shown) return;
    this.shown = text;
    if (this.input.value !== text) this.input.value = text;
    // The space of no width keeps an empty last line from collapsing.
    show(this.copy, ...highlighted(text), "\u200b");
  }

  private write(text: string): void {
    const { from, to, insert } = difference(this.shown ?? "", text);
    this.editor.type({ from: this.range.from + from, to: this.range.from + to, insert });
  }

  private press(event: KeyboardEvent): void {
    const key = event.key.toLowerCase();
    const isCommand = event.ctrlKey || event.metaKey;
    if (key === "enter" && !MULTILINE.has(this.name)) event.preventDefault();
    if (isCommand && (key === "z" || key === "y")) {
      event.preventDefault();
      (key === "y" || event.shiftKey ? redo : undo)(this.editor.view);
    }
  }
}
