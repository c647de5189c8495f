// The side panel: the facts and flows of one class or of the whole graph, and links to other classes.

import { html } from "../report/elements.js";
import { classFlowTable, levelFlowTable } from "../report/flow_tables.js";
import { ROOT, childPath, indexAmongSiblings, parentPath } from "../report/paths.js";
import { link, within } from "./places.js";

export const classPlace = (place, path) => within(place, "tiers", { class: path });

const className = (path) => (path ? `Class ${path}` : "The whole graph");

/** The links from the whole graph down to the open class. */
export function breadcrumbs(place) {
  const paths = [place.class];
  while (paths[0] !== ROOT) paths.unshift(parentPath(paths[0]));
  const step = (path) =>
    path === place.class
      ? html("li", { "aria-current": "location" }, className(path))
      : html("li", {}, link(classPlace(place, path), {}, className(path)));
  return html("nav", { id: "trail", "aria-label": "The way back up" }, html("ol", {}, paths.map(step)));
}

function steps(place, siblings) {
  const step = (by, arrow, text) => {
    const index = indexAmongSiblings(place.class) + by;
    if (index < 0 || index >= siblings) return html("span", { class: "button", "aria-hidden": true }, arrow);
    const sibling = classPlace(place, childPath(parentPath(place.class), index));
    return link(sibling, { class: "button", "aria-label": text, title: text }, arrow);
  };
  const arrows = [step(1, "↑", "The class above"), step(-1, "↓", "The class below")];
  return html("nav", { id: "steps", "aria-label": "Other classes" }, arrows);
}

function flows(path, { level, flows }) {
  if (path === ROOT) return levelFlowTable(level);
  return classFlowTable({ parent: parentPath(path) }, (direction) => flows[direction]);
}

/** `next` says how to get inside a class that is not drilled yet. */
export function classPanel(place, shown, next, members) {
  const name = html("h2", { id: "class-name" }, className(place.class));
  return html(
    "section",
    { id: "panel", "aria-labelledby": "class-name" },
    html("div", { class: "heading" }, name, place.class && steps(place, shown.siblings)),
    html("p", { id: "class-facts" }, shown.facts),
    next,
    html("section", { id: "class-flows" }, flows(place.class, shown)),
    members,
  );
}
