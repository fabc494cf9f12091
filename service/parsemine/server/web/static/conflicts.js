// Someone else saved an annotation first. Their version is shown whole, and merged into the user's form.

import { isChanged, markSaved } from "./unsaved.js";

const TITLES = { state: "State", cause: "Cause", link: "Link", max_sentences: "Ignore up to", text: "Note" };

// `theirs` is null if the annotation was deleted. Returns what to tell the user.
export function merge(form, theirs) {
  form.dataset.etag = theirs?.etag ?? "";
  if (!theirs) return "Not saved. It was deleted meanwhile.\nYour text is still here. Save again to keep it.";
  const lines = [`Not saved. ${theirs.author} saved first:`];
  const clashes = [];
  for (const [name, title] of Object.entries(TITLES)) {
    const control = form.elements[name];
    const value = String(theirs[name] ?? "");
    if (value) lines.push(`${title}: ${value}`);
    if (!control) continue;
    if (!isChanged(control)) take(control, value);
    else if (value && control.value !== value) clashes.push(title.toLowerCase());
    markSaved(control, value);
  }
  lines.push("What you changed is still here, and the other fields now have their values.");
  if (clashes.length) lines.push(`Saving again replaces their ${clashes.join(" and ")} with yours, so merge the two first.`);
  return lines.join("\n");
}

function take(control, value) {
  if (control.options && ![...control.options].some((option) => option.value === value)) control.add(new Option(value));
  control.value = value;
}
