// The hierarchy period by period, and the paths of some nodes through it.

import { html, table } from "../report/elements.js";
import { counted, whole } from "../report/words.js";
import { datasetRoute, get, service } from "./api.js";
import { button, errorBox, field, menu } from "./parts.js";
import { link, navigate, within } from "./places.js";
import { card, heading, keepClientError, newCacheKey, note, picture } from "./tool_parts.js";

const [PERIODS, MAX_PERIODS, MAX_FOLLOWED] = [10, 200, 10];
const UNIX_SECONDS = [1e8, 2 ** 32]; // 1973 to 2106
const DAY = 86_400_000;

let keptCacheKey; // reused if only the followed nodes change, so that the periods are not ranked again

/** A place holds one value of each name, and `node` is repeated. */
const followedNodes = () => new URLSearchParams(location.hash.replace(/^[^?]*/, "")).getAll("node");

function form(children, submit) {
  const element = html("form", { class: "choices" }, children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}

function periodForm(place, choices, { times, weights }, nodes) {
  const time = menu(times, choices.time);
  const windows = html("input", { type: "number", min: 1, max: MAX_PERIODS, value: choices.windows ?? "" });
  const every = html("input", { size: 12, placeholder: "30d, 2w, 12h", value: choices.every ?? "" });
  const others = weights.filter((name) => name !== choices.time);
  const weight = menu([["", "As in the dataset"], ...others], choices.weight);
  windows.addEventListener("input", () => (every.value = ""));
  every.addEventListener("input", () => (windows.value = ""));
  const fields = [
    field("Time", time),
    field("Number of periods", windows),
    field("Or their length", every),
    others.length > 0 && field("Weights", weight),
    html("button", { class: "primary" }, "Show"),
  ];
  const chosen = () => ({ time: time.value, windows: windows.value, every: every.value.trim(), weight: weight.value });
  return form(fields, () => navigate(within(place, "timeline", { ...chosen(), node: nodes })));
}

/** `follow` is given the new list of nodes, and may be refused. */
function followForm(nodes, labels, follow) {
  const input = html("input", { required: "", placeholder: "Name or id", autocapitalize: "off" });
  const errorArea = html("div", { class: "whole-row", hidden: "" });
  const remove = (node, index) => {
    const label = labels[index] ?? node;
    const rest = nodes.filter((each) => each !== node);
    return button(`${label} ×`, () => follow(rest), { class: "button", "aria-label": `Stop following ${label}` });
  };
  const adding = [field("Follow a node", input), html("button", { class: "button" }, "Follow")];
  return form([nodes.length < MAX_FOLLOWED && adding, nodes.map(remove), errorArea], () =>
    follow([...new Set([...nodes, input.value.trim()])]).catch((error) => {
      errorArea.replaceChildren(errorBox(error));
      errorArea.hidden = false;
    }),
  );
}

/** Return a formatter for period boundaries. Dates and Unix times show the day, and for short periods the time. */
function boundaryFormatter(periods) {
  const borders = [periods[0].start, periods[0].end, periods.at(-1).end];
  const isUnix = borders.every((border) => border >= UNIX_SECONDS[0] && border < UNIX_SECONDS[1]);
  const text = (border) => (isUnix ? new Date(1000 * border).toISOString() : String(border));
  if (!isUnix && typeof borders[0] === "number") return (border) => String(Number(border.toPrecision(12)));
  const length = Date.parse(text(borders[1])) - Date.parse(text(borders[0]));
  return (border) => text(border).slice(0, length >= 7 * DAY ? 10 : 19).replace("T", " ");
}

function periodTable(periods, labels) {
  const [border, fixed] = [boundaryFormatter(periods), (value) => value?.toFixed(3) ?? "–"];
  const cells = (each) => [
    ...[each.start, each.end].map(border),
    ...[each.nodes, each.edges, each.classes].map(whole),
    ...[each.hierarchy, each.kendall_tau].map(fixed),
    ...(each.ranks ?? []).map(({ rank }) => rank ?? "–"),
  ];
  const headings = ["from", "to", "nodes", "edges", "classes", "hierarchy", "tau"];
  const grid = table([...headings, ...labels.map((label) => `rank of ${label}`)], periods.map(cells));
  return [
    html("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": "The periods" }, grid),
    note("Hierarchy is 1 where every edge points up, and 0 where there is no order. Rank 1 is the bottom."),
    note("Tau compares the order with that of the period before: 1 is the same, 0 unrelated, and −1 the reverse."),
  ];
}

function verdict(periods) {
  const values = periods.map((each) => each.hierarchy).filter((value) => value !== null);
  const [least, most] = [Math.min(...values), Math.max(...values)].map((value) => value.toFixed(2));
  const extent = least === most ? `is ${least}` : `lies between ${least} and ${most}`;
  const finding = values.length > 0 ? ` The hierarchy ${extent}.` : "";
  return `${counted(periods.length, "period")}, each ranked by itself.${finding}`;
}

function withoutTimes(title) {
  const advice =
    "A timeline needs a date or a number, such as a year, on each edge. If your file has such a column, " +
    'add the file again and tick "Keep every row, with its other columns".';
  const upload = !service.read_only && html("p", {}, link({ view: "upload" }, { class: "button" }, "Add a network"));
  const command = note("In a terminal, that is ", html("code", {}, "graphrank load FILE --keep-rows"), ".");
  return [heading(title, "Its edges have no times."), card(null, html("p", {}, advice), upload, command)];
}

export async function timelineView(place, signal) {
  const [title, nodes, reuse] = [`${place.dataset} over time`, followedNodes(), keptCacheKey ?? newCacheKey()];
  keptCacheKey = undefined;
  const properties = await get(datasetRoute(place.dataset, "edge-properties"), {}, signal);
  const { time = properties.times[0], every, windows = every ? undefined : PERIODS, weight } = place;
  if (time === undefined) return withoutTimes(title);

  const [route, choices] = [datasetRoute(place.dataset, "timeline"), { time, windows, every, weight }];
  const parametersFor = (node) => ({ ...choices, node, reuse });
  const periods = await get(route, parametersFor(nodes), signal).catch(keepClientError);
  if (periods instanceof Error) {
    const choosing = card(null, periodForm(place, choices, properties, []), errorBox(periods));
    return [heading(title, "See how the hierarchy changes from period to period."), choosing];
  }

  async function follow(node) {
    await get(route, parametersFor(node), signal);
    keptCacheKey = reuse;
    navigate(within(place, "timeline", { ...choices, node }));
  }
  const labels = (periods[0].ranks ?? []).map(({ id, name }) => String(name ?? id));
  const description = `The hierarchy and the number of edges over time. ${verdict(periods)}`;
  return [
    heading(title, verdict(periods)),
    html(
      "div",
      { class: "card forms" },
      periodForm(place, choices, properties, nodes),
      followForm(nodes, labels, follow),
    ),
    html(
      "div",
      { class: "beside evenly" },
      card(null, picture(`${route}/picture`, parametersFor(nodes), description, signal)),
      card("The periods", periodTable(periods, labels)),
    ),
  ];
}
