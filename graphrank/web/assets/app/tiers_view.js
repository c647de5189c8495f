// A run's tier diagram, at any depth. Clicking a class may drill it, but loading a URL never does.

import { clamp, html, onKeys } from "../report/elements.js";
import { ROOT, indexAmongSiblings, parentPath } from "../report/paths.js";
import { drawTiers } from "../report/tiers.js";
import { datasetRoute, get, getAllPages, post, service } from "./api.js";
import { classDrawing } from "./class_drawing.js";
import { breadcrumbs, classPanel, classPlace } from "./class_panel.js";
import { offerQuery } from "./cypher_box.js";
import { isReady } from "./datasets_view.js";
import { memberList } from "./member_list.js";
import { button, errorBox, field, menu, notify, onWidthChange } from "./parts.js";
import { DEFAULT_RUN, link, navigate, within } from "./places.js";
import { rankAgainButton } from "./rank_again.js";

/** Whether the previous picture had the keyboard focus, so that the next one should take it. */
let keepsFocus = false;

const drill = (place, path) =>
  post(datasetRoute(place.dataset, "classes", path, "drill"), { parameters: { run: place.run, limit: 1 } });

/** A button that drills a class, and then reloads the view. */
function drillButton(text, place, path, signal) {
  const action = async () => {
    await drill(place, path);
    if (!signal.aborted) navigate(place);
  };
  return button(text, action, { class: "primary" });
}

function runChoice(place, runs) {
  if (runs.every(({ name }) => name === place.run)) return null;
  const choices = runs.map((run) => [run.name, isReady(run) ? run.name : `${run.name} (incomplete)`]);
  const choice = menu(choices, place.run);
  choice.addEventListener("change", () => navigate({ ...classPlace(place, ROOT), run: choice.value }));
  return field("Run", choice);
}

function runHeader({ title, verdict, figures }) {
  const figure = ([name, text]) => html("div", {}, html("dt", {}, name), html("dd", {}, text));
  return html(
    "header",
    {},
    html("div", {}, html("h1", {}, title), verdict && html("p", { id: "verdict" }, verdict)),
    figures && html("dl", { id: "figures" }, Object.entries(figures).map(figure)),
  );
}

const warning = (text, action) => html("div", { class: "warning row" }, html("span", {}, text), action);

function howToRead({ level }, path, mayDrill) {
  if (level.parent !== path) {
    const around = level.parent ? `class ${level.parent}` : "the whole graph";
    return `The outline marks class ${path} among the tiers of ${around}. Click a class to open it.`;
  }
  const tiers = path ? `These are the tiers inside class ${path}, ranked by its own edges.` : "Each bar is a class.";
  return [
    `${tiers} Edges should point `,
    html("b", { class: "upward" }, "upward"),
    ", to nodes that stand higher; those that run ",
    html("b", { class: "backward" }, "backward"),
    ` go against the order. Click a class to ${mayDrill ? "rank and see its inside" : "open it"}.`,
  ];
}

function picture(place, shown, mayDrill, signal) {
  const level = {
    ...shown.level,
    namesIn: (index, count) => shown.level.names[index].slice(0, count),
    partsOf: (index) => shown.level.parts[index],
  };
  const [canvas, status] = [html("div", { id: "tiers" }), html("p", { id: "drilling", role: "status" })];

  async function onOpen(path) {
    if (status.textContent) return;
    let failure;
    if (mayDrill && level.drillable[level.opens.indexOf(indexAmongSiblings(path))]) {
      status.textContent = `Ranking the inside of class ${path}…`;
      await drill(place, path).catch((error) => (failure = error));
    }
    if (signal.aborted) return;
    keepsFocus = canvas.querySelector(":focus-visible") !== null;
    navigate(classPlace(place, path));
    notify(failure);
  }
  function draw() {
    const hadFocus = keepsFocus || canvas.contains(document.activeElement);
    const choose = drawTiers(canvas, level, clamp(innerHeight - 380, 420, 900), { onOpen });
    if (level.parent !== place.class) choose(Math.floor(indexAmongSiblings(place.class) / level.step));
    if (hadFocus) canvas.firstChild.focus({ preventScroll: true });
    keepsFocus = false;
  }
  function goUp() {
    keepsFocus = true;
    navigate(classPlace(place, parentPath(place.class)));
  }
  onWidthChange(canvas, draw, signal);
  if (place.class) onKeys(canvas, { Escape: goUp });
  const keys = `Keys: arrows and Enter${place.class ? ", and Escape to go back up" : ""}.`;
  const caption = html(
    "figcaption",
    {},
    html("p", {}, howToRead(shown, place.class, mayDrill)),
    html("p", { class: "note" }, level.caption, html("span", { class: "keys" }, ` ${keys}`)),
  );
  return [status, canvas, caption];
}

