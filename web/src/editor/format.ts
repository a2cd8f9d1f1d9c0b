import { button } from "../dom";
import { notify } from "../notices";
import { Channel, Failure } from "../server";
import { difference } from "./difference";
import type { TextEditor } from "./text-editor";

export function formatButton(editor: TextEditor): HTMLElement {
  const channel = new Channel();

  async function format(): Promise<void> {
    const { text } = editor;
    const reply = await channel.request("/format", editor.program, {});
    if (!reply || editor.text !== text) return;
    if (reply instanceof Failure) {
      notify(`Not formatted: ${reply.diagnostics[0]?.message ?? reply.message}`);
      return;
    }
    const formatted = reply.files[0]?.text ?? text;
    if (formatted === text) notify("It is formatted already.");
    else editor.apply(difference(text, formatted));
  }

  return button({ class: "button quiet" }, format, "Format");
}
