// How a file was read. It is read again whenever an option changes.

import { html } from "../report/elements.js";
import { amount, counted } from "../report/words.js";
import { post } from "./api.js";
import { cancelJob, follow, messageList } from "./job_progress.js";
import { button, errorBox, notify } from "./parts.js";
import { furtherControls, mainControls, readingOptions } from "./reading_controls.js";

/** A change to one of these options can change the columns. */
const LAYOUT_OPTIONS = ["format", "delimiter", "sheet", "part", "winner", "loser", "scores"];

function sentence({ above, below, weight }) {
  const node = (name) => html("b", { class: "node" }, name);
  const weighs = weight !== null && html("span", { class: "note" }, ` weight ${amount(Number(weight))}`);
  return html("li", {}, node(above), " stands above ", node(below), weighs);
}

function evidence({ first_lines = [], first_edges = [] }) {
  const part = (title, content) => html("div", {}, html("h3", {}, title), content);
  const lines = html("pre", { tabindex: 0, role: "group", "aria-label": "The first lines" }, first_lines.join("\n"));
  return html(
    "div",
    { class: "job-evidence" },
    first_lines.some(Boolean) && part("The file begins", lines),
    first_edges.length > 0 && part("Which is read as", html("ul", { id: "first-edges" }, first_edges.map(sentence))),
  );
}

function verdict({ state, error, result }, readAgain) {
  if (error) return errorBox({ message: error.detail });
  if (state === "cancelled") return html("p", {}, "Reading was cancelled. ", button("Read it again", readAgain));
  const size = `${counted(result.nodes, "node")} and ${counted(result.edges, "edge")}`;
  return html("p", { class: "job-verdict" }, html("b", {}, size), `, from ${result.kind}. Weights: ${result.weights}.`);
}

/** `draft.reading` holds the options. `onValidity` is told whether the file can be ranked with them. */
export function readingCard(draft, onValidity, signal) {
  const [status, outcome, main, report] = [0, 1, 2, 3].map(() => html("div", { class: "stack" }));
  let [found, lines, stopReading] = [{}, [], () => {}];

  function show(job) {
    if (job.result?.columns) found = job.result;
    lines = job.result?.first_lines ?? lines;
    const focused = main.contains(document.activeElement) && document.activeElement.name;
    outcome.replaceChildren(verdict(job, read), evidence({ ...job.result, first_lines: lines }));
    main.replaceChildren(mainControls(draft.reading, found, read));
    report.replaceChildren(...messageList(job.messages));
    const flags = job.error?.detail.match(/--[a-z-]+/g) ?? [];
    if ([...further.querySelectorAll("code")].some((flag) => flags.includes(flag.textContent))) further.open = true;
    if (focused) main.querySelector(`[name=${focused}]`)?.focus();
    card.ariaBusy = "false";
    onValidity(job.state === "done");
  }

  async function read(changed) {
    if (LAYOUT_OPTIONS.includes(changed)) for (const name of ["source", "target", "weight"]) delete draft.reading[name];
    stopReading();
    const superseded = new AbortController();
    const cancelled = AbortSignal.any([signal, superseded.signal]);
    stopReading = () => superseded.abort();
    card.ariaBusy = "true";
    onValidity(false);
    let job;
    try {
      job = await post(`/uploads/${draft.upload.id}/read`, { body: readingOptions(draft) });
      cancelled.throwIfAborted();
      show(await follow(job, status, cancelled));
    } catch (error) {
      if (!cancelled.aborted) show({ error: { detail: error.message }, messages: [] });
      else if (job) cancelJob(job).catch(notify);
    }
  }

  status.classList.add("job-reading");
  const further = furtherControls(draft, read, signal);
  const parts = [html("h2", {}, "How it was read"), outcome, main, report, further, status];
  const card = html("div", { id: "reading", class: "card stack" }, parts);
  return { card, read };
}
