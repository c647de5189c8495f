// All the neighbours of a node, a page at a time.

import { html, table } from "../report/elements.js";
import { amount, counted, whole } from "../report/words.js";
import { datasetRoute, getPage } from "./api.js";
import { nodeLink } from "./node_links.js";
import { button, field, menu, notify } from "./parts.js";

const PAGE = 10;

/** The card as `element`, which fills itself, and `listRank`, which narrows it to one rank. */
export function neighbourList(place, node, signal) {
  const ranks = menu([["", "All"], ...node.layers.map(({ rank, position }) => [rank, `${rank} (${position})`])], "");
  const [rows, status] = [html("div"), html("span", { class: "note", role: "status" })];
  let [offset, total, latest] = [0, 0, null];
  const turnPage = (by) => offset + by >= 0 && offset + by < total && show(offset + by);
  const buttons = [button("Previous", () => turnPage(-PAGE)), button("Next", () => turnPage(PAGE))];
  const steps = html("span", { class: "row" }, buttons);
  const weightText = (weight) => (weight === null ? "" : node.weighted ? amount(weight) : "✓");

  async function show(start) {
    const parameters = { run: place.run, rank: ranks.value, offset: start, limit: PAGE };
    const request = (latest = getPage(datasetRoute(place.dataset, "nodes", node.id, "neighbours"), parameters, signal));
    const page = await request;
    if (request !== latest) return;
    [offset, total] = [start, page.total];
    const cells = (each) => [nodeLink(place, each), each.rank, weightText(each.weight_in), weightText(each.weight_out)];
    rows.replaceChildren(table(["Neighbour", "Rank", "Edge in", "Edge out"], page.items.map(cells)));
    steps.hidden = total <= PAGE;
    const part = steps.hidden ? "" : `${whole(offset + 1)} to ${whole(offset + page.items.length)} of `;
    status.textContent = part + counted(total, "neighbour");
  }

  function listRank(rank) {
    ranks.value = rank;
    ranks.focus();
    return show(0);
  }

  ranks.addEventListener("change", () => show(0).catch(notify));
  show(0).catch(notify);
  const heading = html("div", { class: "heading" }, html("h2", {}, "All its neighbours"), field("Rank", ranks));
  const foot = html("div", { class: "heading" }, status, steps);
  return { element: html("section", { class: "card", id: "neighbours" }, heading, rows, foot), listRank };
}
