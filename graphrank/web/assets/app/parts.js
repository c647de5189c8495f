// Small parts that several views are made of.

import { byId, html } from "../report/elements.js";

export const errorBox = (error) => html("p", { class: "problem", role: "alert" }, error.message);

export const field = (text, control) => html("label", { class: "field" }, text, control);

/** A menu of [value, text] pairs, or of plain values. */
export function menu(choices, chosen, attributes = {}) {
  const options = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  const select = html("select", attributes, options.map(([value, text]) => html("option", { value }, text)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
  return select;
}

/** Show an error above the view. Navigating, or a call without an error, clears it. */
export function notify(error) {
  if (error?.name === "AbortError") return;
  byId("notice").textContent = error?.message ?? "";
  byId("notice").hidden = !error;
}

/** A button that is disabled while its action runs, and reports the action's error. */
export function button(text, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", async () => {
    if (element.ariaDisabled === "true") return;
    element.ariaDisabled = "true"; // `disabled` would take the keyboard's focus away
    notify();
    try {
      await action();
    } catch (error) {
      notify(error);
    }
    element.ariaDisabled = null;
  });
  return element;
}

/** Call `draw` once the element is shown, and again whenever its width changes, until the view is left. */
export function onWidthChange(element, draw, signal) {
  let width;
  const observer = new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(draw);
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}
