// The members of a class, the best first, with more on request.

import { html, table } from "../report/elements.js";
import { whole } from "../report/words.js";
import { datasetRoute, getPage } from "./api.js";
import { lowestRank } from "./node_links.js";
import { button } from "./parts.js";
import { link, within } from "./places.js";

const INITIAL_COUNT = 10;
const PAGE_SIZE = 100;

const signed = new Intl.NumberFormat("en-US", {
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
  signDisplay: "negative",
}).format;

function heading(path, order, sorted) {
  if (!path) return order === "score" ? "Nodes by score" : "Nodes from the top down";
  if (!sorted) return "Members";
  return order === "score" ? "Members by score" : "Members, the most linked-to first";
}

function caveat(path, order) {
  const first = order === "score" ? "three with the highest scores" : "three most linked-to";
  return `${path ? "This class is" : "Some classes are"} too large to sort here: the ${first} come first, and the ` +
    "others in the database’s order.";
}

function memberTable(place, members) {
  const has = (key) => members.some((member) => member[key] !== null);
  const isShared = (name) => members.filter((member) => member.name === name).length > 1;
  const node = ({ id, name }) => [
    link(within(place, "node", { id }), name === null ? {} : { title: `id ${id}` }, name ?? String(id)),
    name !== null && isShared(name) && html("span", { class: "note" }, ` id ${id}`),
  ];
  const range = (node) => (node.rank_max > lowestRank(node) ? `${lowestRank(node)}–${node.rank_max}` : "pinned");
  const rangeHelp = "The ranks that it could have in an equally good ranking. A pinned node has only one.";
  const columns = [
    ["node", (member) => html("td", { class: "node" }, node(member))],
    has("incoming") && ["edges in", ({ incoming }) => (incoming === null ? "" : whole(incoming))],
    has("rank_max") && [html("th", { title: rangeHelp }, "range"), range],
    has("score") && ["score", ({ score }) => (score === null ? "" : signed(score))],
    ["class", (member) => link(within(place, "tiers", { class: member.class }), {}, member.class)],
  ].filter(Boolean);
  return table(
    columns.map(([title]) => title),
    members.map((member) => columns.map(([, cell]) => cell(member))),
  );
}

export async function memberList(place, signal) {
  const [title, list, status] = [html("h3"), html("div", { id: "members", class: "scroller" }), html("span")];
  const note = html("p", { class: "note", hidden: "" });
  const members = [];
  let offset = 0;

  async function add(limit) {
    const parameters = { run: place.run, class: place.class, offset, limit };
    const { items, total } = await getPage(datasetRoute(place.dataset, "members"), parameters, signal);
    members.push(...items.members);
    offset += limit;
    title.textContent = heading(place.class, items.order, items.sorted);
    note.textContent = caveat(place.class, items.order);
    note.hidden &&= items.sorted;
    list.replaceChildren(memberTable(place, members));
    status.textContent = offset < total ? `${whole(members.length)} of ${whole(total)}. ` : "";
    more.hidden = offset >= total;
  }
  async function showMore() {
    const known = members.length;
    await add(PAGE_SIZE);
    if (more.hidden) list.querySelectorAll("td.node a")[known]?.focus();
  }
  const more = button("Show more", showMore, { class: "link" });

  await add(INITIAL_COUNT);
  return html("section", {}, title, note, list, html("p", { class: "note" }, status, more));
}
