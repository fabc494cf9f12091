// The keyboard. Each command waits for those before it, and for any form that is being sent.

import { sent, submit } from "./forms.js";
import { loaded } from "./panes.js";
import { current, step } from "./ranking.js";

let lastCommand = Promise.resolve();
export const inTurn = (command) => (lastCommand = lastCommand.then(sent).then(command).catch(console.error));

// For a command that acts on the pane: it must be the one that the list has chosen.
const onPane = (command) => () => inTurn(async () => (await loaded()) && command());

// The note's box may be yet to come. What is typed meanwhile goes into a stand-in, and moves over later.
const standIn = Object.assign(document.createElement("textarea"), { dir: "auto", ariaLabel: "Your note, until its page has loaded" });
standIn.dataset.guarded = "";

function writeNote() {
  if (!document.querySelector("#annotation, #bulk")) return; // the user may not write here
  document.getElementById("overlay").append(standIn);
  standIn.focus();
  inTurn(async () => {
    const box = (await loaded()) && document.querySelector("#annotation textarea");
    const [text, hasFocus, isToBeSaved] = [standIn.value, standIn.matches(":focus"), "save" in standIn.dataset];
    delete standIn.dataset.save;
    if (box) {
      if (hasFocus) box.focus();
      box.setRangeText(text, box.value.length, box.value.length, "end");
      standIn.value = "";
      if (isToBeSaved) box.form.requestSubmit();
    }
    if (!standIn.value) standIn.remove(); // with nowhere to go, the text stays in sight
  });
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

function saveFrom(field) {
  if (field.form && !field.form.reportValidity()) return;
  field.blur();
  if (field.form) field.form.requestSubmit();
  else field.dataset.save = "";
}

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
