import { html, show } from "./dom";
import { iconButton } from "./icons";

const SHOWN_FOR_MS = 8000;
let timer: number | undefined;

export const noticeArea = html("div", { class: "notices", role: "status" });

export function notify(message: string): void {
  const dismiss = (): void => show(noticeArea);
  show(noticeArea, html("div", { class: "notice" }, message, iconButton("close", "Dismiss", dismiss)));
  clearTimeout(timer);
  timer = window.setTimeout(dismiss, SHOWN_FOR_MS);
}
