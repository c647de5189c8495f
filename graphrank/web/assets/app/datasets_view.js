// The datasets, with their figures and runs.

import { html } from "../report/elements.js";
import { counted } from "../report/words.js";
import { getAllPages, service } from "./api.js";
import { DEFAULT_RUN, link } from "./places.js";

export const isReady = ({ state }) => state === "ready";

const badge = (text) => html("span", { class: "badge" }, text);

/** Two decimals, which read as 0 or 1 only where the hierarchy is. */
function hierarchyText(hierarchy) {
  if (hierarchy >= 0.995 && hierarchy < 1) return ">0.99";
  return hierarchy > 0 && hierarchy < 0.005 ? "<0.01" : hierarchy.toFixed(2);
}

function hierarchyMeter(hierarchy) {
  const level = html("span");
  level.style.width = `${100 * Math.max(hierarchy, 0)}%`;
  return [html("span", { class: "meter" }, level), html("span", {}, `hierarchy ${hierarchyText(hierarchy)}`)];
}

function runLine(dataset, run) {
  const place = { view: "tiers", dataset: dataset.name, run: run.name };
  const extent = run.nodes < dataset.nodes ? ` of ${counted(run.nodes, "node")}` : "";
  return html(
    "li",
    {},
    link(place, { class: "run-name" }, run.name === DEFAULT_RUN ? "default run" : `run ${run.name}`),
    run.stale && badge("outdated"),
    run.stale === null && badge("being checked"),
    isReady(run)
      ? [
          html("span", { class: "run-classes" }, counted(run.classes, "class"), extent),
          typeof run.hierarchy === "number" && hierarchyMeter(run.hierarchy),
        ]
      : badge("incomplete"),
  );
}

function runList(dataset, runs) {
  if (!isReady(dataset)) {
    return html("p", { class: "note" }, `A command is at work on it (${dataset.state}), or was interrupted.`);
  }
  if (runs.length > 0) {
    return html("ul", { class: "runs", "aria-label": "Runs" }, runs.map((run) => runLine(dataset, run)));
  }
  const rank = !service.read_only && link({ view: "rank", dataset: dataset.name }, { class: "button" }, "Rank it");
  return html("p", { class: "row" }, html("span", { class: "note" }, "Not ranked yet."), rank);
}

function datasetCard(dataset, runs) {
  const { name, nodes, edges, weighted, attached } = dataset;
  const view = runs.length > 0 || service.read_only ? "tiers" : "rank";
  const title = isReady(dataset)
    ? link({ view, dataset: name, run: (runs.find(isReady) ?? runs[0])?.name }, {}, name)
    : [name, " ", badge("incomplete")];
  const extent = `${counted(nodes, "node")}, ${counted(edges, weighted ? "weighted edge" : "edge")}`;
  return html(
    "li",
    { class: "card dataset" },
    html("div", {}, html("h2", {}, title), html("p", { class: "note" }, extent, attached && ", attached")),
    runList(dataset, runs),
  );
}

function welcome() {
  return html(
    "div",
    { class: "card welcome" },
    html("h1", {}, "Find the hierarchy in a network"),
    html(
      "p",
      {},
      "Give graphrank a list of who follows, cites, beats or hires whom. It sorts the nodes into tiers, so that " +
        "the edges point up as far as they can, and says how strong that order is.",
    ),
    service.read_only
      ? html("p", { class: "note" }, "There are no datasets yet, and this service is read-only.")
      : link({ view: "upload" }, { class: "button primary" }, "Add your first network"),
  );
}

export async function datasetsView(place, signal) {
  const [datasets, runs] = await Promise.all(["/datasets", "/runs"].map((route) => getAllPages(route, {}, signal)));
  if (datasets.length === 0) return welcome();
  const runsOf = ({ name }) => runs.filter((run) => run.dataset === name);
  const lead = "Open one to see its tiers. A run is one ranking of it; its hierarchy goes from 0 (no order) to 1.";
  return [
    html(
      "header",
      {},
      html("div", {}, html("h1", {}, "Datasets"), html("p", { id: "verdict" }, lead)),
      !service.read_only && link({ view: "upload" }, { class: "button primary" }, "Add a network"),
    ),
    html("ul", { id: "datasets" }, datasets.map((dataset) => datasetCard(dataset, runsOf(dataset)))),
  ];
}
