import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { type ChangeSet, EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers, placeholder, tooltips } from "@codemirror/view";
import { html } from "../dom";
import { isPathScript } from "../program/source";
import type { Edit, Program, Range } from "../protocol";
import { assistance } from "./assist";
import { echo, hangingIndent, setEcho } from "./decorations";
import { highlighter, pathLanguage, programLanguage } from "./language";

/** Holds the one copy of the program's text, and its one history. */
export class TextEditor {
  readonly element = html("div", { class: "text-editor" });
  readonly view = new EditorView({ parent: this.element });
  fileName = "";

  private readonly editListeners: ((changes: ChangeSet) => void)[] = [];
  private readonly cursorListeners: ((offset: number) => void)[] = [];

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Without its data, which only a run needs. */
  get program(): Program {
    return { files: [{ name: this.fileName, text: this.text }] };
  }

  onEdit(listener: (changes: ChangeSet) => void): void {
    this.editListeners.push(listener);
  }

  onCursorMove(listener: (offset: number) => void): void {
    this.cursorListeners.push(listener);
  }

  /** Starts afresh with another file, which does not count as an edit. */
  open(fileName: string, text: string): void {
    this.fileName = fileName;
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions() }));
    this.view.dispatch({ effects: EditorView.scrollIntoView(0) });
  }

  /** Makes an edit that is undone on its own. */
  apply({ from, to, insert }: Edit): void {
    this.view.dispatch({ changes: { from, to, insert }, annotations: isolateHistory.of("full") });
  }

  /** Makes an edit that is undone along with the keystrokes around it. */
  type(edit: Edit): void {
    this.view.dispatch({ changes: edit, userEvent: "input.type" });
  }

  append(paragraph: string): void {
    const { text } = this;
    const gap = text === "" || text.endsWith("\n\n") ? "" : text.endsWith("\n") ? "\n" : "\n\n";
    this.apply({ from: text.length, to: text.length, insert: gap + paragraph });
    this.view.dispatch({ effects: EditorView.scrollIntoView(this.view.state.doc.length) });
  }

  /** Marks a range and brings it into view, without taking the focus. */
  echo(range: Range | undefined): void {
    const scroll = range ? [EditorView.scrollIntoView(range.from, { yMargin: 80 })] : [];
    this.view.dispatch({ effects: [setEcho.of(range), ...scroll] });
  }

  /** Lines and columns count from 1, and columns count code points. */
  offsetAt(line: number, column = 1): number {
    const { doc } = this.view.state;
    if (line > doc.lines) return doc.length;
    const { from, text } = doc.line(Math.max(line, 1));
    return (
      from +
      Array.from(text)
        .slice(0, column - 1)
        .join("").length
    );
  }

  goTo(line: number, column?: number): void {
    const anchor = this.offsetAt(line, column);
    this.element.closest(".folded")?.querySelector<HTMLElement>(".fold")?.click();
    this.view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.view.focus();
  }

  private extensions(): Extension {
    return [
      isPathScript(this.fileName) ? pathLanguage : [programLanguage, assistance(() => this.program)],
      syntaxHighlighting(highlighter),
      lineNumbers(),
      history(),
      highlightActiveLine(),
      bracketMatching(),
      closeBrackets(),
      placeholder("Write a program, or drop in a CSV."),
      tooltips({ parent: document.body }),
      EditorView.lineWrapping,
      hangingIndent,
      echo,
      EditorView.contentAttributes.of({ "aria-label": "Program text" }),
      keymap.of([
        // The page runs the program on this key, so it must not also add a line.
        { key: "Mod-Enter", run: () => true },
        { key: "Tab", run: acceptCompletion },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
        ...lintKeymap,
      ]),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) for (const listener of this.editListeners) listener(update.changes);
        if (update.transactions.some((transaction) => transaction.isUserEvent("select"))) {
          for (const listener of this.cursorListeners) listener(update.state.selection.main.head);
        }
      }),
    ];
  }
}
