// The one way to load parts of the page: they are replaced by those of a freshly rendered page.
// A pane keeps what the user did in it: an unsaved note, ticks, open details, the focus and the list's scroll.

import { unsaved } from "./unsaved.js";

let address = location.href; // of what the panes show, or are about to show
let request = null;
let loading = Promise.resolve(true);
const awaitedPanes = new Set(); // selectors; a request that overtakes another takes these over

export const shownAddress = () => address;

export function load(selector, url = address) {
  address = url;
  awaitedPanes.add(selector);
  request?.abort();
  request = new AbortController();
  loading = fetchPanes(request.signal);
  return loaded();
}

export const refresh = () => load("[data-region]");

// Resolves when no request is left, and tells whether the last one succeeded.
export async function loaded() {
  for (;;) {
    const awaited = loading;
    const succeeded = await awaited;
    if (awaited === loading) return succeeded;
  }
}

export function pin(url) {
  address = url;
  history.replaceState(history.state, "", url);
}

export function complain(isWrong) {
  document.getElementById("trouble").hidden = !isWrong;
}

async function fetchPanes(signal) {
  let response, html;
  try {
    response = await fetch(address, { signal });
    html = await response.text();
  } catch {
    response = null;
  }
  if (signal.aborted) return false;
  const hasFailed = !response || response.status >= 500 || response.status === 429;
  complain(hasFailed);
  if (hasFailed) return false;
  if (!response.ok || response.redirected) {
    location.assign(address);
    return false;
  }
  replacePanes(new DOMParser().parseFromString(html, "text/html"), [...awaitedPanes].join());
  awaitedPanes.clear();
  return true;
}

// What a control has in common with its counterpart in a fresh page.
function identity(element) {
  const value = element.matches("button, [type=checkbox]") ? element.value : "";
  const text = element.matches("summary") ? element.id || element.textContent : "";
  return [element.tagName, element.form?.dataset.api, element.name, value, text, element.getAttribute("href")].join();
}

function replacePanes(fresh, selector) {
  const all = (wanted) => [...document.querySelectorAll(wanted)];
  const focused = identity(document.activeElement);
  const ticked = new Set(all("[form=bulk]:checked").map(identity));
  const opened = new Set(all("details[open] > summary").map(identity));
  const scrolled = document.getElementById("ranking")?.scrollTop;

  for (const old of all(selector)) {
    const next = fresh.getElementById(old.id);
    if (!old.isConnected || !next || next.isEqualNode(old)) continue;
    const draft = unsaved(old)[0]?.form;
    const blank = draft && [...next.querySelectorAll("form")].find((form) => form.dataset.api === draft.dataset.api);
    if (draft && !blank) continue;
    old.replaceWith(next);
    blank?.replaceWith(draft);
  }

  for (const box of all("[form=bulk]")) box.checked = ticked.has(identity(box));
  for (const summary of all("details > summary")) summary.parentElement.open ||= opened.has(identity(summary));
  document.getElementById("ranking")?.scrollTo(0, scrolled);
  if (document.activeElement === document.body) {
    const controls = all("main :is(a[href], button, input, select, textarea, summary)");
    controls.find((control) => identity(control) === focused)?.focus({ preventScroll: true });
  }
  document.title = fresh.title;
  announce();
}

// Other modules finish a pane when they hear this.
export const announce = () => document.dispatchEvent(new Event("panes"));

// A slot for what is slow to work out comes empty, with the address of its content.
document.addEventListener("panes", () => {
  for (const slot of document.querySelectorAll("[data-load]:empty")) {
    // The pause spares the server the suspects that a held key only passes over.
    setTimeout(async () => {
      if (!slot.isConnected || slot.closest("[inert]")) return;
      const response = await fetch(slot.dataset.load).catch(() => null);
      if (response?.ok && !response.redirected) slot.innerHTML = await response.text();
      else slot.textContent = "Its contexts could not be read. Reload the page to try again.";
    }, 150);
  }
});
