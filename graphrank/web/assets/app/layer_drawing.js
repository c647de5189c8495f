// Draw nodes in layers, with arrows between them. The nodes are links that the browser wraps to any width, and the
// arrows are drawn behind them wherever they come to lie.

import { clamp, html, largest, svg } from "../report/elements.js";
import { counted } from "../report/words.js";
import { nameOf, nodeLink } from "./node_links.js";
import { onWidthChange } from "./parts.js";

const HEAD_LENGTH = 7;
const FEW_EDGES = 18;
const KINDS = { upward: "upward", within: "within a layer", backward: "backward" };

/** The kind of an edge between two heights, as the report's styles call it. */
export const directionOf = (from, to) => (from < to ? "upward" : from === to ? "within" : "backward");

export const pill = (place, node) => nodeLink(place, node, { class: "pill", title: nameOf(node) });

/** One layer: its title at the side, and its nodes. */
export const band = (title, contents, classes = "") =>
  html("div", { class: `band ${classes}` }, html("div", { class: "side" }, title), contents);

/** The colours in use, given a function that counts the edges of a kind. */
export function legend(countOf) {
  const entry = ([kind, text]) =>
    countOf(kind) > 0 &&
    html("span", {}, html("span", { class: `swatch ${kind}` }), `${counted(countOf(kind), "edge")} ${text}`);
  return html("p", { class: "note edge-legend" }, Object.entries(KINDS).map(entry));
}

/** The bands with their edges: { from, to, kind, weight, isImplied }. `from` and `to` are pills in those bands. */
export function layerDrawing(bands, edges, signal) {
  const canvas = svg("svg", { "aria-hidden": true });
  const figure = html("div", { class: "layers" }, canvas, bands);
  const heaviest = largest(edges.map((edge) => edge.weight));
  const isEven = edges.every((edge) => edge.weight === heaviest);
  const arrows = edges.map(({ kind, weight, isImplied }) => {
    const width = isEven ? 1.3 : 0.7 + 2 * Math.sqrt(weight / heaviest);
    const classes = isImplied ? `${kind} implied` : kind;
    return svg("g", { class: classes, "stroke-width": width }, svg("path"), svg("path", { class: "head" }));
  });
  canvas.append(...arrows.toSorted((a, b) => a.matches(".backward") - b.matches(".backward")));
  const plain = edges.filter((edge) => !edge.isImplied).length;
  figure.style.setProperty("--opacity", clamp(Math.sqrt(FEW_EDGES / plain), 0.15, 0.8));

  function draw() {
    const frame = figure.getBoundingClientRect();
    const boxes = new Map([...figure.querySelectorAll(".pill")].map((each) => [each, boxOf(each, frame)]));
    edges.forEach(({ from, to }, index) => {
      const shapes = arrowShapes(boxes.get(from), boxes.get(to), frame.width);
      shapes.forEach((shape, part) => arrows[index].children[part].setAttribute("d", shape));
    });
  }

  function highlight(target) {
    const hovered = target?.closest(".pill");
    const near = new Set([hovered]);
    edges.forEach(({ from, to }, index) => {
      if (arrows[index].classList.toggle("near", from === hovered || to === hovered)) near.add(from).add(to);
    });
    for (const each of figure.querySelectorAll(".pill")) each.classList.toggle("near", near.has(each));
    figure.classList.toggle("pointing", Boolean(hovered));
  }

  for (const type of ["pointerover", "focusin"]) figure.addEventListener(type, (event) => highlight(event.target));
  for (const type of ["pointerleave", "focusout"]) figure.addEventListener(type, () => highlight(null));
  onWidthChange(figure, draw, signal);
  return figure;
}

function boxOf(element, frame) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return { x: left - frame.left + width / 2, y: top - frame.top + height / 2, width, height };
}

/** Where the line from the middle of a box to a point leaves the box. */
function exit(box, point) {
  const [dx, dy] = [point.x - box.x, point.y - box.y];
  const share = Math.min((box.width / 2 + 1) / Math.abs(dx), (box.height / 2 + 1) / Math.abs(dy), 1);
  return { x: box.x + share * dx, y: box.y + share * dy };
}

/** The line and the head of an arrow. It bends left, to avoid its reverse edge and the nodes in between. */
function arrowShapes(from, to, width) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy) || 1;
  const isSteep = Math.abs(dy) > 80 && Math.abs(dx) < 14;
  const isFlat = Math.abs(dy) < 4;
  const bend = (isSteep ? 0.45 * length : isFlat ? Math.min(24 + 0.12 * length, 64) : 0.12 * length) / length;
  const control = { x: clamp(from.x + dx / 2 + bend * dy, -width / 4, 1.4 * width), y: from.y + dy / 2 - bend * dx };
  const [start, end] = [exit(from, control), exit(to, control)];
  const angle = Math.atan2(control.y - end.y, control.x - end.x);
  const behind = (turn, far) => `${end.x + far * Math.cos(angle + turn)},${end.y + far * Math.sin(angle + turn)}`;
  return [
    `M${start.x},${start.y} Q${control.x},${control.y} ${behind(0, HEAD_LENGTH - 1)}`,
    `M${end.x},${end.y} L${behind(0.45, HEAD_LENGTH + 1)} L${behind(-0.45, HEAD_LENGTH + 1)} Z`,
  ];
}
