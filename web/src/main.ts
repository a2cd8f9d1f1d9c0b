// Builds the page, and connects its parts.

import "./styles/theme.css";
import "./styles/page.css";
import "./styles/editor.css";
import "./styles/structure.css";
import "./styles/graph.css";
import "./styles/results.css";

import { html } from "./dom";
import { formatButton } from "./editor/format";
import { LiveCheck } from "./editor/live-check";
import { TextEditor } from "./editor/text-editor";
import { GraphPanel } from "./graph/graph-panel";
import { Pictures } from "./graph/pictures";
import { icon } from "./icons";
import { noticeArea } from "./notices";
import { foldingPane, splitter } from "./panes";
import { Shelf } from "./program/shelf";
import type { Links } from "./results/links";
import { failureView, overviewView } from "./results/report";
import { ResultsPanel } from "./results/results-panel";
import { Runner } from "./runner";
import { Work } from "./server";
import { StructureEditor } from "./structure/structure-editor";
import { themeToggle } from "./theme";

const work = new Work();
const editor = new TextEditor();
const structure = new StructureEditor(editor);
const liveCheck = new LiveCheck(editor, (errors) => structure.markErrors(errors));

const links: Links = {
  ask: (query) => void results.ask(query),
  showNode(key) {
    pictures.select("Graph");
    void graph.showNode(key);
  },
  showPath(names) {
    if (names.length > 0) pictures.select("Graph");
    void graph.showPath(names);
  },
  isOpen: (file) => file === editor.fileName,
  goTo: (line, column) => editor.goTo(line, column),
};
const graph = new GraphPanel(work.channel(), (query) => links.ask(query));
const pictures = new Pictures(graph);
const results: ResultsPanel = new ResultsPanel(work.channel(), links, () => runner.ranProgram());

/** Whether the last run had a graph. The tab follows that only when it changes, and is otherwise the user's. */
let hadGraph: boolean | undefined;

const runner: Runner = new Runner(work, {
  files: () => editor.program.files,
  data: () => shelf.data,
  async succeeded(program, overview) {
    const hasGraph = overview.stages.length > 0;
    results.showRun(...overviewView(overview, links));
    pictures.setStrata(overview);
    if (hasGraph !== hadGraph) pictures.select(hasGraph || overview.strata.length === 0 ? "Graph" : "Strata");
    hadGraph = hasGraph;
    await graph.showRun(program, overview.stages);
  },
  failed: (failure) => results.showRun(failureView(failure, links)),
});
editor.onEdit(() => {
  runner.markEdited();
  results.withdrawSuggestions();
});

const shelf: Shelf = new Shelf(editor, {
  opened(suggestions) {
    hadGraph = undefined;
    graph.reset();
    pictures.setStrata(undefined);
    results.reset(suggestions);
    runner.forgetFlow();
    void runner.run();
    void structure.open();
    void liveCheck.check();
  },
  dataChanged: () => void runner.run(),
});

const textFooter = html("footer", {}, liveCheck.element, shelf.dataFiles);
const textPane = foldingPane("text", "Text", [shelf.fileName, formatButton(editor)], editor.element, textFooter);
const structurePane = foldingPane("structure", "Structure", [], structure.element);
document.body.append(
  html(
    "header",
    { class: "masthead" },
    html("h1", {}, icon("bell"), "bgl", html("span", {}, "workbench")),
    shelf.examples,
    shelf.tools,
    themeToggle(() => graph.redraw()),
    runner.controls,
  ),
  html(
    "main",
    {},
    textPane,
    splitter(textPane, "width"),
    structurePane,
    splitter(structurePane, "width"),
    html("div", { class: "outcome" }, pictures.element, splitter(pictures.element, "height"), results.element),
  ),
  shelf.dropZone,
  noticeArea,
);
shelf.resume();
