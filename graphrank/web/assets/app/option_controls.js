// Controls that each set an option in a plain object. An option at its default is left out of it.

import { html } from "../report/elements.js";
import { field, menu } from "./parts.js";

/** The command's messages name an option by its flag, so a control shows that too. */
const labelWithFlag = (text, name) => html("span", {}, text, " ", html("code", {}, `--${name.replaceAll("_", "-")}`));

export const collapsible = (title, ...children) =>
  html("details", { class: "job-more" }, html("summary", {}, title), html("div", { class: "stack" }, children));

export const fields = (...children) => html("div", { class: "job-fields" }, children);

export function controlsOf(options, changed = () => {}) {
  function bindOption(control, name, read) {
    control.name = name;
    control.addEventListener("change", () => {
      const value = read();
      if (value === undefined) delete options[name];
      else options[name] = value;
      changed(name);
    });
    return control;
  }

  return {
    checkbox(name, text, hint) {
      const box = html("input", { type: "checkbox" });
      box.checked = Boolean(options[name]);
      const words = html("span", {}, labelWithFlag(text, name), hint && html("span", { class: "note" }, hint));
      return html("label", { class: "job-tick" }, bindOption(box, name, () => box.checked || undefined), words);
    },

    /** `choices` are [value, text] pairs, with values of any type. */
    choice(name, text, choices, chosen = options[name]) {
      const index = choices.findIndex(([value]) => value === chosen);
      const select = menu(choices.map(([, words], at) => [String(at), words]), String(index));
      return field(labelWithFlag(text, name), bindOption(select, name, () => choices[select.value][0]));
    },

    text(name, text, attributes = {}) {
      const input = html("input", { type: "text", value: options[name] ?? "", ...attributes });
      const read = () => (input.value === "" ? undefined : input.type === "number" ? input.valueAsNumber : input.value);
      return field(labelWithFlag(text, name), bindOption(input, name, read));
    },
  };
}
