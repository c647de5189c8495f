// How much flows upward, within a class and backward, as tables.

import { html, largest, table } from "./elements.js";
import { amount } from "./words.js";

const swatch = (direction, text) => [html("span", { class: `swatch ${direction}` }), text];
const unitOf = ({ parent, weighted }) => `${weighted ? "weight" : "edges"}${parent ? ` inside class ${parent}` : ""}`;

/** All the flow among the classes of a level. */
export function levelFlowTable(level) {
  const texts = { upward: "upward", within: "within a class", backward: "backward" };
  const directions = Object.keys(texts);
  const most = largest(directions.map((direction) => level[direction].total));
  if (most === 0) return [];
  const part = (direction) => {
    const element = html("span", { class: direction });
    element.style.flex = `${(100 * level[direction].total) / most} 0 2px`;
    return element;
  };
  const parts = directions.filter((direction) => level[direction].total > 0).map(part);
  const rows = directions.map((each) => [swatch(each, texts[each]), amount(level[each].total), level[each].share]);
  return [html("div", { class: "shares" }, parts), table(["", unitOf(level), "share"], rows)];
}

/** The flow between one class and the others of its level. `inAndOut` gives both amounts for a direction. */
export function classFlowTable(level, inAndOut) {
  const texts = { upward: "upward", within: "within the class", backward: "backward" };
  const rows = Object.entries(texts).map(([each, text]) => [swatch(each, text), ...inAndOut(each).map(amount)]);
  return [table([unitOf(level), "in", "out"], rows)];
}
