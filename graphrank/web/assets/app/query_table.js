// The answer to a query, as a table.

import { html, range, table } from "../report/elements.js";
import { counted, precise, whole } from "../report/words.js";
import { link, within } from "./places.js";

const MAX_ROWS = 500;
const MAX_CELL_LENGTH = 300;
const NODE_COLUMNS = ["id", "source", "target"]; // of the named queries
const STALE_WARNINGS = {
  true: "This ranking is outdated: the graph has changed since it was ranked.",
  null: "The graph is being checked for changes since it was ranked. Ask again in a moment.",
};

function cellText(value) {
  if (typeof value === "number") return Number.isInteger(value) || Math.abs(value) >= 1e3 ? `${value}` : precise(value);
  const text = typeof value === "string" ? value : value === null ? "" : JSON.stringify(value);
  return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text;
}

/** `query` describes a named query, if it was one, and `place` has the dataset and run that it was asked of. */
export function queryTable({ columns, rows, cut, stale }, query, place, saveButton) {
  const status = (...words) => html("p", { role: "status" }, words.filter(Boolean).join(" "));
  const outdated = stale && html("p", { class: "warning" }, STALE_WARNINGS[stale]);
  if (rows.length === 0) return [status("No rows.", query?.no_rows?.replaceAll("`", "")), outdated].filter(Boolean);

  const shown = rows.slice(0, MAX_ROWS);
  const kept = range(columns.length).filter((index) => !query || rows.some((row) => row[index] !== null));
  const isText = columns.map((_, index) => shown.some((row) => row[index] !== null && typeof row[index] !== "number"));
  const cell = (tag, index, content) => html(tag, isText[index] ? { class: "node" } : {}, content);
  const content = (value, name) =>
    query && place.dataset && NODE_COLUMNS.includes(name)
      ? link(within(place, "node", { id: value }), {}, cellText(value))
      : cellText(value);
  const grid = table(
    kept.map((index) => cell("th", index, columns[index])),
    shown.map((row) => kept.map((index) => cell("td", index, content(row[index], columns[index])))),
  );

  const more = rows.length > shown.length && `The table shows the first ${whole(MAX_ROWS)}.`;
  const warning = `The answer was cut at the limit on ${cut}, and so is its download. Ask for less to get the rest.`;
  return [
    html("div", { class: "heading" }, status(`${counted(rows.length, "row")}.`, more), saveButton),
    outdated,
    cut && html("p", { class: "warning" }, warning),
    html("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": "The answer" }, grid),
  ].filter(Boolean);
}
