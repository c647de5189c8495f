// The search box in the bar: a combobox that finds a node of the open dataset by its name or id.

import { html, onKeys } from "../report/elements.js";
import { counted } from "../report/words.js";
import { datasetRoute, get, getPage } from "./api.js";
import { nameOf, nodePlace } from "./node_links.js";
import { navigate } from "./places.js";

const MATCHES_SHOWN = 8;
const DEBOUNCE_MILLISECONDS = 120;

const box = html("input", {
  type: "text",
  role: "combobox",
  placeholder: "Find a node by name or id",
  maxlength: 1000,
  autocomplete: "off",
  spellcheck: false,
  "aria-label": "Find a node by name or id",
  "aria-autocomplete": "list",
  "aria-controls": "finder-matches",
  "aria-expanded": false,
  "aria-keyshortcuts": "/",
});
const list = html("ul", { id: "finder-matches", role: "listbox", "aria-label": "Matching nodes" });
const status = html("p", { class: "note", role: "status" });
const popup = html("div", { class: "popup", hidden: "" }, list, status);

let place, isRanked, controller, pendingSearch;
let [matches, active] = [[], 0];

export function showFinder(container, newPlace) {
  [place, isRanked] = [newPlace, false];
  box.value = "";
  close();
  if (!place.dataset) container.replaceChildren();
  else if (!box.isConnected) container.append(box, html("kbd", { "aria-hidden": true }, "/"), popup);
}

function close() {
  controller?.abort();
  show([], "");
}

function show(nodes, message) {
  matches = nodes;
  list.replaceChildren(...nodes.map(option));
  status.textContent = message;
  popup.hidden = !message;
  box.ariaExpanded = String(nodes.length > 0);
  activate(0);
}

function option(node, index) {
  const rankText = node.rank === null ? "not ranked yet" : `rank ${node.rank}`;
  const element = html(
    "li",
    { id: `finder-match-${index}`, role: "option", "aria-disabled": node.rank === null },
    html("span", { class: "node" }, nameOf(node)),
    html("span", { class: "note" }, node.name === null ? rankText : `id ${node.id} · ${rankText}`),
  );
  element.addEventListener("click", () => open(node));
  return element;
}

function activate(index) {
  active = (index + matches.length) % (matches.length || 1);
  [...list.children].forEach((each, position) => (each.ariaSelected = String(position === active)));
  if (matches.length > 0) box.setAttribute("aria-activedescendant", list.children[active].id);
  else box.removeAttribute("aria-activedescendant");
}

function open(node) {
  if (node && node.rank !== null) navigate(nodePlace(place, node.id));
}

async function fetchMatches(text, signal) {
  const isOpen = (run) => run.name === place.run;
  isRanked ||= (await get("/runs", { dataset: place.dataset, limit: 1000 }, signal)).some(isOpen);
  if (!isRanked) return [[], "Rank this network first. Then its nodes can be found."];
  const parameters = { q: text, run: place.run, limit: MATCHES_SHOWN };
  const { items, total } = await getPage(datasetRoute(place.dataset, "nodes"), parameters, signal);
  if (total === 0) return [[], "No node matches."];
  return [items, `${total > items.length ? `The first ${items.length} of ` : ""}${counted(total, "node")}.`];
}

async function search() {
  if (box.value.trim() === "") return close();
  controller?.abort();
  const { signal } = (controller = new AbortController());
  await new Promise((resolve) => setTimeout(resolve, DEBOUNCE_MILLISECONDS));
  if (signal.aborted) return;
  if (popup.hidden) show([], "Searching…");
  const result = await fetchMatches(box.value, signal).catch((error) => [[], error.message]);
  if (!signal.aborted) show(...result);
}

const ask = () => (pendingSearch = search());
const step = (by) => (popup.hidden ? ask() : activate(active + by));

box.addEventListener("input", ask);
box.addEventListener("focus", ask);
// The first search of a large graph has to read its names, which can begin before anything is typed.
box.addEventListener("focus", () => box.value || fetchMatches("").catch(() => {}));
box.addEventListener("blur", close);
popup.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus, and so its list
onKeys(box, {
  ArrowDown: () => step(1),
  ArrowUp: () => step(-1),
  Enter: () => (controller?.signal.aborted !== false ? ask() : pendingSearch).then(() => open(matches[active])),
  Escape() {
    if (popup.hidden) box.value = "";
    close();
  },
});
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.closest?.("input, textarea, select");
  if (event.key !== "/" || isTyping || event.ctrlKey || event.metaKey || !box.isConnected) return;
  event.preventDefault();
  box.focus();
});
