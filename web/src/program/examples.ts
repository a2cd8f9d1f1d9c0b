import access from "../../../examples/access.mg?raw";
import backbone from "../../../examples/backbone.pgraph?raw";
import billOfMaterials from "../../../examples/bill_of_materials.mg?raw";
import externalGraph from "../../../examples/external_graph.mg?raw";
import ferries from "../../../examples/ferries.mg?raw";
import fraud from "../../../examples/fraud.bg?raw";
import librariesUrl from "../../../examples/libraries/libraries.db?inline";
import orders from "../../../examples/orders.csv?raw";
import pagerank from "../../../examples/pagerank.mg?raw";
import program from "../../../examples/program.bg?raw";
import ratings from "../../../examples/ratings.csv?raw";
import routing from "../../../examples/routing.mg?raw";
import type { Source } from "./source";

export interface Example extends Source {
  title: string;
  /** Queries to try on it. */
  suggestions: string[];
}

export const FIRST_EXAMPLE: Example = {
  title: "Supply chain",
  name: "program.bg",
  text: program,
  data: [{ name: "orders.csv", text: orders }],
  suggestions: [
    "MAXPATH FROM Claypit TO Factory",
    'dependable(From, Site["Factory"])?',
    'why Site["Factory"].risk',
    "INTERVAL 0.95 ( REACHABILITY FROM Mine TO Factory )",
  ],
};

export const EXAMPLES: Example[] = [
  FIRST_EXAMPLE,
  {
    title: "Backbone",
    name: "backbone.pgraph",
    text: backbone,
    data: [],
    suggestions: ["TOPK FROM east TO office K 3", "REACHABILITY FROM west TO office"],
  },
  {
    title: "Ferries",
    name: "ferries.mg",
    text: ferries,
    data: [],
    suggestions: ['why fastest("Seal Bay", Minutes)', 'why not cut_off("Harbour")'],
  },
  {
    title: "Access",
    name: "access.mg",
    text: access,
    data: [],
    suggestions: ["allowed(/noor, Action, Record)?", 'why not allowed(/noor, /read, "chart 17")'],
  },
  {
    title: "Routing",
    name: "routing.mg",
    text: routing,
    data: [],
    suggestions: ['route("Where is my parcel?", Desk, Confidence)?'],
  },
  {
    title: "PageRank",
    name: "pagerank.mg",
    text: pagerank,
    data: [],
    suggestions: ["why rank(/blog, Score)"],
  },
  {
    title: "Parts",
    name: "bill_of_materials.mg",
    text: billOfMaterials,
    data: [],
    suggestions: ["why cost(/wheel, Cost)"],
  },
  {
    title: "Fraud",
    name: "fraud.bg",
    text: fraud,
    data: [{ name: "ratings.csv", text: ratings }],
    suggestions: ["why cheats(0, 77)"],
  },
  {
    title: "Libraries",
    name: "external_graph.mg",
    text: externalGraph,
    data: [{ name: "libraries/libraries.db", base64: librariesUrl.slice(librariesUrl.indexOf(",") + 1) }],
    suggestions: ['van("Alder", To, Days)?', "why hub(Library, Routes)"],
  },
];
