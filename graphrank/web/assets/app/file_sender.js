// Choose a file and send it, with a bar and a way to cancel.

import { html } from "../report/elements.js";
import { precise } from "../report/words.js";
import { authorization, queryText, service } from "./api.js";
import { progressBar } from "./job_progress.js";
import { problem } from "./parts.js";

export function sizeInWords(bytes) {
  const [unit, size] = [["GB", 1e9], ["MB", 1e6], ["kB", 1e3]].find(([, size]) => bytes >= size) ?? ["bytes", 1];
  return `${precise(Number((bytes / size).toFixed(1)))} ${unit}`;
}

/** Resolve to the upload, or to null if it is cancelled. `fetch` would not tell how much has been sent. */
function sent(file, status, signal) {
  const request = new XMLHttpRequest();
  const { element, show } = progressBar(() => request.abort());
  status.replaceChildren(element);
  show(`Sending ${file.name}…`, 0);
  signal.addEventListener("abort", () => request.abort());
  request.upload.onprogress = ({ loaded, total }) => total && show(`Sending ${file.name}…`, loaded / total);
  request.open("POST", `/api/uploads${queryText({ filename: file.name })}`);
  request.setRequestHeader("Authorization", authorization());
  request.responseType = "json";
  return new Promise((resolve, reject) => {
    request.onabort = () => resolve(null);
    request.onerror = () => reject(new Error(`${file.name} could not be sent. Is it a file, and graphrank running?`));
    request.onload = () =>
      request.status === 201 ? resolve(request.response) : reject(new Error(request.response?.detail ?? "Refused."));
    request.send(file);
  });
}

/** A button that asks for a file, and `send` for one that came another way. `received` gets the upload. */
export function fileSender(text, attributes, received, signal) {
  const status = html("div", { class: "stack job-sending" });
  const input = html("input", { type: "file", hidden: "" });
  const choose = html("button", { type: "button", ...attributes }, text);

  async function send(file) {
    if (!file || status.querySelector("progress")) return;
    try {
      if (file.size > service.upload_bytes) {
        const sizes = `${sizeInWords(file.size)}, and the limit is ${sizeInWords(service.upload_bytes)}`;
        throw new Error(`${file.name} has ${sizes}. Compress it, or use graphrank load.`);
      }
      const upload = await sent(file, status, signal);
      status.replaceChildren();
      if (upload) received(upload);
    } catch (error) {
      status.replaceChildren(problem(error));
    }
    input.value = "";
  }

  choose.addEventListener("click", () => input.click());
  input.addEventListener("change", () => send(input.files[0]));
  return { send, elements: [choose, input, status] };
}
