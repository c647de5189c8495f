// Build elements. Children that are strings become text, never markup, so an id cannot inject anything.

export const byId = (id) => document.getElementById(id);
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
export const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
export const range = (count) => Array.from({ length: count }, (_, index) => index);

export function populate(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return populate(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return populate(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function label(x, y, text, classes = "") {
  return svg("text", { x, y, class: classes }, text);
}

/** The width to draw at. It has a minimum, because a hidden frame reports a width of 0. */
export function widthOf(container) {
  return Math.max(container.clientWidth, 240);
}

/** An SVG element that can take the keyboard focus. */
export function drawing(width, height, attributes, ...children) {
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, tabindex: 0, ...attributes }, children);
}

export function table(headings, rows) {
  const cell = (tag) => (content) => (content instanceof HTMLTableCellElement ? content : html(tag, {}, content));
  const head = html("tr", {}, headings.map(cell("th")));
  const body = rows.map((row) => html("tr", {}, row.map(cell("td"))));
  return html("table", {}, headings.length > 0 && html("thead", {}, head), html("tbody", {}, body));
}

/** Where a pointer event happened, in a drawing's own coordinates. */
export function pointIn(picture, event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
}

/** Bind keys to actions, and prevent the browser's default for those keys. */
export function onKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(actions, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}

/** The smallest of 1, 2, 5, 10, 20 … that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((step) => step * power).find((step) => step >= least);
}

/** Which of `count` items, `spacing` pixels apart, get a label that needs `room` pixels. */
export function tickIndices(count, spacing, room) {
  const step = roundStep(Math.max(1, room / spacing));
  return range(count).filter((index) => (index + 1) % step === 0 || (index === 0 && (step - 1) * spacing >= room));
}
