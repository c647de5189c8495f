// A small class, or a small graph, node by node. Its layers are the run's ranks, or the class's subclasses.

import { html, range } from "../report/elements.js";
import { datasetRoute, get } from "./api.js";
import { band, directionOf, layerDrawing, legend, pill } from "./layer_drawing.js";

const MANY_EDGES = 40;
const MAX_ORDERING_EDGES = 200;

/** Order each layer so that few edges cross. The shortest edges decide, since long ones make dagre slow. */
async function minimiseCrossings(layers, edges) {
  const { Graph, layout } = await import("../vendor/dagre.js");
  const nodes = layers.flat();
  const graph = new Graph();
  // dagre leaves a rank free between two layers, and adds a root of its own above them.
  const ranker = (inner) => inner.nodes().forEach((key) => (inner.node(key).rank = 2 * (nodes[key]?.layer ?? -1) + 2));
  graph.setGraph({ ranker });
  nodes.forEach((node, key) => graph.setNode(String(key), { width: 1, height: 1 }));
  const span = ({ source, target }) => Math.abs(source.layer - target.layer);
  const shortest = edges.filter((edge) => span(edge) > 0 && span(edge) <= 2).sort((a, b) => span(a) - span(b));
  for (const { source, target } of shortest.slice(0, MAX_ORDERING_EDGES)) {
    const ends = source.layer < target.layer ? [source, target] : [target, source];
    graph.setEdge(...ends.map((node) => String(nodes.indexOf(node))), {});
  }
  layout(graph);
  const x = (node) => graph.node(String(nodes.indexOf(node))).x;
  return layers.map((layer) => layer.toSorted((a, b) => x(a) - x(b)));
}

/** The upward edges that a chain of other upward edges implies. In a dense graph they would hide all the rest. */
function impliedEdges(nodes, edges) {
  const upward = edges.filter(({ source, target }) => source.layer > target.layer);
  const [reached, implied] = [new Map(), new Set()];
  for (const node of nodes) {
    const own = upward.filter((edge) => edge.source === node);
    const beyond = new Set(own.flatMap((edge) => [...reached.get(edge.target)])); // the highest nodes come first
    for (const edge of own) if (beyond.has(edge.target)) implied.add(edge);
    reached.set(node, new Set([...beyond, ...own.map((edge) => edge.target)]));
  }
  return implied;
}

/** Arrange the nodes of one layer in a ring, which leaves the middle free for their edges. */
function ring(pills) {
  const rows = range(1 + Math.floor(pills.length / 2)).map((row) => pills.slice(Math.max(2 * row - 1, 0), 2 * row + 1));
  const elements = rows.map((row, index) => {
    const element = html("div", {}, row);
    element.style.setProperty("--across", Math.sqrt(1 - ((2 * index + 1) / rows.length - 1) ** 2));
    return element;
  });
  return html("div", { class: "ring" }, elements);
}

/** The elements of the drawing, or none if there are too many nodes, or if the edges are newer than the ranks. */
export async function classDrawing(place, signal) {
  const path = place.class ?? "";
  const graph = await get(datasetRoute(place.dataset, "graph"), { run: place.run, class: path }, signal);
  if (!graph.nodes?.length || graph.stale) return [];

  const depth = path ? path.split(".").length + 1 : 1;
  const layerPath = (node) => String(node.class).split(".").slice(0, depth).join(".");
  const paths = [...new Set(graph.nodes.map(layerPath))];
  const layerOf = (node) => paths.indexOf(layerPath(node));
  const nodes = graph.nodes.map((node) => ({ ...node, layer: layerOf(node), pill: pill(place, node) }));
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const edges = graph.edges
    .filter((edge) => edge.source !== edge.target)
    .map((edge) => ({ ...edge, source: byId.get(edge.source), target: byId.get(edge.target) }));

  let layers = paths.map((_, index) => nodes.filter((node) => node.layer === index));
  if (layers.length > 1 && layers.length < nodes.length) layers = await minimiseCrossings(layers, edges);
  const bands = layers.map((layer, index) => {
    const pills = layer.map((node) => node.pill);
    const contents = layers.length === 1 && edges.length > 0 ? ring(pills) : html("div", { class: "pills" }, pills);
    return band(`${path ? "Class" : "Rank"} ${paths[index]}`, contents, layers.length === 1 ? "alone" : "");
  });
  const implied = edges.length > MANY_EDGES ? impliedEdges(layers.flat(), edges) : new Set();
  const arrows = edges.map((edge) => ({
    from: edge.source.pill,
    to: edge.target.pill,
    kind: directionOf(edge.target.layer, edge.source.layer),
    weight: edge.weight,
    isImplied: implied.has(edge),
  }));
  const notes = [
    layers.length === 1 && "These nodes stand level, so their places here mean nothing. ",
    "Point at a node to see its edges, and choose it to see why it stands there.",
    implied.size > 0 && " An upward edge is faint where a chain of others leads to the same node.",
  ];
  return [
    html(
      "section",
      { class: "card", id: "class-drawing" },
      html("h2", {}, path ? `Class ${path}, node by node` : "Node by node"),
      html("p", { class: "note" }, notes),
      layerDrawing(bands, arrows, signal),
      legend((kind) => arrows.filter((arrow) => arrow.kind === kind).length),
    ),
  ];
}
