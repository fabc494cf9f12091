// The one guard of what the user wrote and has not saved.

const GUARDED = "#annotation :is(input, select, textarea), [data-guarded]";
const savedValues = new WeakMap();

function savedValue(control) {
  if (savedValues.has(control)) return savedValues.get(control);
  if (!control.matches("select")) return control.defaultValue;
  return ([...control.options].find((option) => option.defaultSelected) ?? control.options[0]).value;
}

export const isChanged = (control) => control.value !== savedValue(control);

export const markSaved = (control, value) => savedValues.set(control, value);

export const unsaved = (within = document) => [...(within?.querySelectorAll(GUARDED) ?? [])].filter(isChanged);

// Asks before unsaved text in a part of the page is dropped. Once the user agrees, it no longer counts.
export function mayDrop(within = document) {
  const controls = unsaved(within);
  if (controls.length && !confirm("Leave without saving your note?")) return false;
  for (const control of controls) control.value = savedValue(control);
  return true;
}

addEventListener("beforeunload", (event) => unsaved().length && event.preventDefault());
