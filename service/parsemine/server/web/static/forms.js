// Sends a form to the API. Its data-api is "METHOD /path", where {name} stands for a field.
// Its data-then is "reload", "refresh", "say:text" or an address, where {name} comes from the answer.

import { excerpt, filesOf } from "./files.js";
import { refresh } from "./regions.js";

export const csrf = { "X-CSRF-Token": document.querySelector("meta[name=csrf]").content };

// The fields as the API wants them. Empty ones are left out, unless the form clears values with them.
export function fieldsOf(form, submitter) {
  const fields = {};
  for (const control of form.elements) {
    const { name, type, value } = control;
    if (!name || type === "file" || (type === "submit" && control !== submitter)) continue;
    if (type === "checkbox") {
      if (control.checked) fields[name] = control.hasAttribute("value") ? [...(fields[name] ?? []), value] : true;
    } else if ("many" in control.dataset) {
      if (value) fields[name] = [...(fields[name] ?? []), value];
    } else if (value) {
      fields[name] = "list" in control.dataset ? value.split(",").map((each) => each.trim()) : value;
    } else if ("blanks" in form.dataset || "null" in control.dataset) {
      fields[name] = type === "textarea" ? "" : null;
    }
  }
  return fields;
}

export const asQuery = (fields) =>
  new URLSearchParams(Object.entries(fields).flatMap(([name, value]) => [value].flat().map((each) => [name, each])));

function send(method, path, body, headers, onProgress) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest(); // fetch cannot tell how an upload is going
    request.open(method, `/api/v1${path}`);
    request.responseType = "json";
    for (const [name, value] of Object.entries({ ...csrf, ...headers })) request.setRequestHeader(name, value);
    request.upload.onprogress = onProgress;
    request.onloadend = () => resolve({ status: request.status, answer: request.response ?? {} });
    request.send(body);
  });
}

function say(form, text, bad = false) {
  const output = form.querySelector("output");
  output.textContent = text;
  output.classList.toggle("bad", bad);
  return output;
}

// Someone else saved first. Show their version and keep the user's text; saving again replaces theirs.
async function showConflict(form, path) {
  const { status, answer } = await send("GET", path);
  form.dataset.etag = status === 200 ? answer.etag : "";
  const theirs = status === 200 ? `${answer.author} saved first (${answer.state}): ${answer.text}` : "It was deleted meanwhile.";
  say(form, `Not saved. ${theirs}\nYour text is still here. Merge the two and save again.`, true);
}

export async function submit(form, submitter) {
  const { api, then, confirm: question, etag, needs } = { ...form.dataset, ...submitter?.dataset };
  if (needs && !form.elements[needs].value) {
    form.elements[needs].focus();
    return say(form, "Fill in this field first.", true);
  }
  if (question && !confirm(question)) return;
  const fields = fieldsOf(form, submitter);
  const [method, template] = api.split(" ");
  let path = template.replace(/\{(\w+)\}/g, (_, name) => {
    const value = fields[name];
    delete fields[name];
    return encodeURIComponent(value);
  });
  let body = JSON.stringify(fields);
  let onProgress = null;
  if (form.querySelector(".drop")) {
    const box = form.querySelector("textarea[data-file]");
    const typed = box?.value.trim() ? [{ field: "file", file: new Blob([box.value]), name: box.dataset.file }] : [];
    const files = [...typed, ...filesOf(form)];
    if (!files.length) return say(form, box ? "Type a text or choose a file first." : "Choose a file first.", true);
    body = new FormData();
    for (const { field, file, name } of files) body.append(field, file, name);
    path += `?${asQuery(fields)}`;
    onProgress = ({ loaded, total }) => say(form, loaded < total ? `Sending… ${Math.round((100 * loaded) / total)}%` : "Reading…");
  }

  if (submitter) submitter.disabled = true;
  const { status, answer } = await send(method, path, body, etag ? { "If-Match": etag } : {}, onProgress);
  if (submitter) submitter.disabled = false;

  if ((status === 412 || status === 428) && method === "PUT") return showConflict(form, path);
  if (status < 200 || status >= 300) {
    const output = say(form, answer.detail ?? "The service did not answer. Try again.", true);
    return output.append((await excerpt(form, answer)) ?? "");
  }
  delete form.dataset.dirty;
  const next = then.replace(/\{(\w+)\}/g, (_, name) => answer[name]);
  if (next === "reload") return location.reload();
  if (next.startsWith("/")) return location.assign(next);
  if (next.startsWith("say:")) say(form, next.slice(4));
  if (!next.startsWith("say:") || !form.closest("[data-region]")) await refresh();
  const warning = form.id && answer.warnings?.[0]?.message;
  if (warning) say(document.getElementById(form.id) ?? form, `Saved, but ${warning}.`, true);
}
