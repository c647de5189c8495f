// Add a network: send a file, see how it was read, name it, and rank it.
//
// The draft (the upload, the options and the job) is kept in the history's entry, so that a reload finds it again.

import { html, populate } from "../report/elements.js";
import { get, post, send, service } from "./api.js";
import { fileSender, formatBytes } from "./file_sender.js";
import { awaitRanking, isActive } from "./job_progress.js";
import { button, field, notify } from "./parts.js";
import { link, navigate } from "./places.js";
import { formOf, rankingControls } from "./ranking_form.js";
import { readingCard } from "./reading_card.js";
import { readingOptions } from "./reading_controls.js";

const FORMATS = "CSV, text, Excel, Parquet, JSON, GraphML, GEXF, GML, Pajek, DOT and more, also compressed";

function dropZone(onUpload, signal) {
  const sender = fileSender("Choose a file", { class: "primary" }, onUpload, signal);
  const zone = html(
    "div",
    { id: "drop-zone", class: "card" },
    html("h2", {}, "Drop a file here"),
    html("p", {}, "A list of who points to whom, a table of contests, or a matrix."),
    sender.elements,
    html("p", { class: "note" }, `Up to ${formatBytes(service.upload_bytes)}. ${FORMATS}.`),
  );
  // A drop anywhere counts, or the browser would leave the page for the file.
  for (const name of ["dragover", "dragleave", "drop"]) {
    const handle = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", name === "dragover");
      if (name === "drop" && zone.isConnected) sender.send(event.dataTransfer.files[0]);
    };
    addEventListener(name, handle, { signal });
  }
  return zone;
}

function takenName(name, { replaceable, free }, start) {
  return html(
    "div",
    { class: "warning stack", role: "alert" },
    replaceable ? `There is a dataset "${name}" already.` : `The name "${name}" is in use, or too like one that is.`,
    html(
      "div",
      { class: "row" },
      button(`Keep both: call this one "${free}"`, () => start(free, false), { class: "button" }),
      replaceable && button("Replace it and its runs", () => start(name, true), { class: "button" }),
    ),
  );
}

function draftParts(draft, job, signal) {
  const save = () => signal.aborted || history.replaceState(draft, "");
  const status = html("div", { class: "stack" });
  const name = html("input", { type: "text", name: "name", value: draft.name, required: "", pattern: ".*\\S.*" });
  const submit = html("button", { class: "primary", disabled: "" }, "Rank");
  const controls = [field("Name of the dataset", name), rankingControls(draft.settings), html("div", {}, submit)];
  const form = formOf(checkName, controls);
  const { card, read } = readingCard(draft, allowRanking, signal);

  function allowRanking(isRead) {
    submit.disabled = !isRead;
    status.replaceChildren();
    save();
  }

  async function checkName() {
    const wanted = name.value.trim();
    const answer = await get("/names", { name: wanted }, signal);
    if (!answer.taken) return start(wanted, false);
    status.replaceChildren(takenName(wanted, answer, start));
    status.querySelector("button").focus();
  }

  async function start(chosen, replace) {
    draft.name = name.value = chosen;
    const body = { ...readingOptions(draft), ...draft.settings, name: chosen, replace };
    const started = await post(`/uploads/${draft.upload.id}/rank`, { body });
    draft.job = started.id;
    save();
    await watch(started);
  }

  async function watch(started) {
    card.hidden = form.hidden = true;
    const done = await awaitRanking(started, status, signal);
    if (done) return navigate({ view: "tiers", dataset: done.dataset, run: done.run }, { replace: true });
    if (signal.aborted) return;
    delete draft.job;
    save();
    card.hidden = form.hidden = false;
    if (submit.disabled) {
      const messages = [...status.children];
      await read();
      status.replaceChildren(...messages);
    }
    submit.focus();
  }

  name.addEventListener("input", () => {
    draft.name = name.value;
    status.replaceChildren();
  });
  form.addEventListener("change", save);
  if (job) watch(job);
  else read();
  return [card, html("div", { class: "card stack" }, html("h2", {}, "Rank it"), form, status)];
}

export async function uploadView(place, signal) {
  if (service.read_only) throw new Error("Nothing can be added here: the service is read-only.");
  const [uploads, jobs] = await Promise.all([get("/uploads", {}, signal), get("/jobs", {}, signal)]);
  const page = html("div", { class: "stack job-page" });

  function show(...children) {
    page.replaceChildren();
    populate(page, {}, children);
  }

  function showDraft(draft, job) {
    async function startOver() {
      navigate({ view: "upload" });
      const kept = await get("/uploads");
      const own = kept.filter(({ id }) => id === draft.upload.id || id === draft.reading.nodes);
      await Promise.all(own.map(({ id }) => send("DELETE", `/uploads/${id}`))).catch(notify);
    }
    const title = html("h1", { tabindex: -1 }, draft.upload.filename);
    const other = button("Choose another file", startOver);
    show(html("div", { class: "heading" }, title, other), draftParts(draft, job, signal));
    title.focus();
  }

  const draft = history.state?.upload && history.state;
  const job = draft && jobs.find(({ id }) => id === draft.job);
  if (job || uploads.some(({ id }) => id === draft?.upload?.id)) {
    showDraft(draft, job);
    return page;
  }
  const activeLoads = jobs.filter((each) => each.kind === "load" && isActive(each));
  show(
    html("h1", {}, "Add a network"),
    activeLoads.map(({ dataset }) => html("p", {}, link({ view: "rank", dataset }, {}, dataset), " is being added.")),
    dropZone((upload) => showDraft({ upload, name: upload.name, reading: {}, settings: {} }), signal),
  );
  return page;
}
