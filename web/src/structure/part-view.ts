import type { ChangeSet } from "@codemirror/state";
import { arrange, button, html } from "../dom";
import type { TextEditor } from "../editor/text-editor";
import { icon, iconButton } from "../icons";
import type { Addition, Edit, Part } from "../protocol";
import { FieldView } from "./field-view";

/** The word that opens a row, where that is not its kind. */
const CAPTIONS: Record<string, string> = { attribute: "", belief: "", argument: "", step: "|>" };

export interface Form {
  editor: TextEditor;
  /** Makes the edit that `choose` gives once the form has caught up with the text. */
  perform(choose: () => Edit | undefined): Promise<void>;
}

/** Parts and the buttons that add more. Elements are reused from one structure to the next, to keep the focus. */
export class PartList {
  readonly parts = html("div", { class: "parts" });
  readonly adders = html("div", { class: "adders" });
  views: PartView[] = [];

  private additions: Addition[] = [];
  private readonly buttons = new Map<string, HTMLElement>();

  constructor(private readonly form: Form) {}

  update(parts: Part[], additions: Addition[], owner: string): void {
    const unclaimed = new Set(this.views);
    this.views = parts.map((part) => {
      const view = this.claim(unclaimed, part) ?? new PartView(part.kind, owner === "", this.form);
      view.update(part, owner);
      return view;
    });
    arrange(
      this.parts,
      this.views.map((view) => view.element),
    );
    this.additions = additions;
    arrange(
      this.adders,
      additions.map(({ label }) => this.adder(label, owner)),
    );
  }

  /** All the parts below, each before its own. */
  descendants(): PartView[] {
    return this.views.flatMap((view) => [view, ...view.list.descendants()]);
  }

  private claim(unclaimed: Set<PartView>, part: Part): PartView | undefined {
    for (const view of unclaimed) {
      if (view.kind === part.kind && view.from < part.to && view.to > part.from) {
        unclaimed.delete(view);
        return view;
      }
    }
    return undefined;
  }

  private adder(label: string, owner: string): HTMLElement {
    const add = (): Promise<void> => this.form.perform(() => this.additions.find((each) => each.label === label));
    const element = this.buttons.get(label) ?? button({ class: "adder" }, add, icon("plus"), label);
    element.setAttribute("aria-label", owner === "" ? `Add ${label}` : `Add ${label} to ${owner}`);
    this.buttons.set(label, element);
    return element;
  }
}

export class PartView {
  readonly element: HTMLElement;
  readonly list: PartList;
  fields: FieldView[] = [];
  from = 0;
  to = 0;

  private readonly fieldRow = html("span", { class: "fields" });
  private readonly remover: HTMLElement;
  private removal: Edit | undefined;

  constructor(
    readonly kind: string,
    isBlock: boolean,
    private readonly form: Form,
  ) {
    this.list = new PartList(form);
    this.remover = iconButton("close", "Remove", () =>
      form.perform(() => (this.element.isConnected ? this.removal : undefined)),
    );
    this.remover.classList.add("remover");
    const caption = CAPTIONS[kind] ?? kind;
    const opener = isBlock ? this.folder() : caption !== "" && html("span", { class: "caption" }, caption);
    this.element = html(
      "div",
      { class: isBlock ? "part block" : "part", role: "group", "data-kind": kind },
      html("div", { class: "row" }, opener, this.fieldRow, this.remover),
      html("div", { class: "body" }, this.list.parts, this.list.adders),
    );
  }

  update(part: Part, owner: string): void {
    ({ from: this.from, to: this.to, removal: this.removal } = part);
    const { editor } = this.form;
    const name = part.fields.find((field) => field.name === "name");
    const title = name ? `${this.kind} ${editor.view.state.sliceDoc(name.from, name.to)}` : this.kind;
    this.fields = part.fields.map((field, index) => {
      const old = this.fields[index];
      const view = old?.name === field.name ? old : new FieldView(field.name, index === 0, editor);
      view.update(field, `${field.name} of ${name ? title : owner}`);
      return view;
    });
    arrange(
      this.fieldRow,
      this.fields.map((field) => field.element),
    );
    this.element.setAttribute("aria-label", title);
    this.remover.setAttribute("aria-label", `Remove ${title}`);
    this.remover.hidden = !part.removal;
    this.list.update(part.parts, part.additions, title);
  }

  follow(changes: ChangeSet): void {
    this.from = changes.mapPos(this.from, -1);
    this.to = changes.mapPos(this.to, 1);
    for (const field of this.fields) field.follow(changes);
  }

  private folder(): HTMLElement {
    const toggle = (): void => element.setAttribute("aria-expanded", String(!this.element.classList.toggle("shut")));
    const element = button({ class: "caption", "aria-expanded": "true" }, toggle, icon("down"), this.kind);
    return element;
  }
}
