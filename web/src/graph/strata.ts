import { html, svg } from "../dom";
import type { Strata } from "../protocol";
import { shortened } from "../wording";

type Dependency = Strata["dependencies"][number];

const CHARACTER_WIDTH = 6.7;
const MOST_CHARACTERS = 22;
const PILL_HEIGHT = 22;
const ROW = 36;
const TOP = 52;
const PADDING = 8;
const GAP = 16;

interface Pill {
  name: string;
  x: number;
  y: number;
  width: number;
}

interface Column {
  x: number;
  width: number;
  pills: Pill[];
}

/** The level nearest to `wish` that is at least a row from all that are `taken`. */
function freeLevel(wish: number, taken: number[]): number {
  const candidates = [wish, ...taken.flatMap((y) => [y + ROW, y - ROW])];
  candidates.sort((one, other) => Math.abs(one - wish) - Math.abs(other - wish));
  return candidates.find((y) => y >= TOP && taken.every((other) => Math.abs(other - y) > ROW - 1)) ?? wish;
}

/** A column for each stratum. A predicate sits level with what it reads, unless an arrow passes by there. */
function layOut({ strata, dependencies }: Strata): Column[] {
  const levels = new Map<string, number>();
  let x = 0;
  return strata.map(({ predicates }) => {
    const longest = predicates.reduce((most, name) => Math.max(most, shortened(name, MOST_CHARACTERS).length), 7);
    const width = longest * CHARACTER_WIDTH + 16;
    const passing = dependencies.filter(({ to }) => !levels.has(to) && !predicates.includes(to));
    const taken = [...new Set(passing.flatMap(({ from }) => levels.get(from) ?? []))];
    const pills = predicates.map((name) => {
      const read = dependencies.flatMap(({ from, to }) => (to === name ? (levels.get(from) ?? []) : []));
      const wish =
        read.length === 0 ? Math.max(TOP - ROW, ...taken) + ROW : read.reduce((sum, y) => sum + y) / read.length;
      const y = freeLevel(wish, taken);
      taken.push(y);
      return { name, width, x: x + PADDING, y };
    });
    for (const { name, y } of pills) levels.set(name, y);
    const column = { x, width: width + 2 * PADDING, pills };
    x += column.width + GAP;
    return column;
  });
}

function route(from: Pill, to: Pill): string {
  const start = from.x + from.width;
  if (from === to) {
    const [middle, top] = [from.x + from.width / 2, from.y - PILL_HEIGHT / 2];
    return `M${middle + 9},${top} c4,-15 -22,-15 -18,0`;
  }
  if (from.x === to.x) {
    const bulge = start + (from.y < to.y ? 16 : 26);
    return `M${start},${from.y} C${bulge},${from.y} ${bulge},${to.y} ${start},${to.y}`;
  }
  // No predicate is in the way at this level, so the arrow turns only in the last gap.
  const turn = to.x - GAP - 2 * PADDING;
  const middle = (turn + to.x) / 2 - 2;
  return `M${start},${from.y} H${turn} C${middle},${from.y} ${middle},${to.y} ${to.x - 6},${to.y} H${to.x}`;
}

function arrowhead(kind: Dependency["kind"]): SVGElement {
  const shape = { id: `head-${kind}`, class: kind, refX: 5, refY: 3, markerWidth: 6, markerHeight: 6, orient: "auto" };
  return svg("marker", { ...shape, markerUnits: "userSpaceOnUse" }, svg("path", { d: "M0,0 6,3 0,6z" }));
}

/** The order in which predicates are computed, from left to right, with what each reads. */
export function strataPicture(overview: Strata | undefined): HTMLElement[] {
  if (!overview?.strata.length)
    return [html("p", { class: "empty" }, "The last run had no clauses, and so no strata.")];
  const columns = layOut(overview);
  const pills = columns.flatMap((column) => column.pills);
  const named = new Map(pills.map((pill) => [pill.name, pill]));
  const width = columns.reduce((sum, column) => sum + column.width + GAP, 0);
  const height = pills.reduce((most, pill) => Math.max(most, pill.y), 0) + ROW;

  let number = 0;
  const bands = overview.strata.map(({ is_derived: isDerived, is_recursive: isRecursive }, index) => {
    const { x = 0, width: breadth = 0 } = columns[index] ?? {};
    const caption = (y: number, words: string): SVGElement => svg("text", { x: x + breadth / 2, y }, words);
    return svg(
      "g",
      { class: isRecursive ? "stratum recursive" : "stratum" },
      svg("rect", { x, width: breadth, height, rx: 8 }),
      caption(15, isDerived ? `Stratum ${++number}` : "Facts"),
      isRecursive && caption(26, "recursive"),
    );
  });
  const arrows = overview.dependencies.flatMap(({ from, to, kind }) => {
    const [start, end] = [named.get(from), named.get(to)];
    if (!start || !end) return [];
    const attributes = {
      class: `dependency ${kind}`,
      d: route(start, end),
      "marker-end": `url(#head-${kind})`,
    };
    return [{ ends: [from, to], element: svg("path", attributes, svg("title", {}, `${to} reads ${from} (${kind})`)) }];
  });
  const labels = pills.map(({ name, x, y, width: breadth }) => {
    const element = svg(
      "g",
      { class: "predicate" },
      svg("title", {}, name),
      svg("rect", { x, y: y - PILL_HEIGHT / 2, width: breadth, height: PILL_HEIGHT, rx: 6 }),
      svg("text", { x: x + breadth / 2, y: y + 4 }, shortened(name, MOST_CHARACTERS)),
    );
    const single = (isOn: boolean): void => {
      for (const arrow of arrows) arrow.element.classList.toggle("faint", isOn && !arrow.ends.includes(name));
    };
    element.addEventListener("pointerenter", () => single(true));
    element.addEventListener("pointerleave", () => single(false));
    return element;
  });

  const kinds: Dependency["kind"][] = ["positive", "negated", "aggregated"];
  // It shrinks to fit only while it can still be read, and then scrolls.
  const style = `min-width: ${0.72 * width}px; max-width: ${1.3 * width}px`;
  const picture = svg(
    "svg",
    { viewBox: `${-GAP / 2} 0 ${width} ${height}`, style, role: "img", "aria-label": "The strata" },
    svg("defs", {}, ...kinds.map(arrowhead)),
    ...bands,
    ...arrows.map(({ element }) => element),
    ...labels,
  );
  const keys = kinds.map((kind) => html("span", {}, html("i", { class: `stroke ${kind}` }), kind));
  return [
    html("div", { class: "strata", tabindex: 0 }, picture),
    html("div", { class: "legend" }, html("span", {}, "Computed from left to right"), ...keys),
  ];
}
