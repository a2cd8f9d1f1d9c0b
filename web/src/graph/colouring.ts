import { html } from "../dom";
import type { Belief, GraphNode, GraphView } from "../protocol";
import { themeColour } from "../theme";
import { rounded } from "../wording";
import { deviation, magnitude, summary } from "./beliefs";

type Rgb = number[];

/** Stands in for an attribute's name, none of which is empty. */
export const BY_LABEL = "";
const CATEGORY_COLOURS = 6;

export interface NodeLook {
  fill: string;
  ink: string;
  /** The value that it is coloured by, in words. */
  caption: string;
  /** Its standard deviation, as a share of the scale and at most 1. */
  doubt: number;
}

function rgb(name: string): Rgb {
  const hex = themeColour(name).slice(1);
  // The minifier shortens `#ffffff` to `#fff`.
  const digits = hex.length === 3 ? hex.replace(/./g, "$&$&") : hex;
  return [0, 2, 4].map((at) => parseInt(digits.slice(at, at + 2), 16));
}

function painted(colour: Rgb): Pick<NodeLook, "fill" | "ink"> {
  const [red = 0, green = 0, blue = 0] = colour;
  const isLight = 0.299 * red + 0.587 * green + 0.114 * blue > 145;
  return { fill: `rgb(${colour.map(Math.round).join(",")})`, ink: isLight ? "#171a2b" : "#ffffff" };
}

export function attributesOf(view: GraphView): string[] {
  return [...new Set(view.nodes.flatMap((node) => node.properties.map(({ name }) => name)))];
}

/** The attribute that the stage changed, or else the one in use, or else the first that is a belief. */
export function tellingAttribute(view: GraphView, inUse: string | undefined): string {
  const properties = view.nodes.flatMap((node) => node.properties);
  const telling =
    properties.find(({ name, before }) => before && name === inUse) ??
    properties.find(({ before }) => before) ??
    properties.find(({ name }) => name === inUse) ??
    properties.find(({ belief }) => "mean" in belief);
  return (telling ?? properties[0])?.name ?? BY_LABEL;
}

/** Colours nodes by one attribute. Its scale only grows, so that the stages of a run can be compared. */
export class Colouring {
  private low = Infinity;
  private high = -Infinity;
  private readonly categories: string[] = [];

  constructor(readonly attribute: string) {}

  include(view: GraphView): void {
    for (const belief of view.nodes.flatMap((node) => this.beliefOf(node) ?? [])) {
      const value = magnitude(belief);
      if (value !== undefined) [this.low, this.high] = [Math.min(this.low, value), Math.max(this.high, value)];
      else if (!this.categories.includes(summary(belief))) this.categories.push(summary(belief));
    }
  }

  /** Reads the theme once, for all the nodes. */
  painter(): (node: GraphNode) => NodeLook {
    const [none, weak, strong] = [rgb("node-none"), rgb("scale-low"), rgb("scale-high")];
    const palette = Array.from({ length: CATEGORY_COLOURS }, (_, index) => rgb(`category-${index}`));
    return (node) => {
      const belief = this.beliefOf(node);
      if (!belief) return { ...painted(none), caption: "", doubt: 0 };
      const [value, caption, span] = [magnitude(belief), summary(belief), this.high - this.low];
      if (value === undefined) {
        const colour = palette[this.categories.indexOf(caption) % CATEGORY_COLOURS] ?? none;
        const isOnlyLabel = this.attribute === BY_LABEL && this.categories.length === 1;
        return { ...painted(colour), caption: isOnlyLabel ? "" : caption, doubt: 0 };
      }
      const share = span > 0 ? (value - this.low) / span : 0;
      const colour = weak.map((channel, index) => channel + share * ((strong[index] ?? 0) - channel));
      return { ...painted(colour), caption, doubt: Math.min(1, deviation(belief) / (span || 1)) };
    };
  }

  legend(): HTMLElement[] {
    const swatches = this.categories.slice(0, CATEGORY_COLOURS).map((category, index) => {
      const swatch = html("i", { class: "swatch", style: `background: var(--category-${index})` });
      return html("span", {}, swatch, category);
    });
    if (this.low > this.high) return swatches;
    if (this.low === this.high) return [html("span", {}, `all ${rounded(this.low)}`), ...swatches];
    const end = (value: number): string => (Math.abs(value) < (this.high - this.low) / 1000 ? "0" : rounded(value));
    return [html("span", {}, end(this.low), html("i", { class: "ramp" }), end(this.high)), ...swatches];
  }

  beliefOf(node: GraphNode): Belief | undefined {
    if (this.attribute === BY_LABEL) return { value: node.label };
    const belief = node.properties.find(({ name }) => name === this.attribute)?.belief;
    return belief && "value" in belief && belief.value === null ? undefined : belief;
  }
}
