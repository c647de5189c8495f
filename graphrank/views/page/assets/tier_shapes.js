// The tiers of one level as SVG elements, and their layout.

import { clamp, label, largest, range, svg, tickIndices } from "./elements.js";
import { childPath } from "./paths.js";
import { counted, whole } from "./words.js";

export const TITLE_HEIGHT = 30;
const LETTER_WIDTH = 8;
const CAPTION = { height: 17, letterWidth: 6.8, names: 3 };

/** The class that a tier opens. If a tier merges several classes, `opens` says which of them. */
export const tierPath = ({ parent, opens }, index) => childPath(parent, opens?.[index] ?? index);

/** The lowest and the highest class of a tier. */
const tierEnds = ({ parent, sizes, step = 1, classes = sizes.length }, index) =>
  [index * step, Math.min((index + 1) * step, classes) - 1].map((at) => childPath(parent, at));

/** A tier's name, and its size. */
export function tierText(level, index) {
  const [first, last] = tierEnds(level, index);
  return [first === last ? `class ${first}` : `classes ${first} to ${last}`, counted(level.sizes[index], "node")];
}

/** The layout, in pixels. A class's index counts from the bottom. */
export function tierFrame(level, width, room) {
  const count = level.sizes.length;
  const isWide = width > 560;
  const row = level.hasArcs ? clamp(room / count, 17, isWide ? 110 : 40) : Math.max(room, 420) / count;
  const side = width * (isWide ? 0.23 : 0.2);
  const longest = Math.max(tierPath(level, count - 1).length, level.hasArcs ? whole(largest(level.sizes)).length : 0);
  const margin = longest * (isWide ? 8 : 7) + (isWide ? 18 : 10);
  const height = TITLE_HEIGHT + row * count + 6;
  const y = (index) => TITLE_HEIGHT + (count - index - 0.5) * row;
  const widest = width - 2 * side - 2 * margin;
  const barWidth = (index) => Math.max(2, level.widths[index] * widest);
  return { level, count, isWide, row, width, height, side, left: side, right: width - side, widest, y, barWidth };
}

export function tierTitles({ level, width, left, right, isWide }) {
  const title = (direction, arrow) => `${arrow} ${level[direction].share} ${isWide ? direction : ""}`;
  if (level.upward.total + level.within.total + level.backward.total === 0) return [];
  return [
    label(left - 8, 12, title("upward", "↑"), "title upward end"),
    label(width / 2, 12, `${level.within.share} within a class`, "title middle"),
    label(right + 8, 12, title("backward", "↓"), "title backward"),
  ];
}

export function separateTiers(frame) {
  const { level, row, left, right, width, y, barWidth, isWide } = frame;
  const height = row - clamp(row * 0.2, 3, 12);
  const inset = isWide ? 10 : 5;
  const inBars = level.sizes.map((_, index) => namesInBar(level, index, barWidth(index)));
  const captions = height >= CAPTION.height + 9 && !inBars.every(Boolean) ? tierCaptions(frame) : null;
  return level.sizes.map((size, index) => {
    const path = tierPath(level, index);
    const bar = { x: (width - barWidth(index)) / 2, y: y(index) - height / 2, width: barWidth(index), height };
    if (captions) bar.height -= CAPTION.height;
    return svg(
      "g",
      { "data-class": path },
      svg("rect", { class: "track", x: left, y: bar.y, width: right - left, height, rx: 4 }),
      svg("rect", { class: "bar", ...bar, rx: Math.min(3, bar.width / 3) }),
      barContents(level, index, bar, !captions && inBars[index]),
      captions && label(width / 2, y(index) + (height - CAPTION.height) / 2, captions[index], "members middle"),
      label(left + inset, y(index), path, "strong"),
      label(right - inset, y(index), whole(size), "end"),
    );
  });
}

/** The names that the level has for a tier, if each fits into its share of the bar. */
function namesInBar(level, index, width) {
  const size = level.sizes[index];
  const names = size * 2 * LETTER_WIDTH <= width ? level.namesIn(index, size) : [];
  return names.length > 0 && names.every((name) => (name.length + 1) * LETTER_WIDTH <= width / size) && names;
}

/** For each tier, as many of its first members as fit on a line. Return null if all names are just numbers. */
function tierCaptions({ level, widest }) {
  const first = level.sizes.map((_, index) => level.namesIn(index, CAPTION.names));
  if (first.flat().every((name) => /^-?\d+$/.test(name))) return null;
  const letters = Math.floor(widest / CAPTION.letterWidth);
  return first.map((names, index) => {
    const line = (count) => [...names.slice(0, count), ...(count < level.sizes[index] ? ["…"] : [])].join(" · ");
    const count = range(names.length + 1).findLast((count) => line(count).length <= letters);
    return count || names.length === 0 ? line(count) : `${[...names[0]].slice(0, letters - 1).join("")}…`;
  });
}

/** Divide a bar among the members that are named in it, or else among its subclasses. */
function barContents(level, index, { x, y, width, height }, names) {
  const size = level.sizes[index];
  const divider = (before) => svg("path", { class: "divider", d: `M${x + (width * before) / size},${y}v${height}` });
  const cell = (text, from, to) => [
    from > 0 && divider(from),
    label(x + (width * (from + to)) / 2 / size, y + height / 2, text, "on-dark middle"),
  ];
  if (names) {
    const rest = names.length < size && cell(`+${size - names.length}`, names.length, size);
    return [names.map((name, place) => cell(name, place, place + 1)), rest];
  }
  const parts = level.partsOf(index);
  let before = 0;
  return parts.length * 4 <= width && parts.slice(0, -1).map((part) => divider((before += part)));
}

/** Draw tiers that are too many to separate as one outline, with a scale of ranks beside it. */
export function mergedTiers({ level, count, row, left, right, width, y, barWidth }) {
  const edge = (sign) =>
    range(count).flatMap((index) =>
      [0.5, -0.5].map((half) => [width / 2 + (sign * barWidth(index)) / 2, y(index) + half * row]),
    );
  return [
    svg("rect", { class: "track", x: left, y: TITLE_HEIGHT, width: right - left, height: row * count, rx: 4 }),
    tickIndices(count, row, 36).map((index) => [
      svg("path", { class: "rule", d: `M${left},${y(index)}H${right}` }),
      label(left + 5, y(index) - 8, tierEnds(level, index)[1], "strong"),
    ]),
    svg("polygon", { class: "bar", points: edge(-1).concat(edge(1).reverse()).join(" ") }),
  ];
}

/** A frame around one tier. Where tiers have no labels of their own, it names the class. */
export function tierMark({ level, row, left, right, y }, index, kind) {
  if (index === null) return [];
  const height = Math.max(row - clamp(row * 0.2, 3, 12), 3);
  const outline = svg("rect", { class: kind, x: left, y: y(index) - height / 2, width: right - left, height, rx: 5 });
  if (level.hasArcs) return [outline];
  const text = tierText(level, index).join(": ");
  const width = text.length * 7.5 + 12;
  const box = svg("rect", { x: right - width, y: y(index) - 26, width, height: 22, rx: 4 });
  return [outline, svg("g", { class: "tip" }, box, label(right - width / 2, y(index) - 15, text, "on-dark middle"))];
}
