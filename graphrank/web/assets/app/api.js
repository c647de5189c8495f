// Requests to the service. The token is sent in a header, since a cookie would also go to the host's other ports.

const TOKEN = "graphrank token";
const PAGE = 1000;

/** A failed request. The status is 0 if there was no response. The message is meant for the user. */
export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Store the token from the URL, and remove it from the address bar, so that it is never bookmarked. */
export function takeToken() {
  const token = new URLSearchParams(location.search).get("token");
  if (token === null) return;
  localStorage.setItem(TOKEN, token);
  history.replaceState(null, "", location.pathname + location.hash);
}

export const authorization = () => `Bearer ${localStorage.getItem(TOKEN) ?? ""}`;

/** Browsers resolve "." and ".." in a path, so they are sent as "$." and "$..". */
const segment = (text) => encodeURIComponent(text).replace(/^\.\.?$/, "$$$&");

/** The route of a dataset, or of something in it, such as datasetRoute("votes", "classes", "9.3"). */
export const datasetRoute = (...segments) => `/datasets/${segments.map(segment).join("/")}`;

/** Build a query string. Empty values are left out, and a list repeats its name. */
export function queryText(parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const text = new URLSearchParams(pairs.filter(([, value]) => (value ?? "") !== "")).toString();
  return text && `?${text}`;
}

/** Return the response to a request, or throw an ApiError. `body` is sent as JSON. */
export async function send(method, route, { parameters, body, signal } = {}) {
  const headers = { Authorization: authorization(), ...(body && { "Content-Type": "application/json" }) };
  const options = { method, headers, signal, body: body && JSON.stringify(body) };
  const response = await fetch(`/api${route}${queryText(parameters)}`, options).catch((error) => {
    throw signal?.aborted ? error : new ApiError(0, "graphrank serve does not answer. Is it still running?");
  });
  if (response.ok) return response;
  const { detail = response.statusText } = await response.json().catch(() => ({}));
  throw new ApiError(response.status, detail);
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
export async function getAllPages(route, parameters, signal) {
  const found = [];
  for (;;) {
    const { items, total } = await getPage(route, { ...parameters, limit: PAGE, offset: found.length }, signal);
    found.push(...items);
    if (found.length >= total || items.length === 0) return found;
  }
}

/** Download a response as a file, under the name that the service gives it. */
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
