// Poll a job until it ends, with a progress bar and a cancel button.

import { html } from "../report/elements.js";
import { whole } from "../report/words.js";
import { get, send } from "./api.js";
import { button, errorBox } from "./parts.js";

const MIN_POLL_DELAY = 30;
const MAX_POLL_DELAY = 400;

export const isActive = (job) => job.state === "queued" || job.state === "running";
export const cancelJob = (job) => send("DELETE", `/jobs/${job.id}`);

/** The jobs that are loading or ranking a dataset, or waiting to. */
export async function activeRankings(signal) {
  return (await get("/jobs", {}, signal)).filter((job) => job.kind !== "read" && isActive(job));
}

/** A bar with a line of text and Cancel. `show` takes the text, and the share that is done if that is known. */
export function progressBar(cancel) {
  const [text, bar] = [html("span", { role: "status" }), html("progress", { "aria-label": "Progress" })];
  const element = html("div", { class: "job-bar" }, text, bar, button("Cancel", cancel, { class: "button" }));
  function show(words, share) {
    if (text.textContent !== words) text.textContent = words;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  }
  return { element, show };
}

function stepOf(job) {
  if (job.cancelling) return ["Cancelling…"];
  if (job.state === "queued") return ["Waiting for its turn…"];
  const step = job.progress.find(({ total }) => total) ?? job.progress[0];
  if (!step) return [job.kind === "read" ? "Reading…" : "Ranking…"];
  if (step.total) return [`${step.description}…`, step.done / step.total];
  return [step.done ? `${step.description}: ${whole(step.done)} ${step.unit}…` : `${step.description}…`];
}

export const messageList = (messages) =>
  messages.map(({ kind, text }) => html("p", { class: kind === "warning" ? "warning" : "note job-note" }, text));

/** Show a job in a container until it has ended, and return it then. Leaving the view does not cancel it. */
export async function follow(job, container, signal) {
  const { element, show } = progressBar(() => cancelJob(job));
  const warnings = html("div", { class: "stack" });
  container.replaceChildren(element, warnings);
  if (job.kind !== "read" && container.isConnected) element.querySelector("button").focus();
  try {
    for (let delay = MIN_POLL_DELAY; isActive(job) || !job.messages; delay = Math.min(1.5 * delay, MAX_POLL_DELAY)) {
      show(...stepOf(job));
      const jobWarnings = job.kind === "read" ? [] : (job.messages ?? []).filter(({ kind }) => kind === "warning");
      if (jobWarnings.length !== warnings.children.length) warnings.replaceChildren(...messageList(jobWarnings));
      await new Promise((resolve) => setTimeout(resolve, delay));
      job = await get(`/jobs/${job.id}`, {}, signal);
    }
    signal.throwIfAborted();
    return job;
  } finally {
    if (element.parentNode === container) container.replaceChildren();
  }
}

/** Wait for the ranking job `started`. Return it if it succeeds, and otherwise show why not and return null. */
export async function awaitRanking(started, container, signal) {
  try {
    const job = await follow(await started, container, signal);
    if (job.state === "done") return job;
    if (job.error) throw new Error(job.error.detail);
    container.replaceChildren(html("p", { role: "status" }, "Cancelled. Nothing was changed."));
  } catch (error) {
    if (!signal.aborted) container.replaceChildren(errorBox(error));
  }
  return null;
}
