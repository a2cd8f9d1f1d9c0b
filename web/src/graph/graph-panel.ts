import { html, show } from "../dom";
import { iconButton } from "../icons";
import { notify } from "../notices";
import type { GraphNode, GraphView, Program, Stage } from "../protocol";
import { type Channel, Failure } from "../server";
import { counted } from "../wording";
import { Canvas, idOf, type Item } from "./canvas";
import { attributesOf, BY_LABEL, Colouring, tellingAttribute } from "./colouring";
import { type InspectorActions, itemDetails, stageDetails } from "./inspector";
import { Stepper } from "./stepper";

/** One stage of the last run: its picture, its legend and the details of what is chosen in it. */
export class GraphPanel implements InspectorActions {
  readonly element: HTMLElement;
  readonly tools: HTMLElement;

  private readonly canvas = new Canvas(
    (item) => this.choose(item),
    (node) => this.expand(node),
  );
  private readonly stepper = new Stepper((index) => void this.load(index, this.focus));
  private readonly inspector = html("aside", { class: "inspector", "aria-label": "Details", tabindex: -1 });
  private readonly legend = html("div", { class: "legend", role: "group", "aria-label": "Legend" });
  private readonly extent = html("p", { class: "extent" });
  private readonly attributeList = html("select");

  private program: Program | undefined;
  private stages: Stage[] = [];
  private stage = 0;
  private focus: string[] = [];
  private view: GraphView | undefined;
  private colouring: Colouring | undefined;
  private preferredAttribute: string | undefined;
  private chosenId: string | undefined;
  /** The names of the nodes on the highlighted path. */
  private path: string[] = [];

  constructor(
    private readonly channel: Channel,
    readonly ask: (query: string) => void,
  ) {
    const finder = html("input", { type: "search", placeholder: "Find a node", "aria-label": "Find a node" });
    finder.addEventListener("keydown", ({ key }) => {
      if (key !== "Enter") return;
      void (finder.value.trim() === "" ? this.load(this.stage, []) : this.showNode(finder.value.trim()));
    });
    this.attributeList.addEventListener("change", () => {
      this.preferredAttribute = this.attributeList.value;
      this.redraw();
    });
    const fit = iconButton("fit", "Lay out and fit the graph", () => {
      this.canvas.forgetPlaces();
      this.redraw();
    });
    this.tools = html("div", { class: "tools" }, html("label", {}, "Colour", this.attributeList), finder, fit);
    const picture = html("div", { class: "picture" }, this.canvas.element, this.extent);
    const stage = html("div", { class: "stage" }, picture, this.inspector);
    const absence = html(
      "p",
      { class: "empty" },
      "A graph appears here once a program with evidence or edges has run.",
    );
    this.element = html("div", { class: "graph-panel absent" }, this.stepper.element, stage, this.legend, absence);
  }

  /** Forgets all that belonged to another program. */
  reset(): void {
    this.canvas.forgetPlaces();
    this.preferredAttribute = this.chosenId = undefined;
    void this.showRun(undefined, []);
  }

  async showRun(program: Program | undefined, stages: Stage[]): Promise<void> {
    this.channel.cancel();
    this.program = program;
    this.stages = stages;
    this.view = this.colouring = undefined;
    this.path = [];
    this.stepper.setStages(stages);
    this.element.classList.toggle("absent", stages.length === 0);
    this.tools.classList.toggle("absent", stages.length === 0);
    if (stages.length > 0) await this.load(stages.length - 1, []);
  }

  /** Chooses a node by its key or its name, fetching its neighbourhood if need be. */
  async showNode(wanted: string): Promise<void> {
    const find = (): GraphNode | undefined => this.view?.nodes.find(({ key, name }) => [key, name].includes(wanted));
    if (!find() && !(await this.load(this.stage, [wanted]))) return;
    const node = find();
    this.choose(node);
    this.canvas.approach(node ? [node] : []);
  }

  async showPath(names: string[]): Promise<void> {
    this.path = names;
    // Path queries ask about the last graph.
    const last = this.stages.length - 1;
    const isAtHand = this.stage === last && names.every((name) => this.view?.nodes.some((node) => node.name === name));
    if (names.length > 0 && !isAtHand) await this.load(last, names);
    this.markPath();
    this.canvas.approach(this.itemsOnPath());
  }