function drillControl(place, shown, mayDrill, signal) {
  if (!shown.drillable) return null;
  if (mayDrill) return html("p", {}, drillButton("Rank its inside", place, place.class, signal));
  const reason = service.read_only ? "this service is read-only" : "the ranking is outdated";
  return html("p", { class: "note" }, `Its inside is not ranked, and cannot be now: ${reason}.`);
}

function unranked(place) {
  const rank = !service.read_only && link(within(place, "rank"), { class: "button primary" }, "Rank it");
  return [runHeader({ title: place.dataset, verdict: "This dataset is not ranked yet." }), html("p", {}, rank)];
}

function incomplete(place, run, signal) {
  const text = `The run “${run.name}” is incomplete: a command is ${run.state} it, or was interrupted.`;
  if (service.read_only) return warning(text);
  const finish = run.drilling && drillButton(`Finish drilling class ${run.drilling}`, place, run.drilling, signal);
  return warning(text, finish || link(within(place, "rank"), { class: "button" }, "Rank it again"));
}

const getTiers = (place, signal) =>
  get(datasetRoute(place.dataset, "tiers"), { run: place.run, class: place.class }, signal);

/** The service checks a large graph in the background. Show what it finds. */
async function awaitCheck(place, signal) {
  for (let pause = 1000; ; pause *= 2) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    const { stale, verdict } = await getTiers(place, signal);
    if (stale) return navigate(place, { replace: true });
    if (stale === false) return document.getElementById("verdict").replaceChildren(verdict);
  }
}

async function explorer(place, runs, signal) {
  const [shown, members] = await Promise.all([getTiers(place, signal), memberList(place, signal)]);
  if (shown.stale === null) awaitCheck(place, signal).catch(notify);
  offerQuery({ text: shown.cypher, parameters: {} });
  const mayDrill = !service.read_only && !shown.stale;
  const outdated = "This ranking is outdated: the graph has changed since it was ranked.";
  const top = html("div", { class: "heading" }, breadcrumbs(place), runChoice(place, runs));
  // The drawing lays out a graph, which the picture need not wait for.
  const below = html("div", { id: "below" });
  classDrawing(place, signal).then((parts) => below.append(...[parts].flat(Infinity).filter(Boolean)), notify);
  return [
    runHeader(shown),
    shown.stale && warning(outdated, !service.read_only && rankAgainButton(place)),
    html(
      "div",
      { class: "explorer" },
      html("figure", { class: "card", id: "overview" }, top, picture(place, shown, mayDrill, signal)),
      html("div", { class: "card" }, classPanel(place, shown, drillControl(place, shown, mayDrill, signal), members)),
    ),
    below,
  ];
}

export async function tiersView(address, signal) {
  const place = { ...address, class: address.class ?? ROOT };
  const runs = await getAllPages("/runs", { dataset: place.dataset }, signal);
  if (runs.length === 0) return unranked(place);
  const run = runs.find(({ name }) => name === place.run);
  const first = { ...classPlace(place, ROOT), run: (run ?? runs[0]).name };
  if (!run && place.run === DEFAULT_RUN) return navigate(first, { replace: true });
  const title = runHeader({ title: place.dataset });
  if (run && !isReady(run)) return [title, incomplete(place, run, signal), html("p", {}, runChoice(place, runs))];
  return explorer(place, runs, signal).catch((error) => {
    if (error.status === 404) return [title, errorBox(error), html("p", {}, link(first, {}, "Show the whole graph"))];
    if (error.status !== 409 || service.read_only) throw error;
    return [title, errorBox(error), html("p", {}, link(within(place, "rank"), { class: "button" }, "Rank it again"))];
  });
}
