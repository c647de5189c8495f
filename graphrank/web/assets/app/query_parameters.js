// A field for each parameter of the query in the Cypher box.

import { html } from "../report/elements.js";
import { field } from "./parts.js";

const IMPLICIT_PARAMETERS = ["dataset", "run"];
const PARAMETER = /\$([A-Za-z_]\w*)(?![\w(])/g;

/** Parse text as JSON, unless that fails or would lose digits, as with 9.10 or 007. */
function parseValue(text) {
  try {
    const value = JSON.parse(text);
    return typeof value === "number" && String(value) !== text ? text : value;
  } catch {
    return text;
  }
}

const formatValue = (value) => (typeof value === "string" ? value : value == null ? "" : JSON.stringify(value));

export function parameterFields() {
  const element = html("div", { class: "choices", hidden: "" });
  const inputs = () => [...element.querySelectorAll("input")];
  let values = new Map(); // what was given keeps its type until it is edited
  let shown;

  function fieldFor(name, query) {
    const input = html("input", { name, size: 12, autocapitalize: "off", autocomplete: "off" });
    input.value = formatValue(values.get(name));
    input.placeholder = formatValue(query?.defaults[name]);
    input.required = Boolean(query) && !(name in query.defaults);
    input.addEventListener("input", () => {
      const isText = query || name === "class";
      values.set(name, input.value === "" ? undefined : isText ? input.value : parseValue(input.value));
    });
    const meaning = query?.meanings[name].replace(", or null for", ", or empty for").split(/\.(?: |$)/)[0];
    return field(meaning ?? `$${name}`, input);
  }

  return {
    element,
    reset(given) {
      values = new Map(Object.entries(given));
      shown = undefined;
    },
    /** `query` describes a named query. Without it, the text is Cypher. */
    showFor(text, query) {
      const found = query?.parameters ?? [...text.matchAll(PARAMETER)].map((match) => match[1]);
      const names = [...new Set(found)].filter((name) => !IMPLICIT_PARAMETERS.includes(name));
      if (shown === (shown = [query?.name, ...names].join())) return;
      element.replaceChildren(...names.map((name) => fieldFor(name, query)));
      element.hidden = names.length === 0;
    },
    areComplete: () => inputs().every((input) => input.reportValidity()),
    values: () => Object.fromEntries(inputs().map(({ name }) => [name, values.get(name)])),
  };
}
