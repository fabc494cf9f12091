// The keyboard. Each command waits for those before it, and for any form that is being sent.

import { sent, submit } from "./forms.js";
import { loaded } from "./panes.js";
import { current, step } from "./ranking.js";
import { unsaved } from "./unsaved.js";

let lastCommand = Promise.resolve();
export const inTurn = (command) => (lastCommand = lastCommand.then(sent).then(command).catch(console.error));

// For a command that acts on the pane: it must be the one that the list has chosen.
const onPane = (command) => () => inTurn(async () => (await loaded()) && command());

// The note's box may be yet to come. What is typed meanwhile goes into a stand-in, and moves over later.
export function writeNote() {
  if (!document.querySelector("#annotation, #bulk")) return; // the user may not write here
  const standIn = Object.assign(document.createElement("textarea"), { dir: "auto", ariaLabel: "Your note, until its page has loaded" });
  standIn.dataset.guarded = "";
  document.getElementById("overlay").append(standIn);
  standIn.focus();
  inTurn(async () => {
    const box = (await loaded()) && document.querySelector("#annotation textarea");
    if (!box && standIn.value) return; // with nowhere to go, the text stays in sight
    if (box && standIn === document.activeElement) box.focus();
    standIn.remove();
    if (box) box.setRangeText(standIn.value, box.value.length, box.value.length, "end");
    if (box && "save" in standIn.dataset) saveFrom(box);
  });
}

// The focus stays in a note while it is saved, so that further typing is text. It then leaves, unless there was any.
async function saveFrom(field) {
  if (!field.form) return (field.dataset.save = "");
  field.form.requestSubmit();
  await sent();
  const note = document.activeElement.closest("#annotation");
  if (note && !unsaved(note).length) document.activeElement.blur();
}

const cards = () => [...document.querySelectorAll("#detail [data-review]")];
const focusedCard = () => Math.max(cards().indexOf(document.activeElement.closest("[data-review]")), 0);

// A decision goes to the card that has the focus, or else to the first.
async function decide(decision) {
  const index = focusedCard();
  const button = cards()[index]?.querySelector(`button[value=${decision}]`);
  if (!button || !(await submit(button.form, button))) return;
  const by = decision === "pending" ? 0 : 1;
  if (index) (cards()[index + by] ?? cards()[index])?.focus();
  else if (by) step(1);
}

const reviewing = {
  n: onPane(() => cards()[focusedCard() + 1]?.focus()),
  p: onPane(() => cards()[focusedCard() - 1]?.focus()),
  a: onPane(() => decide("accepted")),
  r: onPane(() => decide("rejected")),
  u: onPane(() => decide("pending")),
};

const commands = {
  j: () => inTurn(() => step(1)),
  k: () => inTurn(() => step(-1)),
  x: () => inTurn(() => current()?.parentElement.querySelector("input")?.click()),
  "/": () => document.getElementById("search")?.select(),
  a: writeNote,
  ...(document.querySelector("[data-reviews]") && reviewing),
};

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const command = commands[key] ?? (target.closest("#ranking") && { ArrowDown: commands.j, ArrowUp: commands.k }[key]);
  if (target.matches("input:not([type=checkbox]), textarea, select")) {
    if (key === "Escape" && !event.isComposing) target.blur();
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      saveFrom(target);
    }
  } else if (command && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    if (!event.repeat || !"arux".includes(key)) command(); // a key that is held down decides once
  }
});
