// Repeat a stored run with its own settings, and reload the view.

import { html } from "../report/elements.js";
import { datasetRoute, post, service } from "./api.js";
import { activeRankings, awaitRanking } from "./job_progress.js";
import { button, notify } from "./parts.js";
import { navigate } from "./places.js";

export function rankAgainButton(place) {
  if (service.read_only) return [];
  const controller = new AbortController();
  addEventListener("hashchange", () => controller.abort(), { once: true });
  const status = html("div", { class: "stack" });
  const start = () => post(datasetRoute(place.dataset, "rank-again"), { parameters: { run: place.run } });
  const again = button("Rank again", () => watch(start()), { class: "button" });

  async function watch(started) {
    again.hidden = true;
    const job = await awaitRanking(started, status, controller.signal);
    again.hidden = false;
    if (!job) return again.focus();
    const isStillThere = job.result.tree.some((row) => row.class === place.class);
    navigate({ ...place, class: isStillThere ? place.class : null }, { replace: true });
  }

  activeRankings(controller.signal).then((jobs) => {
    const job = jobs.find(({ dataset, run }) => dataset === place.dataset && run === place.run);
    if (job && !again.hidden) watch(job);
  }, notify);
  return html("div", { class: "job-again" }, again, status);
}
