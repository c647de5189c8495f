// The router, which shows the view that the URL names.
//
// A view is a function of the place and of an AbortSignal that fires when the user leaves. It resolves to its elements
// once its data has loaded, and the previous view stays visible until then.

import { byId, populate } from "../report/elements.js";
import { get, service, takeToken } from "./api.js";
import { compareView } from "./compare_view.js";
import { showCypherBox } from "./cypher_box.js";
import { datasetsView } from "./datasets_view.js";
import { exportView } from "./export_view.js";
import { showFinder } from "./finder.js";
import { nodeView } from "./node_view.js";
import { button, errorBox, notify } from "./parts.js";
import { currentPlace, link, navigate, within } from "./places.js";
import { rankView } from "./rank_view.js";
import { tiersView } from "./tiers_view.js";
import { timelineView } from "./timeline_view.js";
import { uploadView } from "./upload_view.js";

const VIEWS = new Map([
  ["datasets", datasetsView],
  ["upload", uploadView],
  ["rank", rankView],
  ["tiers", tiersView],
  ["node", nodeView],
  ["compare", compareView],
  ["timeline", timelineView],
  ["export", exportView],
]);
const WITHOUT_DATASET = ["datasets", "upload"];
const RETRY_MILLISECONDS = 2000;

let controller;

function showTabs(place) {
  const tab = (target, text) => link(target, target.view === place.view ? { "aria-current": "page" } : {}, text);
  const ofDataset = { tiers: "Tiers", compare: "Compare", timeline: "Timeline", export: "Export" };
  if (!service.read_only) ofDataset.rank = "Rank";
  const tabs = place.dataset
    ? Object.entries(ofDataset).map(([view, text]) => tab(within(place, view), text))
    : [!service.read_only && tab({ view: "upload" }, "Add a network")];
  byId("tabs").replaceChildren(...[tab({ view: "datasets" }, "Datasets"), ...tabs].filter(Boolean));
}

async function contentOf(place, signal) {
  if (!service.version) Object.assign(service, await get("/service", {}, signal));
  showTabs(place);
  showFinder(byId("finder"), place);
  showCypherBox(byId("cypher-box"), place);
  if (!VIEWS.has(place.view)) throw new Error("There is no such page.");
  if (!place.dataset && !WITHOUT_DATASET.includes(place.view)) return navigate({ view: "datasets" }, { replace: true });
  return VIEWS.get(place.view)(place, signal);
}

async function show() {
  const isFirst = !controller;
  controller?.abort();
  const { signal } = (controller = new AbortController());
  const [place, view] = [currentPlace(), byId("view")];
  notify();
  view.ariaBusy = "true";
  const content = await contentOf(place, signal).catch((error) => {
    if (error.status === 503) setTimeout(() => signal.aborted || show(), RETRY_MILLISECONDS);
    return [errorBox(error), [0, 409].includes(error.status) && button("Try again", show)];
  });
  if (signal.aborted) return;
  view.replaceChildren();
  populate(view, { "aria-busy": false }, [content]);
  document.title = [view.querySelector("h1")?.textContent, "graphrank"].filter(Boolean).join(" · ");
  if (isFirst) return;
  (view.querySelector("[autofocus]") ?? view).focus({ preventScroll: true });
  if (view.getBoundingClientRect().top < 0) scrollTo(0, 0);
}

takeToken();
addEventListener("hashchange", show);
show();
