import type { Css, StylesheetJson } from "cytoscape";
import { themeColour } from "../theme";
import { NODE_HEIGHT, NODE_WIDTH } from "./layout/geometry";

function edgeIn(colour: string): Css.Edge {
  return { "line-color": colour, "target-arrow-color": colour, "underlay-color": colour, color: colour };
}

export function canvasStyle(): StylesheetJson {
  const text = { "font-family": getComputedStyle(document.body).fontFamily, "min-zoomed-font-size": 6 };
  const marked = (selector: string, colour: string): StylesheetJson => [
    { selector: `node${selector}`, style: { "border-color": colour, "border-width": 2.5 } },
    { selector: `edge${selector}`, style: edgeIn(colour) },
  ];
  // Cytoscape's types leave out the mappers of most numeric properties.
  const fromData = (name: string): number => `data(${name})` as unknown as number;
  return [
    {
      selector: "node",
      style: {
        ...text,
        shape: "round-rectangle",
        width: NODE_WIDTH,
        height: NODE_HEIGHT,
        label: "data(label)",
        color: "data(ink)",
        "font-size": 12,
        "font-weight": 500,
        "line-height": 1.2,
        "text-wrap": "wrap",
        "text-valign": "center",
        "background-color": "data(fill)",
        "border-width": 1,
        "border-color": themeColour("node-border"),
        "underlay-color": themeColour("accent"),
        "underlay-opacity": 0.14,
        "underlay-padding": fromData("halo"),
      },
    },
    { selector: "node.partial", style: { "border-style": "double", "border-width": 4 } },
    {
      selector: "edge",
      style: {
        ...text,
        "curve-style": "bezier",
        "control-point-step-size": 56,
        width: fromData("width"),
        label: "data(label)",
        color: themeColour("text-soft"),
        "font-size": 11,
        "text-wrap": "wrap",
        "text-background-color": themeColour("canvas"),
        "text-background-opacity": 0.92,
        "text-background-padding": "2px",
        "text-background-shape": "roundrectangle",
        "line-color": themeColour("edge"),
        "target-arrow-color": themeColour("edge"),
        "target-arrow-shape": "triangle",
        "arrow-scale": 0.85,
        "underlay-color": themeColour("edge"),
        "underlay-opacity": 0.18,
        "underlay-padding": fromData("halo"),
      },
    },
    {
      selector: "edge:loop",
      style: { "loop-direction": "90deg", "loop-sweep": "40deg", "control-point-step-size": 76 },
    },
    { selector: "edge.bent", style: { "curve-style": "unbundled-bezier", "control-point-distances": "data(bend)" } },
    { selector: "edge.crowded", style: { "min-zoomed-font-size": 14, "line-opacity": 0.6, "underlay-opacity": 0.07 } },
    { selector: "edge.crowded.near", style: { "min-zoomed-font-size": 6, "line-opacity": 1, "z-index": 1 } },
    { selector: "edge.crowded.aside", style: { "line-opacity": 0.12, "underlay-opacity": 0, "text-opacity": 0 } },
    ...marked(".changed", themeColour("changed")),
    ...marked(".added", themeColour("added")),
    ...marked(".removed", themeColour("removed")),
    { selector: "node.removed", style: { "border-style": "dashed", opacity: 0.6 } },
    { selector: "edge.removed", style: { "line-style": "dashed", "underlay-opacity": 0 } },
    ...marked(".on-path", themeColour("path")),
    { selector: "edge.on-path", style: { "z-index": 2, "line-opacity": 1, "text-opacity": 1 } },
    {
      selector: "node.chosen",
      style: { "outline-color": themeColour("text"), "outline-width": 2, "outline-offset": 3 },
    },
    { selector: "edge.chosen", style: edgeIn(themeColour("text")) },
    { selector: ":active", style: { "overlay-opacity": 0.06 } },
  ];
}
