// What the views for comparisons, timelines and exports have in common.

import { html } from "../report/elements.js";
import { download, send } from "./api.js";
import { button, errorBox } from "./parts.js";
import { DEFAULT_RUN } from "./places.js";

export const runTitle = (dataset, run) => (run === DEFAULT_RUN ? dataset : `${dataset}, run ${run}`);

export const heading = (title, words) =>
  html("header", {}, html("div", {}, html("h1", {}, title), html("p", { id: "verdict" }, words)));

export const card = (title, ...children) =>
  html("div", { class: "card stack" }, title && html("h2", {}, title), children);

export const note = (...words) => html("p", { class: "note" }, words);

/** A random key that lets the service share one computation among several requests. */
export const newCacheKey = () => Math.random().toString(36).slice(2);

/** Return a client error as a value, so that the view can show it beside its form. Rethrow any other error. */
export function keepClientError(error) {
  if (![400, 404, 422].includes(error.status)) throw error;
  return error;
}

/** A picture that the service draws, with buttons to save it. An <img> cannot send the token, so it is fetched. */
export function picture(route, parameters, description, signal) {
  const frame = html("div", { class: "picture" }, note("Drawing…"));
  send("GET", route, { parameters, signal })
    .then(async (response) => {
      const src = URL.createObjectURL(await response.blob());
      const image = html("img", { src, alt: description });
      image.addEventListener("load", () => signal.addEventListener("abort", () => URL.revokeObjectURL(src)));
      frame.replaceChildren(image);
    })
    .catch((error) => signal.aborted || frame.replaceChildren(errorBox(error)));
  const save = (format) =>
    button(format.toUpperCase(), () => download("GET", route, { parameters: { ...parameters, format } }));
  return [frame, html("div", { class: "row" }, note("Download the picture as"), ["png", "svg", "pdf"].map(save))];
}
