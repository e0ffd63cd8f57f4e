// Says how a number is read while it is typed. A form that is previewed as a whole is left to preview.js.
document.addEventListener("input", async ({ target }) => {
  const note = target.nextElementSibling;
  if (!note?.dataset.reading || target.form.matches("[data-previewed]")) return;
  const text = target.value;
  note.textContent = "";
  const answer = await fetch(`${note.dataset.reading}&${new URLSearchParams({ text })}`).catch(() => null);
  const reading = answer?.ok && !answer.redirected ? await answer.text() : "";
  if (target.value === text) note.textContent = reading;
});
