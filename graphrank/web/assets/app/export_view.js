// A run as files: one click for each format.

import { html } from "../report/elements.js";
import { counted } from "../report/words.js";
import { datasetRoute, download, get, service } from "./api.js";
import { button, field, menu } from "./parts.js";
import { addressOf, link, navigate, within } from "./places.js";
import { card, heading, note, runTitle } from "./tool_parts.js";

// A format that is not listed goes by its extension.
const FORMATS = {
  csv: ["CSV", "For any spreadsheet or program"],
  tsv: ["TSV", "The same, with tabs"],
  xlsx: ["Excel", "A workbook with one sheet"],
  json: ["JSON", "An object for each node"],
  parquet: ["Parquet", "For pandas, R and DuckDB"],
  graphml: ["GraphML", "For yEd, Cytoscape and igraph"],
  gexf: ["GEXF", "For Gephi"],
  dot: ["DOT", "For Graphviz"],
  "node-link.json": ["Node-link JSON", "For NetworkX and D3"],
  html: ["Page", "To explore, send and open offline"],
  png: ["PNG", "Its picture, for slides"],
  svg: ["SVG", "Its picture, to edit"],
  pdf: ["PDF", "Its picture, for print"],
};
const SAME_AS_ANOTHER = ["gv"];

function classMenu(place, summary) {
  const top = summary.sizes.map((size, index) => [`${index + 1}`, `Class ${index + 1}: ${counted(size, "node")}`]);
  const deeper = place.class?.includes(".") ? [[place.class, `Class ${place.class}`]] : [];
  const select = menu([["", "The whole network"], ...deeper, ...top.reverse()], place.class);
  select.addEventListener("change", () => {
    history.replaceState(null, "", addressOf(within(place, "export", { class: select.value })));
  });
  return select;
}

export async function exportView(place, signal) {
  const [exports, summary] = await Promise.all([
    get("/exports", {}, signal),
    get(datasetRoute(place.dataset), { run: place.run }, signal),
  ]);
  if (summary.sizes === undefined) {
    if (summary.runs.length > 0) return navigate({ ...place, run: summary.runs[0] }, { replace: true });
    const rank = !service.read_only && link(within(place, "rank"), { class: "button primary" }, "Rank it");
    return [heading(`Export ${place.dataset}`, "This dataset is not ranked yet."), html("p", {}, rank)];
  }
  const part = classMenu(place, summary);
  const offer = (route) => (format) => {
    const [name, use] = FORMATS[format] ?? [format, ""];
    const parameters = () => ({ run: place.run, format, class: route === "export" ? part.value : null });
    const save = () => download("GET", datasetRoute(place.dataset, route), { parameters: parameters() });
    return button([html("b", {}, name), " ", html("span", { class: "note" }, use)], save, { class: "format" });
  };
  const offers = (wholeGraph) =>
    exports
      .filter((each) => each.whole_graph === wholeGraph && !SAME_AS_ANOTHER.includes(each.format))
      .map((each) => offer("export")(each.format));
  return [
    heading(`Export ${runTitle(place.dataset, place.run)}`, "Choose a format, and the file is saved."),
    card(null, html("div", { class: "choices" }, field("What the tables and networks hold", part))),
    html(
      "div",
      { class: "formats" },
      card("A table of the ranks", note("A row for each node."), offers(false)),
      card("The network with its ranks", note("Nodes and edges, to draw in another program."), offers(true)),
      card("The report", note("Always of the whole network."), ["html", "png", "svg", "pdf"].map(offer("report"))),
    ),
  ];
}
