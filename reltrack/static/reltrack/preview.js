// Keeps each element with an `id` and `data-preview` true to what has been typed in its form.
// The server words it: the page is fetched with the entries and `?preview`, which stores nothing.
(() => {
  const PAUSE_MS = 250;
  const form = document.querySelector("[data-preview]")?.closest("form");
  let timer, request;

  async function refresh() {
    request?.abort();
    request = new AbortController();
    const query = new URLSearchParams({ preview: "" });
    for (const field of form.querySelectorAll("input:not([type=hidden], [type=radio]:not(:checked)), select")) {
      query.set(field.name, field.value);
    }
    try {
      const answer = await fetch(`?${query}`, { signal: request.signal });
      const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
      for (const element of form.querySelectorAll("[data-preview]")) {
        element.textContent = fresh.getElementById(element.id).textContent;
      }
    } catch {
      // The old text names the figures that it is for, so it stays true.
    }
  }

  form?.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, PAUSE_MS);
  });
})();
