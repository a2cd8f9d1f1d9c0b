import { button, type Child, html } from "../dom";
import type { Answer, Cell, Table } from "../protocol";
import { counted } from "../wording";
import type { Links } from "./links";

function cellView({ text, is_number: isNumber, node }: Cell, links: Links): HTMLElement {
  const content = node === undefined ? text : button({ class: "node" }, () => links.showNode(node), text);
  return html("td", { class: isNumber && "number" }, content);
}

function tableView({ title, columns, rows, omitted }: Table, actions: Child[], links: Links): HTMLElement {
  const hasActions = actions.length > 0;
  const headings = columns.map((column, index) =>
    html("th", { scope: "col", class: rows[0]?.[index]?.is_number && "number" }, column),
  );
  const body = rows.map((row, index) =>
    html(
      "tr",
      {},
      ...row.map((cell) => cellView(cell, links)),
      hasActions && html("td", { class: "action" }, actions[index]),
    ),
  );
  const head = html("thead", {}, html("tr", {}, ...headings, hasActions && html("td")));
  const total = counted(rows.length + omitted, "row");
  return html(
    "figure",
    {},
    html(
      "figcaption",
      {},
      html("code", {}, title),
      html("span", {}, omitted > 0 ? `first ${rows.length} of ${total}` : total),
    ),
    rows.length > 0 && html("div", { class: "scroller" }, html("table", {}, head, html("tbody", {}, ...body))),
  );
}

function pathButton(nodes: string[], words: string, links: Links): HTMLElement {
  const toggle = (): void => {
    const wasPressed = element.getAttribute("aria-pressed") === "true";
    releasePaths();
    element.setAttribute("aria-pressed", String(!wasPressed));
    links.showPath(wasPressed ? [] : nodes);
  };
  const attributes = { class: "link path", "aria-pressed": "false", "aria-label": `Show ${nodes.join(" → ")}` };
  const element = button(attributes, toggle, words);
  return element;
}

/** Only one path is highlighted at a time, whichever answer it belongs to. */
export function releasePaths(): void {
  for (const element of document.querySelectorAll("button.path")) element.setAttribute("aria-pressed", "false");
}

export function answerView({ tables, facts = [], paths = [] }: Answer, links: Links): HTMLElement {
  const [first] = tables;
  const found = paths.filter(({ nodes }) => nodes.length > 0);
  // Several queries in one, such as a MULTI, give paths that belong to no one table.
  const isPathPerRow = tables.length === 1 && found.length === (first ? first.rows.length + first.omitted : 0);
  const pathButtons = found.map(({ nodes }) => pathButton(nodes, isPathPerRow ? "show" : nodes.join(" → "), links));
  const whyButtons = facts.map((fact) =>
    button({ class: "link", "aria-label": `Why ${fact}` }, () => links.ask(`why ${fact}`), "why"),
  );
  const actions = isPathPerRow && found.length > 0 ? pathButtons : whyButtons;
  return html(
    "div",
    { class: "answer" },
    ...tables.map((table) => tableView(table, table === first ? actions : [], links)),
    !isPathPerRow && found.length > 0 && html("div", { class: "paths" }, ...pathButtons),
  );
}
