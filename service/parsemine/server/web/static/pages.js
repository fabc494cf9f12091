// What makes the server's pages live: it hands forms, filters and clicks to the other modules.

import { asQuery, fieldsOf, submit } from "./forms.js";
import { inTurn, writeNote } from "./keys.js";
import { announce, complain, refresh } from "./panes.js";
import { ITEMS, current, select } from "./ranking.js";
import { mayDrop } from "./unsaved.js";

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (form.dataset.api || submitter?.dataset.api) {
    event.preventDefault();
    submit(form, submitter);
  } else if ("filter" in form.dataset) {
    event.preventDefault();
    if (form.dataset.filter !== "manual" && !mayDrop()) return form.reset();
    location.assign(`${form.getAttribute("action") ?? location.pathname}?${asQuery(fieldsOf(form, submitter))}`);
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.form?.dataset.filter === "") target.form.requestSubmit();
  if (target.name === "forms") countTicks();
});

// After Back, a browser may bring back a page as it was left: with the next page's filters, or a busy form.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

// The bar for annotating many shows while any box is ticked, or while it has something to say.
const bulk = document.getElementById("bulk");
function countTicks() {
  if (!bulk) return;
  const ticked = new Set(fieldsOf(bulk).forms).size;
  bulk.hidden = !ticked && !bulk.querySelector("output.bad")?.textContent;
  bulk.querySelector("b").textContent = `${ticked} ticked`;
}
bulk?.addEventListener("reset", () => setTimeout(countTicks));
document.addEventListener("panes", countTicks);

// A wide drawing starts at its marked rule.
document.addEventListener("panes", () => {
  for (const frame of document.querySelectorAll(".parse")) {
    const mark = frame.querySelector(".gone:not(path)") ?? frame.querySelector(".marked");
    if (mark && !frame.scrollLeft) frame.scrollLeft = mark.getAttribute("x") - frame.clientWidth / 2;
  }
});

document.addEventListener("click", async (event) => {
  const link = event.target.closest(ITEMS);
  if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    inTurn(() => {
      select([...document.querySelectorAll(ITEMS)].find((item) => item.href === link.href));
      // On a narrow screen the pane lies below the list.
      if (matchMedia("(max-width: 50rem)").matches) document.getElementById("detail").scrollIntoView();
    });
  } else if (event.target.matches("[data-write-note]")) {
    writeNote();
  } else if (event.target.matches("[data-sign-out]")) {
    const response = await fetch("/sign-out", { method: "POST" }).catch(() => null);
    if (response?.ok) location.assign("/sign-in");
    else complain(true);
  }
});

async function watch() {
  if (document.querySelector("[data-live]") && !document.hidden) await refresh();
  setTimeout(watch, 700);
}

// The token of a sign-in link is in its fragment, which reaches no server and no log.
function followSignInLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  const form = document.getElementById("sign-in");
  if (!token || !form) return;
  history.replaceState(null, "", location.pathname + location.search);
  form.elements.token.value = token;
  form.submit();
}
addEventListener("hashchange", followSignInLink);

followSignInLink();
current()?.scrollIntoView({ block: "nearest" });
announce();
setTimeout(watch, 300);
