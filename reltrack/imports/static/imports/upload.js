// Sends an upload as soon as its files are chosen, or dropped anywhere on the page.
(() => {
  const form = document.querySelector("form.upload");
  const input = form.elements.file;
  const status = form.querySelector("[role=status]");

  function send() {
    const files = [...input.files];
    if (!files.length) return;
    if (files.reduce((sum, file) => sum + file.size, 0) > Number(form.dataset.maxBytes)) {
      status.textContent = form.dataset.tooLarge;
    } else if (files.length > Number(form.dataset.maxFiles)) {
      status.textContent = form.dataset.tooMany;
    } else {
      status.textContent = "Sending…";
      form.requestSubmit();
      return;
    }
    input.value = "";
  }

  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  input.addEventListener("change", send);
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => form.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.remove("dropping");
    input.files = event.dataTransfer.files;
    send();
  });
  // After the Back button, choosing the same file again must count as a change.
  addEventListener("pageshow", (event) => {
    if (event.persisted) input.value = status.textContent = "";
  });
})();
