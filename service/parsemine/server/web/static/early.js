// Runs before the page is drawn. The modules run after it, so what the user does meanwhile is kept
// for them: a key would be lost, and a form would reload the page and lose its text.

{
  const kept = [];
  const listening = new AbortController();
  const typing = (element) => element.matches("input:not([type=checkbox]), textarea, select");

  const wanted = {
    keydown: () => true,
    input: () => true,
    change: () => true,
    click: ({ target }) => target.matches("[data-sign-out]"),
    submit: ({ target, submitter }) => target.matches("[data-api], [data-filter]") || submitter?.dataset.api,
  };

  function keep(event) {
    if (!wanted[event.type](event)) return;
    if (event.type === "submit") event.preventDefault();
    kept.push(event);
  }

  for (const type in wanted) document.addEventListener(type, keep, { signal: listening.signal });

  // Modules have run by now.
  document.addEventListener("DOMContentLoaded", () => {
    listening.abort();
    for (const event of kept.splice(0)) {
      // After a key that enters a field, the rest were meant as text, and must not act as commands.
      const strayed = event.type === "keydown" && !typing(event.target) && typing(document.activeElement);
      if (!strayed) event.target.dispatchEvent(new event.constructor(event.type, event));
      else if (event.key.length === 1 && !event.ctrlKey && !event.metaKey) document.activeElement.value += event.key;
    }
  });
}
