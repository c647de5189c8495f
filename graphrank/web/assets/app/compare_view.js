// Two rankings side by side: how far they agree, and who rose and fell.

import { html, table } from "../report/elements.js";
import { counted, percent } from "../report/words.js";
import { datasetRoute, get, service } from "./api.js";
import { offerQuery } from "./cypher_box.js";
import { errorBox, field, menu } from "./parts.js";
import { DEFAULT_RUN, link, navigate, within } from "./places.js";
import { card, heading, keepClientError, newCacheKey, note, picture, runTitle } from "./tool_parts.js";

const AGREEMENTS = [
  [1, "put the nodes in the same order"],
  [0.8, "put the nodes in much the same order"],
  [0.4, "agree on the order in part"],
  [-0.4, "agree little on the order"],
  [-Infinity, "tend to put the nodes in opposite orders"],
];

const stem = (name) => name.replace(/[\W_\d]+$/, "").toLowerCase() || name;
const keyOf = ({ dataset, run }) => JSON.stringify([dataset, run]);

/** The ranking that the URL names, or else another run, or a dataset with a similar name, such as next year's. */
function chosenOf(place, others) {
  if (place.other || place.other_run) {
    const dataset = place.other ?? place.dataset;
    return { dataset, run: place.other_run ?? (dataset === place.dataset ? DEFAULT_RUN : place.run) };
  }
  const alike = others.filter((each) => stem(each.dataset) === stem(place.dataset));
  return alike.find((each) => each.dataset === place.dataset) ?? alike[0];
}

const comparing = (first, second) => within(first, "compare", { other: second.dataset, other_run: second.run });

function chooser(place, others, chosen) {
  const choices = others.map((each) => [keyOf(each), runTitle(each.dataset, each.run)]);
  const isListed = chosen && choices.some(([key]) => key === keyOf(chosen));
  const select = menu(isListed ? choices : [["", "Choose…"], ...choices], chosen && keyOf(chosen), { required: "" });
  const form = html(
    "form",
    { class: "choices" },
    field("Compare it with", select),
    html("button", { class: "primary" }, "Compare"),
    isListed && link(comparing(chosen, place), { class: "button" }, "Swap the two"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    navigate(comparing(place, others.find((each) => keyOf(each) === select.value)));
  });
  return form;
}

function verdict({ kendall_tau: tau, shared_nodes: shared }) {
  const nodes = `They share ${counted(shared, "node")}`;
  if (tau === null) return `${nodes}, and one of them has those all in one class.`;
  return `${nodes}, and ${AGREEMENTS.find(([least]) => tau + 1e-9 >= least)[1]}.`;
}

function figures(result) {
  const figure = (value, name, meaning) =>
    html("div", {}, html("dt", {}, html("b", {}, value?.toFixed(3) ?? "–"), name), html("dd", {}, note(meaning)));
  return html(
    "dl",
    { class: "explained" },
    figure(result.kendall_tau, "Same order?", "Kendall's tau: 1 is the same order, 0 unrelated, and −1 the reverse."),
    figure(result.adjusted_rand, "Same classes?", "Adjusted Rand index: 1 is the same groups, and 0 is mere chance."),
  );
}

function movers(title, rows, place) {
  const cells = (row) => [
    html("td", { class: "node" }, link(within(place, "node", { id: row.id }), {}, row.name ?? row.id)),
    `${row.class} → ${row.other_class}`,
    `${percent(row.position)} → ${percent(row.other_position)}`,
  ];
  return card(title, rows.length ? table(["node", "class", "position"], rows.map(cells)) : html("p", {}, "None did."));
}

function findings(place, result, drawing) {
  const position = "A position is the share of the shared nodes that stand lower, with half of those in its class.";
  const outdated = "A ranking is outdated: its network has changed since. Open its tiers to rank it again.";
  return [
    (result.stale || result.other_stale) && html("p", { class: "warning" }, outdated),
    html(
      "div",
      { class: "beside" },
      card("How the classes flow", figures(result), drawing),
      html(
        "div",
        { class: "stack" },
        movers("Rose most", result.rose, place),
        movers("Fell most", result.fell, place),
        note(position),
      ),
    ),
  ];
}

export async function compareView(place, signal) {
  const datasets = await get("/datasets", { limit: 1000 }, signal);
  const rankings = datasets.flatMap(({ name, runs }) => runs.map((run) => ({ dataset: name, run })));
  const others = rankings.filter((each) => keyOf(each) !== keyOf(place));
  const [chosen, title] = [chosenOf(place, others), runTitle(place.dataset, place.run)];
  const rankAnew = !service.read_only && link({ view: "rank", dataset: place.dataset }, {}, "Rank it in another way");
  const advice = html("p", {}, "It takes a second ranking of the same nodes: another run, or a later year. ", rankAnew);
  const unanswered = (...more) => [
    heading(`Compare ${title}`, "See how far two rankings agree, and who rose and fell."),
    card(null, others.length > 0 && chooser(place, others, chosen), more, advice),
  ];
  if (!chosen) return unanswered();

  const route = datasetRoute(place.dataset, "comparison");
  const parameters = { run: place.run, other: chosen.dataset, other_run: chosen.run, reuse: newCacheKey() };
  const result = await get(route, parameters, signal).catch(keepClientError);
  if (result instanceof Error) return unanswered(errorBox(result));
  if (chosen.dataset === place.dataset) offerQuery({ text: "compare-runs", parameters: { other: chosen.run } });
  const otherTitle = chosen.dataset === place.dataset ? `run ${chosen.run}` : runTitle(chosen.dataset, chosen.run);
  const description = `Ribbons lead from the classes of ${title} to those of ${otherTitle}. ${verdict(result)}`;
  return [
    heading(`From ${title} to ${otherTitle}`, verdict(result)),
    card(null, chooser(place, others, chosen)),
    findings(place, result, picture(`${route}/picture`, parameters, description, signal)),
  ];
}
