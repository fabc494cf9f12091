// Sends a form to the API. Its data-api is "METHOD /path", where {name} stands for a field.
// Its data-then is "reload", "refresh", "say:text" or an address, where {name} comes from the answer.
// With data-clear, it is emptied once it has acted.

import { merge } from "./conflicts.js";
import { excerpt, filesOf, unreadable } from "./files.js";
import { refresh } from "./panes.js";
import { holdItem } from "./ranking.js";
import { markSaved, mayDrop } from "./unsaved.js";

const csrf = { "X-CSRF-Token": document.querySelector("meta[name=csrf]").content };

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
      fields[name] = "list" in control.dataset ? value.split(",").map((part) => part.trim()) : value;
    } else if ("blanks" in form.dataset || "null" in control.dataset) {
      fields[name] = type === "textarea" ? "" : null;
    }
  }
  return fields;
}

export const asQuery = (fields) =>
  new URLSearchParams(Object.entries(fields).flatMap(([name, value]) => [value].flat().map((part) => [name, part])));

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

function say(form, text, isBad = false) {
  const output = form.querySelector("output");
  output.textContent = text;
  output.classList.toggle("bad", isBad);
  return output;
}

// The API names a field as a program would. The page has a label for it.
function withLabels(form, detail) {
  return detail.replace(/(^|; )(\w+)(?:\.\d+)?: /g, (whole, start, name) => {
    const label = form.elements[name]?.labels?.[0]?.firstChild.textContent.trim();
    return label ? `${start}“${label}”: ` : whole;
  });
}

// What went wrong in a request that succeeded.
function remarks({ warnings = [], refused = [], deferred = [] }) {
  return [
    ...warnings.slice(0, 3).map(({ message }) => `Warning: ${message}.`),
    ...refused.map((address) => `The mail server refused ${address}.`),
    ...deferred.map((address) => `The mail server cannot take ${address} now. Try again later.`),
  ];
}

const underWay = new Set();
export const sent = () => Promise.all(underWay);

// The one guard against acting twice: a form is busy until the page shows what it did.
// Resolves to whether the form acted.
export function submit(form, submitter) {
  if (form.ariaBusy) return Promise.resolve(false);
  form.ariaBusy = "true";
  const acting = act(form, submitter).finally(() => {
    underWay.delete(acting);
    if (!("leaving" in form.dataset)) form.ariaBusy = null;
  });
  underWay.add(acting);
  return acting;
}

// By the second click of a double click, another button may lie under the pointer.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("form button")) event.preventDefault();
});

class Refusal extends Error {}

async function act(form, submitter) {
  const how = { ...form.dataset, ...submitter?.dataset };
  const values = new Map([...form.elements].map((control) => [control, control.value]));
  try {
    const answer = await ask(form, submitter, how);
    if (answer) await follow(form, how, answer, values);
    return Boolean(answer);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const output = say(form, error.message, true);
    if (error.cause) output.append((await excerpt(form, error.cause)) ?? "");
    output.scrollIntoView({ block: "nearest" });
    return false;
  }
}

async function filesToSend(form) {
  const box = form.querySelector("textarea[data-file]");
  const typed = box?.value.trim() ? [{ field: "file", file: new Blob([box.value]), name: box.dataset.file }] : [];
  const stale = await unreadable(form);
  if (stale) throw new Refusal(`${stale} has changed since you chose it. Choose it again.`);
  const files = [...typed, ...filesOf(form)];
  if (files.every(({ field }) => field === "gold")) throw new Refusal(box ? "Type a text or choose a file first." : "Choose a file first.");
  const body = new FormData();
  for (const { field, file, name } of files) body.append(field, file, name);
  return body;
}

// The API's answer, or null if the user thought better of it.
async function ask(form, submitter, { api, confirm: question, etag, needs, unlessPresent }) {
  if (needs && !form.elements[needs].value) {
    form.elements[needs].focus();
    throw new Refusal("Fill in this field first.");
  }
  if (question && !confirm(question)) return null;
  const fields = fieldsOf(form, submitter);
  const [method, template] = api.split(" ");
  let path = template.replace(/\{(\w+)\}/g, (_, name) => {
    const value = fields[name].trim();
    if (/\/|^\.*$/.test(value)) throw new Refusal(withLabels(form, `${name}: must be a name, with no slash`));
    delete fields[name];
    return encodeURIComponent(value);
  });
  let body = JSON.stringify(fields);
  let onProgress = null;
  if (form.querySelector(".drop")) {
    body = await filesToSend(form);
    path += `?${asQuery(fields)}`;
    onProgress = ({ loaded, total }) => say(form, loaded < total ? `Sending… ${Math.round((100 * loaded) / total)}%` : "Reading…");
  }

  say(form, "");
  const condition = etag ? { "If-Match": etag } : unlessPresent ? { "If-None-Match": "*" } : {};
  let { status, answer } = await send(method, path, body, condition, onProgress);
  if (status === 412 && unlessPresent) {
    if (!confirm(`${unlessPresent} Now ${answer.detail}.`)) throw new Refusal(`Nothing was replaced: ${answer.detail}.`);
    ({ status, answer } = await send(method, path, body, {}, onProgress));
  }
  if ((status === 412 || status === 428) && method === "PUT") {
    const theirs = await send("GET", path);
    if (theirs.status === 200 || theirs.status === 404) throw new Refusal(merge(form, theirs.status === 200 ? theirs.answer : null));
  }
  if (status === 401) throw new Refusal("You are no longer signed in. Sign in again in another tab, so that this one keeps your text.");
  if (status >= 200 && status < 300) return answer;
  throw new Refusal(withLabels(form, answer.detail ?? "The service did not answer. Try again."), { cause: answer });
}

// `values` are those that the form's controls had when it was sent. What was typed since stays unsaved.
async function follow(form, { then }, answer, values) {
  if ("clear" in form.dataset) form.reset();
  else for (const [control, value] of values) markSaved(control, value);
  if (answer.etag) form.dataset.etag = answer.etag;
  const next = then.replace(/\{(\w+)\}/g, (_, name) => answer[name]);
  if ((next === "reload" || next.startsWith("/")) && mayDrop()) {
    form.dataset.leaving = "";
    return next === "reload" ? location.reload() : location.assign(next);
  }
  const [said, warnings] = [next.startsWith("say:") ? [next.slice(4)] : [], remarks(answer)];
  const tell = (target) => say(target, [...said, ...warnings].join("\n"), warnings.length > 0);
  tell(form);
  holdItem();
  await refresh();
  const successor = form.id && document.getElementById(form.id);
  if (successor && successor !== form && successor.dataset.api === form.dataset.api) tell(successor);
}
