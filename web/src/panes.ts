import { type Child, html } from "./dom";
import { iconButton } from "./icons";

const LEAST_SIZE = 160;
const ARROW_STEPS: Record<string, number> = { ArrowLeft: -24, ArrowUp: -24, ArrowRight: 24, ArrowDown: 24 };

/** A column that can be folded into a narrow rail. */
export function foldingPane(name: string, title: string, tools: Child[], ...content: Child[]): HTMLElement {
  const fold = iconButton("left", `Fold or unfold the ${title.toLowerCase()}`, () => {
    fold.setAttribute("aria-expanded", String(!pane.classList.toggle("folded")));
  });
  fold.classList.add("fold");
  fold.setAttribute("aria-expanded", "true");
  const header = html("header", {}, html("h2", {}, title), html("div", { class: "tools" }, ...tools), fold);
  const pane = html("section", { class: `pane ${name}`, "aria-label": title }, header, ...content);
  return pane;
}

/** A handle that resizes the pane before it, by pointer or by arrow key. */
export function splitter(pane: HTMLElement, dimension: "width" | "height"): HTMLElement {
  const isWidth = dimension === "width";
  const handle = html("div", {
    class: `splitter ${dimension}`,
    role: "separator",
    tabindex: 0,
    "aria-label": `Resize the ${(pane.getAttribute("aria-label") ?? "pane").toLowerCase()}`,
    "aria-orientation": isWidth ? "vertical" : "horizontal",
  });
  const resize = (pixels: number): void => {
    const room = pane.parentElement?.getBoundingClientRect()[dimension] ?? pixels;
    const percent = (100 * Math.max(LEAST_SIZE, Math.min(pixels, room - LEAST_SIZE))) / room;
    pane.style.setProperty("--size", `${percent}%`);
    handle.setAttribute("aria-valuenow", percent.toFixed(0));
  };
  handle.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    handle.setPointerCapture(event.pointerId);
  });
  handle.addEventListener("pointermove", (event) => {
    const box = pane.getBoundingClientRect();
    if (handle.hasPointerCapture(event.pointerId)) resize(isWidth ? event.clientX - box.left : event.clientY - box.top);
  });
  handle.addEventListener("keydown", (event) => {
    const step = ARROW_STEPS[event.key];
    if (step !== undefined) resize(pane.getBoundingClientRect()[dimension] + step);
  });
  return handle;
}
