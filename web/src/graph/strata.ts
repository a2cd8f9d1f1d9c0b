import { html, svg } from "../dom";
import type { Strata } from "../protocol";
import { shortened } from "../wording";

type Dependency = Strata["dependencies"][number];

const CHARACTER_WIDTH = 6.7;
const MOST_CHARACTERS = 22;
const PILL_HEIGHT = 22;
const ROW = 32;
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

/** A column for each stratum. A predicate sits level with what it reads, off any arrow that passes by if it can. */
function layOut({ strata, dependencies }: Strata): Column[] {
  const levels = new Map<string, number>();
  let x = 0;
  return strata.map(({ predicates }) => {
    const longest = predicates.reduce((most, name) => Math.max(most, shortened(name, MOST_CHARACTERS).length), 7);
    const width = longest * CHARACTER_WIDTH + 16;
    const wishes = predicates.map((name) => {
      const read = dependencies.flatMap(({ from, to }) => (to === name ? (levels.get(from) ?? []) : []));
      return { name, y: read.length === 0 ? TOP : read.reduce((sum, y) => sum + y) / read.length };
    });
    let last = -Infinity;
    const pills = wishes
      .sort((one, other) => one.y - other.y)
      .map(({ name, y }) => ({ name, width, x: x + PADDING, y: (last = Math.max(y, last + ROW)) }));
    for (const { name, y } of pills) levels.set(name, y);
    const column = { x, width: width + 2 * PADDING, pills };
    x += column.width + GAP;
    return column;
  });
}

function route(from: Pill, to: Pill, pills: Pill[]): string {
  const start = from.x + from.width;
  if (from === to) {
    const [middle, top] = [from.x + from.width / 2, from.y - PILL_HEIGHT / 2];
    return `M${middle + 9},${top} c4,-15 -22,-15 -18,0`;
  }
  if (from.x === to.x) {
    const bulge = start + (from.y < to.y ? 16 : 26);
    return `M${start},${from.y} C${bulge},${from.y} ${bulge},${to.y} ${start},${to.y}`;
  }
  const link = (x1: number, y1: number, x2: number, y2: number): string =>
    `C${(x1 + x2) / 2},${y1} ${(x1 + x2) / 2},${y2} ${x2},${y2}`;
  // Through each column on the way, in the nearest lane that no predicate is in.
  let [x, y, path] = [start, from.y, `M${start},${from.y}`];
  const between = pills.filter((pill) => pill.x > from.x && pill.x < to.x);
  for (const [columnX, width] of new Map(between.map((pill) => [pill.x, pill.width]))) {
    const isBlocked = (lane: number): boolean =>
      between.some((pill) => pill.x === columnX && Math.abs(pill.y - lane) < PILL_HEIGHT / 2 + 4);
    let lane = y;
    for (let step = 1; isBlocked(lane); step++) lane = y + (step % 2 === 1 ? 1 : -1) * 4 * Math.ceil(step / 2);
    path += `${link(x, y, columnX, lane)} H${columnX + width}`;
    [x, y] = [columnX + width, lane];
  }
  return `${path} ${link(x, y, to.x - 5, to.y)} H${to.x}`;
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
    const attributes = { class: `dependency ${kind}`, d: route(start, end, pills), "marker-end": `url(#head-${kind})` };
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
