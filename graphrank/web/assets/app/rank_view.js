// Rank a stored dataset, as the default run or a named one.

import { html } from "../report/elements.js";
import { counted } from "../report/words.js";
import { datasetRoute, getAllPages, post, service } from "./api.js";
import { activeRankings, awaitRanking } from "./job_progress.js";
import { controlsOf } from "./option_controls.js";
import { field } from "./parts.js";
import { DEFAULT_RUN, navigate } from "./places.js";
import { formOf, rankingControls } from "./ranking_form.js";

function runField(place, runs) {
  const input = html("input", { type: "text", name: "run", value: place.run, placeholder: DEFAULT_RUN });
  const hint = html("p", { class: "note", role: "status" });
  const name = () => input.value.trim() || DEFAULT_RUN;
  function explain() {
    hint.textContent = runs.includes(name())
      ? `This replaces the run "${name()}", with its drill-downs. Give another name to keep both.`
      : "A dataset can keep several runs, each under its own name.";
  }
  input.addEventListener("input", explain);
  explain();
  return { name, elements: [field("Name of this run", input), hint] };
}

export async function rankView(place, signal) {
  if (service.read_only) throw new Error("Nothing can be ranked here: the service is read-only.");
  const activeJob = (await activeRankings(signal)).find((job) => job.dataset === place.dataset);
  const dataset = (await getAllPages("/datasets", {}, signal)).find(({ name }) => name === place.dataset);
  if (!dataset && !activeJob) throw new Error(`There is no dataset "${place.dataset}". Choose one under Datasets.`);

  const [settings, status, run] = [{}, html("div", { class: "stack" }), runField(place, dataset?.runs ?? [])];
  const { text, checkbox } = controlsOf(settings);
  const weight = text("weight", "Weigh by this edge property", { placeholder: "As loaded" });
  const controls = rankingControls(settings, weight, checkbox("unweighted", "Count each pair once"));
  const start = () => post(datasetRoute(place.dataset, "rank"), { parameters: { run: run.name() }, body: settings });
  const submit = html("button", { class: "primary" }, "Rank");
  const form = formOf(() => watch(start()), controls, run.elements, html("div", {}, submit));

  async function watch(started) {
    form.hidden = true;
    const job = await awaitRanking(started, status, signal);
    if (job) return navigate({ view: "tiers", dataset: job.dataset, run: job.run }, { replace: true });
    form.hidden = !dataset;
    submit.focus();
  }

  if (activeJob) watch(activeJob);
  const size = dataset && html("p", {}, `${counted(dataset.nodes, "node")} and ${counted(dataset.edges, "edge")}.`);
  return html(
    "div",
    { class: "stack job-page" },
    html("h1", {}, `Rank ${place.dataset}`),
    size,
    html("div", { class: "card stack" }, form, status),
  );
}
