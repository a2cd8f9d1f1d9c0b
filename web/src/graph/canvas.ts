import cytoscape, { type Core, type ElementDefinition, type EventObjectNode, type SingularData } from "cytoscape";
import { html } from "../dom";
import type { GraphEdge, GraphNode, GraphView } from "../protocol";
import { shortened } from "../wording";
import { deviation, magnitude, summary } from "./beliefs";
import { canvasStyle } from "./canvas-style";
import type { Colouring, NodeLook } from "./colouring";
import { detour } from "./layout/geometry";
import { Places } from "./layout/places";

export type Item = GraphNode | GraphEdge;

const MARGIN = 20;
const MOST_FITTED_ZOOM = 1.25;
/** With more edges than this, their labels wait for a closer look. */
const CROWD = 60;

export function isEdge(item: Item): item is GraphEdge {
  return "source" in item;
}

/** A node and an edge may have the same key. */
export function idOf(item: Item): string {
  return (isEdge(item) ? "e" : "n") + item.key;
}

/** Draws a graph. Elements are only ever found by id, never by a selector, which a name could break out of. */
export class Canvas {
  readonly element = html("div", { class: "canvas", role: "img", "aria-label": "The belief graph" });

  private readonly places = new Places();
  private items = new Map<string, Item>();
  private made: Core | undefined;
  /** Until the user pans or zooms, the graph is kept fitted to its frame. */
  private isFitted = true;

  constructor(
    private readonly onChoose: (item: Item | undefined) => void,
    private readonly onExpand: (node: GraphNode) => void,
  ) {}

  draw(view: GraphView, colouring: Colouring): void {
    const aspect = this.element.clientWidth / this.element.clientHeight || 1.3;
    if (this.places.extend(view, aspect)) this.isFitted = true;
    this.items = new Map([...view.nodes, ...view.edges].map((item) => [idOf(item), item]));
    const paint = colouring.painter();
    const nodes = view.nodes.map((node) => this.nodeDefinition(node, paint(node)));
    // A network's edges have ids in place of types, and those would only be clutter.
    const types = new Set(view.edges.flatMap(({ name, existence }) => ("mean" in existence.belief ? [name] : [])));
    const edges = view.edges.map((edge) => this.edgeDefinition(edge, view, types.size > 1));
    this.core.elements().remove();
    this.core.style(canvasStyle());
    this.core.add([...nodes, ...edges]);
    if (this.isFitted) this.fit();
  }

  forgetPlaces(): void {
    this.places.forget();
  }

  /** In a crowded graph, the edges that do not touch a chosen node fade. */
  markChosen(item: Item | undefined): void {
    const chosen = this.elementsOf(item ? [item] : []);
    const near = chosen.nodes().connectedEdges();
    this.core.batch(() => {
      this.core.elements().removeClass("chosen near aside");
      chosen.addClass("chosen");
      near.addClass("near");
      if (near.nonempty()) this.core.edges().difference(near).addClass("aside");
    });
  }

  markPath(items: Item[]): void {
    this.core.elements().removeClass("on-path");
    this.elementsOf(items).addClass("on-path");
  }

  fit(): void {
    this.isFitted = true;
    this.frame(this.core.elements());
  }

  /** Moves in on these items, if they are out of sight or too small to read. */
  approach(items: Item[]): void {
    const elements = this.elementsOf(items);
    const [box, seen] = [elements.boundingBox(), this.core.extent()];
    const isInSight = box.x1 >= seen.x1 && box.x2 <= seen.x2 && box.y1 >= seen.y1 && box.y2 <= seen.y2;
    if (elements.empty() || (isInSight && this.core.zoom() > 0.45)) return;
    this.isFitted = false;
    this.frame(elements, 0.8);
  }

  private elementsOf(items: Item[]): cytoscape.Collection {
    const elements = this.core.collection();
    for (const item of items) elements.merge(this.core.getElementById(idOf(item)));
    return elements;
  }

  private frame(elements: cytoscape.Collection, mostZoom = MOST_FITTED_ZOOM): void {
    this.core.resize().fit(elements, MARGIN);
    if (this.core.zoom() > mostZoom) this.core.zoom(mostZoom).center(elements);
  }

  /** Made on first use, when the element is on the page and has a size. */
  private get core(): Core {
    if (this.made) return this.made;
    const options = { minZoom: 0.02, maxZoom: 3, autounselectify: true, boxSelectionEnabled: false };
    const core = (this.made = cytoscape({ container: this.element, ...options }));
    const itemAt = (target: unknown): Item | undefined =>
      target === core ? undefined : this.items.get((target as SingularData).id());
    core.on("tap", ({ target }) => this.onChoose(itemAt(target)));
    core.on("dbltap", "node", ({ target }) => this.onExpand(itemAt(target) as GraphNode));
    core.on("dragfree", "node", ({ target }: EventObjectNode) => {
      this.places.move(target.id().slice(1), target.position());
    });
    core.on("dragpan scrollzoom pinchzoom", () => (this.isFitted = false));
    core.on("mouseover mouseout", "node, edge", ({ type }) => {
      this.element.classList.toggle("pointing", type === "mouseover");
    });
    new ResizeObserver(() => {
      if (this.isFitted) this.fit();
    }).observe(this.element);
    // Cytoscape caches where its container is, and a pane beside it can move it without resizing it.
    this.element.addEventListener("pointerenter", () => core.resize());
    return core;
  }

  private nodeDefinition(node: GraphNode, { fill, ink, caption, doubt }: NodeLook): ElementDefinition {
    const label = [node.name, caption].filter(Boolean).map((line) => shortened(line.replace(/\s/g, " "), 14));
    return {
      data: { id: idOf(node), label: label.join("\n"), fill, ink, halo: 14 * Math.sqrt(doubt) },
      position: this.places.of(node.key),
      classes: [node.change ?? "", node.hidden_edges > 0 ? "partial" : ""].join(" "),
    };
  }

  private edgeDefinition(edge: GraphEdge, view: GraphView, showsType: boolean): ElementDefinition {
    const { belief } = edge.existence;
    const width = 1 + 3.5 * (magnitude(belief) ?? 1);
    const isCrowded = view.edges.length > CROWD;
    const isTwin = (other: GraphEdge): boolean =>
      other !== edge && [other.source, other.target].every((end) => end === edge.source || end === edge.target);
    // Cytoscape fans out the edges of one pair by itself, but only if they are not bent.
    const obstacles = isCrowded || view.edges.some(isTwin) ? [] : view.nodes.map(({ key }) => this.places.of(key));
    const bend = detour(this.places.of(edge.source), this.places.of(edge.target), obstacles);
    return {
      data: {
        id: idOf(edge),
        source: `n${edge.source}`,
        target: `n${edge.target}`,
        label: (showsType ? `${shortened(edge.name, 14)}\n` : "") + shortened(summary(belief), 18),
        width,
        halo: width / 2 + 36 * deviation(belief),
        bend,
      },
      classes: [edge.change ?? "", bend === 0 ? "" : "bent", isCrowded ? "crowded" : ""].join(" "),
    };
  }
}
