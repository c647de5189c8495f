// A node's display name, and links to its view.

import { link, within } from "./places.js";

export const nameOf = (node) => node.name ?? String(node.id);

export const nodePlace = (place, id) => within(place, "node", { id });

export const nodeLink = (place, node, attributes = {}) =>
  link(nodePlace(place, node.id), { class: "node", ...attributes }, nameOf(node));

/** The lower end of a node's range of optimal ranks. */
export const lowestRank = (node) => node.rank_min ?? node.rank;
