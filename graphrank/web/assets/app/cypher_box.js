// The box under every view in which a named query or Cypher is run. It is built once, and keeps what was typed.

import { html } from "../report/elements.js";
import { download, get, json, send } from "./api.js";
import { button, errorBox, field, menu } from "./parts.js";
import { parameterFields } from "./query_parameters.js";
import { queryTable } from "./query_table.js";

const [CUSTOM_QUERY, VIEW_QUERY] = ["", "this view"]; // in the menu; no query has such a name
const EXAMPLE = "MATCH (d:GraphRankDataset) RETURN d.name, d.nodes, d.edges";

const text = html("textarea", { id: "cypher", spellcheck: false, autocapitalize: "off", placeholder: EXAMPLE });
const choice = html("select", { id: "query-choice" });
const datasetField = html("div", { hidden: "" });
const parameters = parameterFields();
const errorArea = html("div", { hidden: "" });
const answer = html("div", { id: "query-answer", class: "stack", hidden: "" });
const runButton = button("Run", run, { id: "run-query", class: "primary" });
const box = html(
  "details",
  { class: "card" },
  html("summary", {}, "Ask a question", html("span", { class: "note" }, "with a ready query, or in Cypher")),
  html(
    "div",
    { class: "stack" },
    html("div", { class: "choices" }, field("Question", choice), datasetField),
    field("Cypher, or the name of a query", text),
    parameters.element,
    errorArea,
    html("div", { class: "row" }, runButton, html("span", { class: "note" }, "Or Ctrl+Enter. Queries only read.")),
    answer,
  ),
);

let place, offered;
let named = [];
let isEdited = false; // a view never replaces a query that the user has edited

const namedQuery = () => named.find((each) => each.name === text.value.trim());

function show(container, ...children) {
  container.replaceChildren(...children);
  container.hidden = children.length === 0;
}

function showChoices() {
  const choices = [
    ...(offered ? [[VIEW_QUERY, "The query behind this view"]] : []),
    ...named.map((each) => [each.name, `${each.name}: ${each.description}`]),
    [CUSTOM_QUERY, "Your own Cypher"],
  ];
  choice.replaceChildren(...menu(choices).options);
  choice.value = text.value === offered?.text && !isEdited ? VIEW_QUERY : (namedQuery()?.name ?? CUSTOM_QUERY);
  parameters.showFor(text.value, namedQuery());
}

function setQuery(query) {
  text.value = query.text;
  text.rows = Math.min(12, query.text.split("\n").length + 1);
  parameters.reset(query.parameters ?? {});
  show(errorArea);
  showChoices();
}

/** Fetch the choices, once the box is open. Where the place names no dataset, they include the datasets. */
async function prepare() {
  if (!box.open) return;
  try {
    if (named.length === 0) named = await get("/queries");
    showChoices();
    const ranked = place.dataset ? [] : (await get("/datasets", { limit: 1000 })).filter((each) => each.runs.length);
    const datasets = menu(ranked.map((each) => each.name), datasetField.querySelector("select")?.value);
    show(datasetField, ...(ranked.length && !place.dataset ? [field("Dataset", datasets)] : []));
  } catch (error) {
    show(errorArea, errorBox(error));
  }
}

async function run() {
  if (!text.value.trim()) setQuery({ text: EXAMPLE });
  if (!parameters.areComplete()) return;
  const dataset = place.dataset ?? datasetField.querySelector("select")?.value;
  const body = { text: text.value, parameters: parameters.values(), dataset, run: place.run };
  const query = namedQuery();
  show(errorArea);
  try {
    const response = await send("POST", "/query/table", { body });
    const save = button("Download CSV", () => download("POST", "/query/csv", { body }));
    const [cut, stale] = ["X-Truncated", "X-Stale"].map((name) => response.headers.get(name));
    const result = { ...(await json(response)), cut, stale };
    show(answer, ...queryTable(result, query, body, save));
  } catch (error) {
    show(answer);
    show(errorArea, errorBox(error));
  }
}

box.addEventListener("toggle", prepare);
box.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.target.matches("input"))) return;
  event.preventDefault();
  runButton.click();
});
parameters.element.addEventListener("input", () => (isEdited = true));
text.addEventListener("input", () => {
  isEdited = text.value !== "";
  showChoices();
});
choice.addEventListener("change", () => {
  isEdited = choice.value !== VIEW_QUERY;
  setQuery(isEdited ? { text: choice.value, parameters: { class: place.class, id: place.id } } : offered);
});

export function showCypherBox(container, shownPlace) {
  if (place?.dataset !== shownPlace.dataset || place?.run !== shownPlace.run) show(answer);
  [place, offered] = [shownPlace, undefined];
  if (!box.isConnected) container.append(box);
  if (isEdited) showChoices();
  else setQuery({ text: "" });
  prepare();
}

/** Offer the query behind the present view: { text, parameters }. */
export function offerQuery(query) {
  offered = query;
  if (isEdited) showChoices();
  else setQuery(query);
}
