// What `bgl serve` takes and gives. Every route here is a POST of JSON whose `program` is a `Program`.
// The routes under `/workbench/` serve this page alone, and may change with it.

/** A file as text, or as bytes whose encoding the server works out. */
export type SentFile = { name: string; text: string } | { name: string; base64: string };

export interface Program {
  /** The extension of each tells its language: `.pgraph` is a path script, `.json` a graph. */
  files: SentFile[];
  /** What `file("name")` and `sqlite("name", …)` find. */
  data?: SentFile[];
  /** The flows to run. With none, a program's only flow runs. */
  flows?: string[];
}

export interface Diagnostic {
  severity: "error" | "warning";
  /** The stable name of a warning's kind. */
  code?: string;
  message: string;
  hint?: string;
  /** A file of the program or of its data, or `<query>`. */
  file?: string;
  /** Counted from 1. Columns count code points, and the end is exclusive. */
  line?: number;
  column?: number;
  end_line?: number;
  end_column?: number;
  /** As the command line prints it, with its source line. */
  rendered: string;
}

/** The body of every response whose status is 400 or more. A 401 asks for `Authorization: Bearer TOKEN`. */
export interface Refusal {
  error: string;
  diagnostics?: Diagnostic[];
}

/** A value, as `--format json` writes it. A node is `{label, id}`. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** Rows for people: each cell is worded as `--format table` words it. */
export interface Table {
  title: string;
  columns: string[];
  rows: Cell[][];
  /** How many more rows there are. */
  omitted: number;
}

export interface Cell {
  text: string;
  is_number?: boolean;
  /** If it is a node, its `key`. */
  node?: string;
}

/** One answer, worded for people. */
export interface Answer {
  tables: Table[];
  /** If it is that of a query on one certain predicate, the fact of each row of the first table, to ask `why` of. */
  facts?: string[];
  /** If it is that of a path query, its paths by the `name` of each node, the likeliest first. */
  paths?: { nodes: string[]; probability: number }[];
}

/** One line of a proof. See `docs/explanations.md` for the reasons. */
export interface Step {
  claim: string;
  reason: string;
  file?: string;
  line?: number;
  /** Places in `steps`. Several steps may share one. */
  premises: number[];
  omitted?: number;
}

export interface Explanation {
  question: string;
  holds: boolean;
  /** The first is the root. */
  steps: Step[];
  warnings: Diagnostic[];
}

/** A graph that a flow made on its way. A program with no flow has at most one: its evidence, or its network. */
export interface Stage {
  /** The statement or step that made it, such as `apply_rule Spread`. */
  label: string;
  flow?: string;
  file?: string;
  line?: number;
  /** The stage that it was made from. */
  parent?: number;
}

export interface Strata {
  /** In the order computed. The first holds the predicates that no rule derives, if there are any. */
  strata: { predicates: string[]; is_recursive: boolean; is_derived: boolean }[];
  dependencies: { from: string; to: string; kind: "positive" | "negated" | "aggregated" }[];
}

export interface Overview extends Strata {
  /** All the program's flows, and those that ran. With several and none chosen, the first runs. */
  flows: string[];
  flows_run: string[];
  metrics: { name: string; value: string }[];
  /** The matches of rules with no action, the program's queries and its path queries. */
  answers: Answer[];
  stages: Stage[];
  warnings: Diagnostic[];
}

export interface Gamma {
  mean: number;
  variance: number;
  shape: number;
  rate: number;
}

export interface NormalGamma extends Gamma {
  count: number;
}

/** A Gaussian has `precision`, a Beta `alpha` and `beta`, one category of a Dirichlet `alpha` and `total`. */
export type Belief =
  | { mean: number; variance: number; precision: number }
  | { mean: number; variance: number; alpha: number; beta: number }
  | { mean: number; variance: number; alpha: number; total: number }
  | Gamma
  | NormalGamma
  | { value: Json };

export interface Property {
  name: string;
  belief: Belief;
  /** What it was in the stage's parent, if that differs. */
  before?: Belief;
  /** What to ask `/explain` for its story in the last stage. */
  question?: string;
}

/** Against the stage's parent. What is `removed` has the beliefs that it had there. */
export type Change = "added" | "changed" | "removed";

export interface GraphNode {
  /** Unique, and the same in every stage. */
  key: string;
  /** What path queries call it. */
  name: string;
  label: string;
  properties: Property[];
  change?: Change;
  /** How many of its edges are left out. */
  hidden_edges: number;
}

export interface GraphEdge {
  key: string;
  /** Its type, or its id in a network. */
  name: string;
  /** The keys of its ends. */
  source: string;
  target: string;
  /** Whether it is there. In a network that is a plain `value`, its probability. */
  existence: Property;
  properties: Property[];
  change?: Change;
}

/** All of a small graph, or else a neighbourhood of at most 150 nodes and 600 edges. */
export interface GraphView {
  nodes: GraphNode[];
  edges: GraphEdge[];
  total_nodes: number;
  total_edges: number;
  /** Nodes and edges of the whole graph. */
  changes: Record<Change, number>;
}

/** A range of the first file's text, in UTF-16 units. */
export interface Range {
  from: number;
  to: number;
}

export interface Edit extends Range {
  insert: string;
}

/** A piece of the syntax tree. The structured editor changes it by editing the text, so all else stays as written. */
export interface Part extends Range {
  /**
   * `schema`, `model`, `evidence`, `rule` or `flow` at the top; below, `node`, `attribute`, `where`, `metric` and so
   * on.
   */
  kind: string;
  fields: Field[];
  parts: Part[];
  removal?: Edit;
  additions: Addition[];
}

export interface Field extends Range {
  /** `name`, `on`, `type`, `value` and so on. */
  name: string;
  /** Likely values. Others may be typed. */
  choices?: string[];
}

export interface Addition extends Edit {
  label: string;
}

export interface Structure {
  /** False while the text has syntax errors. `parts` is then what still parses. */
  is_whole: boolean;
  parts: Part[];
  /** New blocks. */
  additions: Addition[];
}

export interface Assistance {
  /** `code` is source text, and `text` is prose in which `code spans` are the only markup. */
  hover?: Range & { notes: { code: string; text: string }[] };
  /**
   * Each replaces the text from `completes_from` to the offset. `kind` is `keyword`, `function`, `variable`, `type`
   * or `property`.
   */
  completions: { label: string; kind: string; detail: string }[];
  completes_from: number;
}

/** For each route, what it takes besides `program`, and what it gives. */
export interface Routes {
  "/check": [Record<string, never>, { ok: boolean; diagnostics: Diagnostic[] }];
  "/format": [Record<string, never>, { files: { name: string; text: string }[] }];
  "/explain": [{ question: string }, Explanation];
  "/workbench/structure": [Record<string, never>, Structure];
  "/workbench/assist": [{ offset: number }, Assistance];
  "/workbench/overview": [Record<string, never>, Overview];
  /** A query, with or without its `?`, an expression of a metric, or a path query. Tables stop at 200 rows. */
  "/workbench/ask": [{ query: string }, Answer & { warnings: Diagnostic[] }];
  /**
   * `focus` has the keys or names of nodes to show first. One that is unknown is refused. With none, changes come
   * first.
   */
  "/workbench/graph": [{ stage: number; focus: string[] }, GraphView];
}