  choose(item: Item | undefined): void {
    const hadFocus = this.inspector.contains(document.activeElement);
    this.chosenId = item && idOf(item);
    this.showDetails();
    this.inspector.scrollTop = 0;
    if (hadFocus) this.inspector.focus();
  }

  expand(node: GraphNode): void {
    if (node.hidden_edges > 0) void this.load(this.stage, [node.key]).then(() => this.canvas.approach([node]));
  }

  redraw(): void {
    if (!this.view) return;
    const attributes = [...attributesOf(this.view), BY_LABEL];
    const attribute =
      attributes.find((name) => name === this.preferredAttribute) ??
      tellingAttribute(this.view, this.colouring?.attribute);
    if (this.colouring?.attribute !== attribute) this.colouring = new Colouring(attribute);
    this.colouring.include(this.view);
    show(this.attributeList, ...attributes.map((name) => html("option", { value: name }, name || "by label")));
    this.attributeList.value = attribute;
    this.canvas.draw(this.view, this.colouring);
    this.markPath();
    this.showDetails();
  }

  /** Whether the stage is now shown. */
  private async load(stage: number, focus: string[]): Promise<boolean> {
    if (!this.program || this.stages.length === 0) return false;
    this.stepper.setCurrent(stage);
    const reply = await this.channel.request("/workbench/graph", this.program, { stage, focus });
    // The nodes in focus may not exist at another stage.
    if (reply instanceof Failure && focus.length > 0 && stage !== this.stage) return this.load(stage, []);
    if (!reply || reply instanceof Failure) {
      if (reply) notify(reply.message);
      if (!this.channel.isBusy) this.stepper.setCurrent(this.stage);
      return false;
    }
    [this.stage, this.focus, this.view] = [stage, focus, reply];
    this.stepper.setChanges(this.stages[stage]?.parent === undefined ? undefined : reply.changes);
    const whole = `${counted(reply.total_nodes, "node")}, ${counted(reply.total_edges, "edge")}`;
    const isPart = reply.nodes.length < reply.total_nodes || reply.edges.length < reply.total_edges;
    show(this.extent, isPart ? `A neighbourhood of ${reply.nodes.length} among ${whole}` : whole);
    this.redraw();
    return true;
  }

  private itemsOnPath(): Item[] {
    if (!this.view) return [];
    const places = new Map(this.path.map((name, index) => [name, index]));
    const nodes = this.view.nodes.filter(({ name }) => places.has(name));
    const placeOf = new Map(nodes.map(({ key, name }) => [key, places.get(name) ?? NaN]));
    const edges = this.view.edges.filter(
      ({ source, target, change }) => change !== "removed" && (placeOf.get(source) ?? NaN) + 1 === placeOf.get(target),
    );
    return [...nodes, ...edges];
  }

  private markPath(): void {
    if (!this.view || !this.colouring) return;
    const items = this.itemsOnPath();
    this.canvas.markPath(items);
    const key = (style: string, words: string): HTMLElement => html("span", {}, html("i", { class: style }), words);
    const changes = new Set([...this.view.nodes, ...this.view.edges].flatMap(({ change }) => change ?? []));
    show(
      this.legend,
      ...this.colouring.legend(),
      key("wedge", "probability"),
      key("halo", "± one deviation"),
      ...Array.from(changes, (change) => key(`outline ${change}`, change)),
      items.length > 0 && key("outline path", "path"),
      this.view.nodes.some((node) => node.hidden_edges > 0) && key("outline partial", "has more edges"),
    );
  }

  private showDetails(): void {
    if (!this.view || !this.colouring) return;
    const chosen = [...this.view.nodes, ...this.view.edges].find((item) => idOf(item) === this.chosenId);
    this.canvas.markChosen(chosen);
    show(
      this.inspector,
      ...(chosen ? itemDetails(chosen, this.view, this) : stageDetails(this.view, this.colouring, this)),
    );
  }
}
