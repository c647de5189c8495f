// A node among its neighbours, in layers by rank.

import { html } from "../report/elements.js";
import { counted, whole } from "../report/words.js";
import { band, directionOf, layerDrawing, legend, pill } from "./layer_drawing.js";
import { lowestRank, nameOf } from "./node_links.js";
import { button } from "./parts.js";

const MAX_RANGE_RANKS = 6;
const NO_EDGES = { edges: 0, examples: [] };

/** The ranks to draw, the highest first: those with neighbours, and the node's range, or both ends of a long one. */
function ranksOf(node) {
  const ranks = new Set([node.rank, node.rank_max ?? node.rank, ...node.layers.map((layer) => layer.rank)]);
  const lowest = lowestRank(node);
  for (let rank = lowest; rank < Math.min(node.rank_max, lowest + MAX_RANGE_RANKS); rank++) ranks.add(rank);
  return [...ranks].sort((a, b) => b - a);
}

/** `listRank` shows all the neighbours of one rank. */
export function nodePicture(place, node, listRank, signal) {
  const self = html("strong", { class: "pill self", title: nameOf(node) }, nameOf(node));
  const arrows = [];
  const few = node.layers.length > 6 || innerWidth < 600 ? 2 : 3;

  function layerOf(rank) {
    const layer = node.layers.find((each) => each.rank === rank) ?? { in: NO_EDGES, out: NO_EDGES };
    const shown = [layer.in, layer.out].flatMap((edges) => edges.examples.slice(0, few));
    const pills = new Map(shown.map((each) => [each.id, pill(place, each)]));
    const before = arrows.length;
    for (const { id, weight } of layer.in.examples.filter((each) => pills.has(each.id))) {
      arrows.push({ from: pills.get(id), to: self, weight, kind: directionOf(rank, node.rank) });
    }
    for (const { id, weight } of layer.out.examples.filter((each) => pills.has(each.id))) {
      arrows.push({ from: self, to: pills.get(id), weight, kind: directionOf(node.rank, rank) });
    }
    const contents = [...pills.values()];
    if (rank === node.rank) contents.splice(Math.ceil(contents.length / 2), 0, self);
    const counts = ["in", "out"].map((way) => layer[way].edges > 0 && `${whole(layer[way].edges)} ${way}`);
    const text = counts.filter(Boolean).join(", ");
    const isWhole = arrows.length - before === layer.in.edges + layer.out.edges;
    const attributes = { class: "link", title: `List all neighbours of rank ${rank}` };
    const title = [html("b", {}, `Rank ${rank}`), isWhole ? text : button(text, () => listRank(rank), attributes)];
    const isOpen = rank >= lowestRank(node) && rank <= (node.rank_max ?? node.rank);
    return band(title, html("div", { class: "pills" }, contents), isOpen ? "open" : "");
  }

  const bands = ranksOf(node).map(layerOf);
  const { above, level, below } = node.edges;
  const totals = { upward: below.in + above.out, within: level.in + level.out, backward: above.in + below.out };
  const leftOut = node.layer_count - node.layers.length;
  const notes = [
    node.rank_max > lowestRank(node) && "The tinted ranks are those that it could have.",
    arrows.length < totals.upward + totals.within + totals.backward && "A few neighbours of each rank are drawn.",
    leftOut > 0 && `The neighbours in ${counted(leftOut, "more distant rank")} are in the list.`,
  ];
  return [
    layerDrawing(bands, arrows, signal),
    legend((kind) => totals[kind]),
    html("p", { class: "note" }, notes.filter(Boolean).join(" ")),
  ];
}
