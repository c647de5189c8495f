// Requests to the service. The token goes in a header, and never in a cookie, which other ports of a host would get too.

const TOKEN = "graphrank token";
const PAGE = 1000;

/** A request that was refused, or got no answer (status 0). Its message is meant for the reader. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Keep the token of the printed address, and take it out of the address bar, so that no bookmark holds it. */
export function takeToken() {
  const token = new URLSearchParams(location.search).get("token");
  if (token === null) return;
  localStorage.setItem(TOKEN, token);
  history.replaceState(null, "", location.pathname + location.hash);
}

export const authorization = () => `Bearer ${localStorage.getItem(TOKEN) ?? ""}`;

/** The browser would take "." and ".." for steps in a path, so the service knows them as "$." and "$..". */
const segment = (text) => encodeURIComponent(text).replace(/^\.\.?$/, "$$$&");

/** The route of a dataset, or of something in it, such as datasetRoute("votes", "classes", "9.3"). */
export const datasetRoute = (...segments) => `/datasets/${segments.map(segment).join("/")}`;

/** The query of an address. An empty value is left out, and a list is repeated. */
export function queryText(parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const text = new URLSearchParams(pairs.filter(([, value]) => (value ?? "") !== "")).toString();
  return text && `?${text}`;
}

/** Return the response to a request, or throw a Refusal. `body` is sent as JSON. */
export async function send(method, route, { parameters, body, signal } = {}) {
  const headers = { Authorization: authorization(), ...(body && { "Content-Type": "application/json" }) };
  const options = { method, headers, signal, body: body && JSON.stringify(body) };
  const response = await fetch(`/api${route}${queryText(parameters)}`, options).catch((error) => {
    throw signal?.aborted ? error : new Refusal(0, "graphrank serve does not answer. Is it still running?");
  });
  if (response.ok) return response;
  const { detail = response.statusText } = await response.json().catch(() => ({}));
  throw new Refusal(response.status, detail);
}

/** Read JSON. An integer that a JavaScript number would round, such as a long id, stays text. */
export async function json(response) {
  const isRounded = (value, source) => Math.abs(value) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(source);
  return JSON.parse(await response.text(), (_, value, { source } = {}) =>
    typeof value === "number" && isRounded(value, source) ? source : value,
  );
}

export const get = (route, parameters, signal) => send("GET", route, { parameters, signal }).then(json);
export const post = (route, options) => send("POST", route, options).then(json);

/** One page of a list, as `items`, and the list's `total` length. */
export async function getPage(route, parameters, signal) {
  const response = await send("GET", route, { parameters, signal });
  return { items: await json(response), total: Number(response.headers.get("X-Total-Count")) };
}

/** Every item of a list that comes in pages. */
export async function wholeList(route, parameters, signal) {
  const found = [];
  for (;;) {
    const { items, total } = await getPage(route, { ...parameters, limit: PAGE, offset: found.length }, signal);
    found.push(...items);
    if (found.length >= total || items.length === 0) return found;
  }
}

/** Save what a request answers, under the name that the service gives it. */
export async function download(method, route, options) {
  const response = await send(method, route, options);
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** What the service allows, as /api/service gives it. It is filled before any view is shown. */
export const service = {};
