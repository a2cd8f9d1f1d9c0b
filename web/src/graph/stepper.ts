import { button, html, show } from "../dom";
import { iconButton } from "../icons";
import type { Change, Stage } from "../protocol";

const CHANGES: Change[] = ["added", "changed", "removed"];

/** The graphs that a flow made, as a row of steps. */
export class Stepper {
  readonly element: HTMLElement;

  private readonly steps = html("ol");
  private readonly tally = html("span", { class: "tally", role: "status" });
  private readonly previous = iconButton("left", "Previous step", () => this.onStep(this.index - 1));
  private readonly next = iconButton("right", "Next step", () => this.onStep(this.index + 1));
  private buttons: HTMLElement[] = [];
  private index = 0;

  constructor(private readonly onStep: (index: number) => void) {
    const controls = [this.previous, this.next, this.steps, this.tally];
    this.element = html("nav", { class: "stepper", "aria-label": "Steps of the flow" }, ...controls);
  }

  setStages(stages: Stage[]): void {
    this.buttons = stages.map(({ label, flow, line, parent }, index) => {
      const origin = parent !== undefined && parent !== index - 1 && `from step ${parent + 1}`;
      const title = [label, flow && `in flow ${flow}`, line && `at line ${line}`, origin].filter(Boolean).join(", ");
      // The keyword is the same for most steps, and would crowd out their names.
      const name = label.replace(/^(apply_rule|from_evidence) /, "");
      return button({ title }, () => this.onStep(index), html("i", {}, String(index + 1)), name);
    });
    show(this.steps, ...this.buttons.map((element) => html("li", {}, element)));
    this.element.hidden = stages.length < 2;
  }

  setCurrent(index: number): void {
    this.index = index;
    for (const [at, element] of this.buttons.entries()) element.setAttribute("aria-current", String(at === index));
    this.buttons[index]?.scrollIntoView({ block: "nearest", inline: "nearest" });
    this.previous.disabled = index === 0;
    this.next.disabled = index === this.buttons.length - 1;
  }

  /** A first stage has no changes to tell. */
  setChanges(changes: Record<Change, number> | undefined): void {
    const counts = CHANGES.flatMap((change) =>
      changes?.[change] ? [html("span", { class: change }, `${changes[change].toLocaleString("en")} ${change}`)] : [],
    );
    show(this.tally, ...counts, changes && counts.length === 0 && "no change");
  }
}
