import { type Range as Placed, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Range } from "../protocol";

export const setEcho = StateEffect.define<Range | undefined>();

/** Marks the text of the field that is being edited in the structured editor. */
export const echo = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, transaction) {
    const effect = transaction.effects.find((candidate) => candidate.is(setEcho));
    if (!effect) return marks.map(transaction.changes);
    const range = effect.value;
    if (!range || range.from === range.to) return Decoration.none;
    return Decoration.set(Decoration.mark({ class: "echo", inclusive: true }).range(range.from, range.to));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Indents the rest of a wrapped line past its start, so that blocks keep their shape in a narrow pane. */
export const hangingIndent = EditorView.decorations.of((view) => {
  const { doc } = view.state;
  const lines: Placed<Decoration>[] = [];
  for (let number = doc.lineAt(view.viewport.from).number; number <= doc.lineAt(view.viewport.to).number; number++) {
    const line = doc.line(number);
    const style = `--hang: ${Math.min(line.text.search(/[^ ]|$/), 12) + 3}ch`;
    lines.push(Decoration.line({ attributes: { style } }).range(line.from));
  }
  return Decoration.set(lines);
});
