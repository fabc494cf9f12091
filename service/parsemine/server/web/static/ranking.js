// The list beside a pane: which of its items is shown, and the browser's history of them.

import { load, pin, shownAddress } from "./panes.js";
import { mayDrop } from "./unsaved.js";

export const ITEMS = "#ranking li:not(.quiet) a";
export const current = () => document.querySelector("#ranking [aria-current]");
const links = () => [...document.querySelectorAll(ITEMS)];
const detail = () => document.getElementById("detail");

// An item's address, whatever the order of its parameters.
function keyOf(link) {
  const { searchParams } = new URL(link.href);
  searchParams.sort();
  return searchParams.toString();
}

// The list as it was when it last had the shown item, which a decision may since have filtered out.
let lastList = { keys: [], shown: -1 };
let placeInHistory = history.state?.place ?? 0;

function remember() {
  if (current()) lastList = { keys: links().map(keyOf), shown: links().indexOf(current()) };
}
document.addEventListener("panes", remember);

// An address that names no item shows the first. Before the list changes, it must name the shown one.
export function holdItem() {
  const link = current();
  const names = link ? [...new URL(link.href).searchParams.keys()] : [];
  const { searchParams } = new URL(shownAddress());
  for (const name of names) if (!searchParams.has(name)) searchParams.set(name, new URL(link.href).searchParams.get(name));
  if (link) pin(`${location.origin}${location.pathname}?${searchParams}`);
}

// Until the new pane has come, nothing can be done in the old one.
function show(selector, url) {
  detail().inert = true;
  load(selector, url);
}

export function select(link) {
  if (!link?.isConnected || !mayDrop(detail())) return;
  current()?.removeAttribute("aria-current");
  link.setAttribute("aria-current", "true");
  link.scrollIntoView({ block: "nearest" });
  remember();
  history.pushState({ place: ++placeInHistory }, "", link.href);
  show("#detail", link.href);
}

export function step(by) {
  const present = new Map(links().map((link) => [keyOf(link), link]));
  const { keys, shown } = lastList;
  const onward = by > 0 ? keys.slice(shown + 1) : keys.slice(0, Math.max(shown, 0)).reverse();
  const added = by > 0 ? [...present.keys()].filter((key) => !keys.includes(key)) : [];
  const next = present.get([...onward, ...added].find((key) => present.has(key)));
  if (next) select(next);
  else if (by > 0) document.querySelector("aside [rel=next]")?.click();
}

addEventListener("popstate", ({ state }) => {
  const place = state?.place ?? 0;
  if (!document.getElementById("ranking") || place === placeInHistory) return;
  if (!mayDrop(detail())) return history.go(placeInHistory - place);
  placeInHistory = place;
  show("[data-region]", location.href);
});
