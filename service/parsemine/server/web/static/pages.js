// What makes the server's pages live: forms, filters, progress, and the keyboard.

import { asQuery, csrf, fieldsOf, submit } from "./forms.js";
import { loadFragments, refresh, replace } from "./regions.js";
import { reviewKeys } from "./review.js";

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (form.dataset.api || submitter?.dataset.api) {
    event.preventDefault();
    submit(form, submitter);
  } else if ("filter" in form.dataset) {
    event.preventDefault();
    location.assign(`${form.getAttribute("action") ?? location.pathname}?${asQuery(fieldsOf(form, submitter))}`);
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.form?.dataset.filter === "") target.form.requestSubmit();
  if (target.name === "forms") countTicks();
});

// The bar for annotating many shows while any box is ticked.
const bulk = document.getElementById("bulk");
function countTicks() {
  const ticked = new Set(fieldsOf(bulk).forms).size;
  bulk.hidden = !ticked;
  bulk.querySelector("b").textContent = `${ticked} ticked`;
}
bulk?.addEventListener("reset", () => setTimeout(countTicks));
if (bulk) countTicks();

document.addEventListener("input", ({ target }) => {
  if (target.form?.id === "annotation") target.form.dataset.dirty = "";
});

const unsaved = () => document.querySelector("#annotation[data-dirty]");
addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());

const links = () => [...document.querySelectorAll("#ranking li:not(.quiet) a")];
const current = () => document.querySelector("#ranking [aria-current]");

let shown;

function select(link) {
  if (!link || (unsaved() && !confirm("Leave this suspect without saving its annotation?"))) return;
  unsaved()?.removeAttribute("data-dirty");
  current()?.removeAttribute("aria-current");
  link.setAttribute("aria-current", "true");
  link.scrollIntoView({ block: "nearest" });
  history.pushState(null, "", link.href);
  shown = replace(link.href, "#detail").catch(() => location.reload());
}

addEventListener("popstate", () => document.getElementById("ranking") && refresh());

document.addEventListener("click", async (event) => {
  const link = event.target.closest("#ranking li:not(.quiet) a");
  if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    select(link);
  } else if (event.target.matches("[data-sign-out]")) {
    await fetch("/sign-out", { method: "POST", headers: csrf });
    location.assign("/sign-in");
  }
});

function step(by) {
  const next = links()[links().indexOf(current()) + by];
  if (next) select(next);
  else if (by > 0) document.querySelector("aside [rel=next]")?.click();
}

const keys = {
  j: () => step(1),
  k: () => step(-1),
  "/": () => document.getElementById("search")?.select(),
  x: () => current()?.parentElement.querySelector("input")?.click(),
  a: () => document.querySelector("#annotation textarea")?.focus(),
  ...(document.querySelector("[data-reviews]") && reviewKeys(step, () => shown)),
};

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const inList = target.closest("#ranking");
  const action = keys[key] ?? (inList && { ArrowDown: keys.j, ArrowUp: keys.k }[key]);
  if (target.matches("input:not([type=checkbox]), textarea, select")) {
    if (key === "Escape") target.blur();
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) target.form.requestSubmit();
  } else if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    action();
  }
});

async function watch() {
  if (document.querySelector("[data-live]") && !document.hidden && (bulk?.hidden ?? true)) await refresh().catch(() => {});
  setTimeout(watch, 700);
}

// The token of a sign-in link is in its fragment, which reaches no server and no log.
const linked = new URLSearchParams(location.hash.slice(1)).get("token");
const signIn = document.getElementById("sign-in");
if (linked && signIn) {
  history.replaceState(null, "", location.pathname + location.search);
  signIn.elements.token.value = linked;
  signIn.submit();
}

current()?.scrollIntoView({ block: "nearest" });
loadFragments();
setTimeout(watch, 300);
