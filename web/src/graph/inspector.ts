// What stands beside the graph: the beliefs of the chosen node or edge, or else what the stage changed.

import { button, type Child, html } from "../dom";
import { iconButton } from "../icons";
import type { GraphNode, GraphView, Property } from "../protocol";
import { counted, rounded } from "../wording";
import { distributionOf, summary } from "./beliefs";
import { isEdge, type Item } from "./canvas";
import type { Colouring } from "./colouring";
import { curve } from "./curve";

const MOST_LISTED = 40;

export interface InspectorActions {
  choose(item: Item | undefined): void;
  expand(node: GraphNode): void;
  ask(query: string): void;
}

function titleOf(item: Item, view: GraphView): string {
  const nameOf = (key: string): string => view.nodes.find((node) => node.key === key)?.name ?? key;
  return isEdge(item) ? `${nameOf(item.source)} → ${nameOf(item.target)}` : item.name;
}

function propertiesOf(item: Item): Property[] {
  return isEdge(item) ? [item.existence, ...item.properties] : item.properties;
}

function beliefCard({ name, belief, before, question }: Property, actions: InspectorActions): HTMLElement {
  const distribution = distributionOf(belief);
  const label = `Why ${name} is what it is`;
  const why = question && button({ class: "link", "aria-label": label }, () => actions.ask(`why ${question}`), "why");
  return html(
    "section",
    { class: "belief", "aria-label": name },
    html("header", {}, html("h4", {}, name), html("b", {}, summary(belief))),
    before && html("p", { class: "was" }, `was ${summary(before)}`),
    distribution && curve(distribution, before && distributionOf(before)),
    distribution && html("p", {}, distribution.title),
    html("p", {}, distribution && `95%: ${distribution.interval.map(rounded).join(" to ")}`, why),
  );
}

function itemList(items: Item[], view: GraphView, actions: InspectorActions, colouring?: Colouring): HTMLElement {
  const entries = items.slice(0, MOST_LISTED).map((item) => {
    const notes = propertiesOf(item).flatMap(({ name, belief, before }) =>
      before ? [html("small", {}, `${name} ${summary(before).replace(/ ±.*/, "")} → ${summary(belief)}`)] : [],
    );
    const belief = isEdge(item) ? item.existence.belief : colouring?.beliefOf(item);
    const value = belief && notes.length === 0 && html("span", { class: "value" }, summary(belief));
    const title = html(
      "span",
      {},
      titleOf(item, view),
      item.change && item.change !== "changed" && ` (${item.change})`,
    );
    return html(
      "li",
      { class: item.change },
      button({}, () => actions.choose(item), title, value, ...notes),
    );
  });
  const rest = items.length - entries.length;
  return html("ul", { class: "items" }, ...entries, rest > 0 && html("li", { class: "rest" }, `and ${rest} more`));
}

export function itemDetails(item: Item, view: GraphView, actions: InspectorActions): Child[] {
  // What the stage changed comes first.
  const properties = propertiesOf(item).toSorted((one, other) => Number(!one.before) - Number(!other.before));
  const edges = isEdge(item) ? [] : view.edges.filter(({ source, target }) => [source, target].includes(item.key));
  return [
    html(
      "header",
      {},
      html("h3", {}, titleOf(item, view)),
      html("span", { class: "tag" }, isEdge(item) ? item.name : item.label),
      iconButton("close", "Close the details", () => actions.choose(undefined)),
    ),
    item.change && item.change !== "changed" && html("p", { class: item.change }, `This step ${item.change} it.`),
    !isEdge(item) &&
      item.hidden_edges > 0 &&
      button(
        { class: "button" },
        () => actions.expand(item),
        `Centre here (${counted(item.hidden_edges, "more edge")})`,
      ),
    ...properties.map((property) => beliefCard(property, actions)),
    edges.length > 0 && html("h4", {}, "Edges"),
    itemList(edges, view, actions),
  ];
}

export function stageDetails(view: GraphView, colouring: Colouring, actions: InspectorActions): Child[] {
  const changed = [...view.nodes, ...view.edges].filter((item) => item.change);
  const showsChanges = changed.length > 0;
  return [
    html("header", {}, html("h3", {}, showsChanges ? "What this step changed" : "Nodes")),
    html("p", {}, "Click a node or an edge for its posteriors."),
    itemList(showsChanges ? changed : view.nodes, view, actions, showsChanges ? undefined : colouring),
  ];
}
