// One node: where it stands, and why.

import { html, table } from "../report/elements.js";
import { amount, counted } from "../report/words.js";
import { datasetRoute, get } from "./api.js";
import { offerQuery } from "./cypher_box.js";
import { neighbourList } from "./neighbour_list.js";
import { lowestRank, nameOf, nodeLink } from "./node_links.js";
import { nodePicture } from "./node_picture.js";
import { reasons, scoreText } from "./node_reasons.js";
import { link, within } from "./places.js";
import { rankAgainButton } from "./rank_again.js";

const card = (id, title, contents) => html("section", { id, class: "card" }, html("h2", {}, title), contents);

const lastChecked = ({ checked_at: time }) =>
  `The graph was last checked for changes ${time ? `at ${time}` : "as it was ranked"}. A new check is under way.`;

function heading(place, node) {
  const figure = (name, value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  const verdict = [
    node.name === null ? "A node" : `The node ${node.id}`,
    [" of ", link(within(place, "tiers"), {}, place.dataset)],
    [", in ", link(within(place, "tiers", { class: node.class }), {}, `class ${node.class}`), "."],
  ];
  const range = node.rank_max > lowestRank(node) ? `${lowestRank(node)} to ${node.rank_max}` : `only ${node.rank}`;
  const figures = [
    figure("rank, from the bottom", `${node.rank} of ${node.classes}`),
    node.rank_max !== null && figure("optimal ranks", range),
    node.score !== null && figure("score", scoreText(node.score)),
    !node.stale && figure("agony", amount(node.backward.agony)),
  ];
  const title = html("div", {}, html("h1", {}, nameOf(node)), html("p", { id: "verdict" }, verdict));
  return html("header", {}, title, html("dl", { id: "figures" }, figures));
}

function backwardEdges(place, node) {
  const { edges, agony, costliest } = node.backward;
  if (edges === 0) return html("p", {}, "None: every edge of this node points up.");
  const row = (edge) => {
    const [way, end] = edge.source === node.id ? ["to ", "target"] : ["from ", "source"];
    const other = nodeLink(place, { id: edge[end], name: edge[`${end}_name`] });
    const weight = node.weighted ? [amount(edge.weight)] : [];
    return [[way, other], `${edge.source_rank} → ${edge.target_rank}`, ...weight, amount(edge.agony)];
  };
  const sum = `${counted(edges, "edge")} ${edges === 1 ? "does" : "do"} not point up, at a cost of ${amount(agony)}.`;
  const cut = edges > costliest.length ? ` These are the ${costliest.length} costliest.` : "";
  const headings = ["Edge", "Ranks", ...(node.weighted ? ["Weight"] : []), "Agony"];
  return [html("p", { class: "note" }, sum + cut), table(headings, costliest.map(row))];
}

export async function nodeView(place, signal) {
  if (!place.id) throw new Error("This address names no node. Search for one.");
  const node = await get(datasetRoute(place.dataset, "nodes", place.id), { run: place.run }, signal);
  offerQuery({ text: "node", parameters: { id: String(node.id) } });
  if (node.stale) {
    const outdated = "This ranking is outdated: the graph has changed since, so its edges no longer explain the ranks.";
    return [heading(place, node), html("div", { class: "warning row" }, outdated, rankAgainButton(place))];
  }
  const list = node.layer_count > 0 && neighbourList(place, node, signal);
  const why = card("why", "Why it stands here", reasons(place, node));
  const among = card("among", "Among its neighbours", nodePicture(place, node, list.listRank, signal));
  return [
    heading(place, node),
    node.stale === null && html("p", { class: "note" }, lastChecked(node)),
    html(
      "div",
      { id: "node-view" },
      html("div", { class: "stack" }, why, card("backward-edges", "Backward edges", backwardEdges(place, node))),
      html("div", { class: "stack" }, among, list.element),
    ),
  ];
}
