import { html, show } from "../dom";
import type { TextEditor } from "../editor/text-editor";
import { isPathScript } from "../program/source";
import type { Edit, Part, Range, Structure } from "../protocol";
import { Channel, Failure } from "../server";
import type { FieldView } from "./field-view";
import { type Form, PartList } from "./part-view";

const PAUSE_MS = 150;

function countParts(parts: Part[]): number {
  return parts.reduce((count, part) => count + 1 + countParts(part.parts), 0);
}

/** The program's blocks as a form. It keeps no program of its own: all that it does is to edit the text. */
export class StructureEditor implements Form {
  readonly element: HTMLElement;

  private readonly list = new PartList(this);
  private readonly note = html("p", { class: "note", role: "status" });
  private readonly channel = new Channel();
  private timer: number | undefined;
  /** The structure of the text as it stands, once that is known. */
  private current: Structure | undefined;
  /** The field that the user is typing in. The form holds still until they leave it. */
  private typingIn: EventTarget | null = null;

  constructor(readonly editor: TextEditor) {
    const form = html("div", { class: "form" }, this.list.parts, this.list.adders);
    this.element = html("div", { class: "structure-editor" }, form, this.note);
    editor.onEdit((changes) => {
      this.current = undefined;
      this.channel.cancel();
      for (const view of this.list.descendants()) view.follow(changes);
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => void this.refresh(), PAUSE_MS);
    });
    editor.onCursorMove((offset) => this.reveal(offset));
    form.addEventListener("input", ({ target }) => {
      if (target instanceof HTMLTextAreaElement) this.typingIn = target;
    });
    form.addEventListener("focusout", () => {
      if (!this.typingIn) return;
      this.typingIn = null;
      // Once the focus has arrived at its next place.
      setTimeout(() => this.render());
    });
  }

  /** Starts afresh with the file that the editor now has. */
  async open(): Promise<void> {
    this.current = undefined;
    this.typingIn = null;
    this.channel.cancel();
    this.list.update([], [], "");
    show(this.note);
    await this.refresh();
  }

  markErrors(errors: Range[]): void {
    for (const field of this.fields()) field.markErrors(errors);
  }

  async perform(choose: () => Edit | undefined): Promise<void> {
    this.typingIn = null;
    // Additions and removals fit only the text that they were made for.
    if (this.current) this.render();
    else await this.refresh();
    const edit = this.current?.is_whole && choose();
    if (!edit) return;
    const old = new Set(this.fields());
    this.editor.apply(edit);
    await this.refresh();
    const added = edit.insert === "" ? undefined : this.fields().find((field) => !old.has(field));
    added?.input.focus();
    added?.input.select();
  }

  private fields(): FieldView[] {
    return this.list.descendants().flatMap((view) => view.fields);
  }

  private async refresh(): Promise<void> {
    clearTimeout(this.timer);
    if (isPathScript(this.editor.fileName)) {
      show(this.note, "A path script has no schemas, models, rules or flows. Edit it as text.");
      this.element.classList.add("vacant");
      return;
    }
    const reply = await this.channel.request("/workbench/structure", this.editor.program, {});
    if (reply instanceof Failure) show(this.note, reply.message);
    else if (reply) {
      this.current = reply;
      this.render();
    }
  }

  private render(): void {
    if (!this.current) return;
    const { is_whole: isWhole, parts, additions } = this.current;
    this.element.classList.toggle("broken", !isWhole);
    if (isWhole || parts.length > 0) this.element.classList.toggle("vacant", parts.length === 0);
    if (!isWhole) show(this.note, "Parts can be added and removed again once the syntax error is mended.");
    else show(this.note, parts.length === 0 && "This program has no blocks yet. Clauses are edited as text.");

    const isIntact = this.fields().every((field) => !field.isLost);
    // What is half typed does not parse, and must not take its block off the form.
    const wouldLoseParts = !isWhole && countParts(parts) <= this.list.descendants().length;
    if (isIntact && (this.typingIn || wouldLoseParts)) return;
    this.list.update(parts, additions, "");
  }

  private reveal(offset: number): void {
    const views = this.list.descendants();
    const innermost = views.findLast((view) => view.from <= offset && offset <= view.to);
    for (const view of views) view.element.classList.toggle("at-cursor", view === innermost);
    innermost?.element.firstElementChild?.scrollIntoView({ block: "nearest" });
  }
}
