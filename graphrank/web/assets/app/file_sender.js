// Choose a file and upload it, with a progress bar and a cancel button.

import { html } from "../report/elements.js";
import { precise } from "../report/words.js";
import { authorization, queryText, service } from "./api.js";
import { progressBar } from "./job_progress.js";
import { errorBox } from "./parts.js";

export function formatBytes(bytes) {
  const [unit, size] = [["GB", 1e9], ["MB", 1e6], ["kB", 1e3]].find(([, size]) => bytes >= size) ?? ["bytes", 1];
  return `${precise(Number((bytes / size).toFixed(1)))} ${unit}`;
}

/** Resolve to the upload, or to null if it is cancelled. It uses XHR because `fetch` reports no upload progress. */
function uploadFile(file, status, signal) {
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

/** Return a file picker's elements, and `send` for a dropped file. `onUpload` is called with the finished upload. */
export function fileSender(text, attributes, onUpload, signal) {
  const status = html("div", { class: "stack job-sending" });
  const input = html("input", { type: "file", hidden: "" });
  const choose = html("button", { type: "button", ...attributes }, text);

  async function send(file) {
    if (!file || status.querySelector("progress")) return;
    try {
      if (file.size > service.upload_bytes) {
        const sizes = `${formatBytes(file.size)}, and the limit is ${formatBytes(service.upload_bytes)}`;
        throw new Error(`${file.name} has ${sizes}. Compress it, or use graphrank load.`);
      }
      const upload = await uploadFile(file, status, signal);
      status.replaceChildren();
      if (upload) onUpload(upload);
    } catch (error) {
      status.replaceChildren(errorBox(error));
    }
    input.value = "";
  }

  choose.addEventListener("click", () => input.click());
  input.addEventListener("change", () => send(input.files[0]));
  return { send, elements: [choose, input, status] };
}
