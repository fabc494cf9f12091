// Replaces parts of the page with those of a freshly rendered one.

let latest = 0;

export async function replace(url, selector) {
  const ticket = ++latest;
  const response = await fetch(url);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (ticket !== latest) return; // a later request has overtaken this one
  if (response.status >= 500 || response.status === 429) throw new Error(response.statusText);
  if (!response.ok || response.redirected) return location.assign(url);
  for (const old of document.querySelectorAll(selector)) {
    const next = fresh.getElementById(old.id);
    if (!next || next.isEqualNode(old)) continue;
    const scrolled = document.getElementById("ranking")?.scrollTop;
    old.replaceWith(next);
    document.getElementById("ranking")?.scrollTo(0, scrolled);
  }
  document.title = fresh.title;
  loadFragments();
}

export const refresh = () => replace(location.href, "[data-region]");

export function loadFragments() {
  for (const slot of document.querySelectorAll("[data-load]:empty")) {
    // The pause spares the server the suspects that a held key only passes over.
    setTimeout(async () => {
      if (!slot.isConnected) return;
      const response = await fetch(slot.dataset.load);
      if (response.ok && !response.redirected) slot.innerHTML = await response.text();
    }, 150);
  }
}
