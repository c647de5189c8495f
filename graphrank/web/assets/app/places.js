// A place is a view and its parameters, such as { view: "tiers", dataset: "votes", run: "d2", class: "9.3" }.
// The address holds it, so that Back and bookmarks work.

import { html } from "../report/elements.js";
import { queryText } from "./api.js";

export const DEFAULT_RUN = "default";

export function currentPlace() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)/);
  return { run: DEFAULT_RUN, ...Object.fromEntries(new URLSearchParams(query)), view: view || "datasets" };
}

export function addressOf({ view, dataset, run, ...more }) {
  return `#/${view}${queryText({ dataset, run: run === DEFAULT_RUN ? null : run, ...more })}`;
}

/** Another view of the same dataset and run. */
export const within = ({ dataset, run }, view, more = {}) => ({ view, dataset, run, ...more });

export const link = (place, attributes, ...children) => html("a", { href: addressOf(place), ...attributes }, children);

/** Show a place, or reload it if it is the current one. `replace` replaces the current history entry. */
export function navigate(place, { replace = false } = {}) {
  const address = addressOf(place);
  history[replace || address === location.hash ? "replaceState" : "pushState"](null, "", address);
  dispatchEvent(new Event("hashchange"));
}
