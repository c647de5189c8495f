// The form for the ranking options.

import { html } from "../report/elements.js";
import { collapsible, controlsOf, fields } from "./option_controls.js";
import { notify } from "./parts.js";

const DEPTHS = [
  [undefined, "Only when I click a class"],
  [2, "One level down"],
  [3, "Two levels down"],
  ["auto", "Wherever it beats chance"],
];
const ALIGNMENTS = [
  [undefined, "High in an org chart, else low"],
  ["bottom", "As low as it can be"],
  ["top", "As high as it can be"],
  ["middle", "In the middle"],
];

/** Controls that fill in `settings`. `more` goes among those that are folded away. */
export function rankingControls(settings, ...more) {
  const { checkbox, choice, text } = controlsOf(settings);
  const number = (name, words, attributes) => text(name, words, { type: "number", ...attributes });
  return [
    checkbox("significance", "Test against chance", "Would edges that point at random give as clear a hierarchy?"),
    checkbox(
      "score",
      "Give every node a score",
      "It orders the nodes within a tier too, and gives the odds for any pair.",
    ),
    collapsible(
      "More ways to rank",
      fields(
        choice("depth", "Rank inside the classes", DEPTHS),
        choice("align", "Place a node that is free", ALIGNMENTS),
        number("max_classes", "Most classes", { min: 1, max: 1e9, placeholder: "No limit" }),
        number("exponent", "Exponent of a backward edge's cost", { min: 0, step: "any", placeholder: "1" }),
        more,
      ),
      checkbox("refine", "Refine the classes by likelihood", "It can tell apart classes that the least agony merges."),
      checkbox("curve", "Find the agony for every number of classes"),
    ),
  ];
}

/** A form that calls `submit`, unless an earlier call is still running. The browser validates the inputs first. */
export function formOf(submit, ...children) {
  const form = html("form", { class: "stack" }, children);
  let isBusy = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    await submit().catch(notify);
    isBusy = false;
  });
  form.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
  return form;
}
