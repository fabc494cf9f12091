// Reviewing by keyboard: a decision goes to the card that has the focus, or else to the first.

import { submit } from "./forms.js";

const cards = () => [...document.querySelectorAll("#detail [data-review]")];
const focused = () => Math.max(cards().indexOf(document.activeElement.closest("[data-review]")), 0);

// `step` moves in the list, and `shown` gives a promise of what the list has chosen.
export function reviewKeys(step, shown) {
  async function decide(decision) {
    const at = focused();
    const button = cards()[at]?.querySelector(`button[value=${decision}]`);
    if (!button) return;
    await submit(button.form, button);
    if (button.form.isConnected) return; // it was refused, and the form says why
    const by = decision === "pending" ? 0 : 1;
    if (at) (cards()[at + by] ?? cards()[at])?.focus();
    else if (by) step(1);
  }

  // A key waits for the one before it, so that a quick hand never decides on a card that is leaving.
  let last = Promise.resolve();
  const inTurn = (action) => () => (last = last.then(shown).then(action).catch(console.error));
  return {
    j: inTurn(() => step(1)),
    k: inTurn(() => step(-1)),
    n: inTurn(() => cards()[focused() + 1]?.focus()),
    p: inTurn(() => cards()[focused() - 1]?.focus()),
    a: inTurn(() => decide("accepted")),
    r: inTurn(() => decide("rejected")),
    u: inTurn(() => decide("pending")),
  };
}
