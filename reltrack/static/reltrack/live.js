// Keeps each element with an `id` and `data-live="ADDRESS"` current. The address answers {token, busy};
// when the token differs from `data-token`, the element is replaced by its twin from a fresh copy of the page.
(() => {
  const IDLE_MS = 2000;
  const BUSY_MS = 100;

  async function watch(id) {
    let busyPause = BUSY_MS;
    for (let element; (element = document.getElementById(id))?.dataset.live; ) {
      const busy = "busy" in element.dataset;
      await new Promise((resolve) => setTimeout(resolve, busy ? busyPause : IDLE_MS));
      busyPause = busy ? Math.min(busyPause * 1.2, IDLE_MS) : BUSY_MS;
      if (document.hidden) continue;
      try {
        const answer = await fetch(element.dataset.live, { redirect: "error" });
        if (!answer.ok) throw new Error(answer.statusText);
        const state = await answer.json();
        if (state.token !== element.dataset.token) await replace(element);
        delete element.dataset.offline;
      } catch {
        element.dataset.offline = "This page has lost touch with the server, and may be out of date. Reload it.";
      }
    }
  }

  async function replace(element) {
    const answer = await fetch(location.href);
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById(element.id);
    if (!fresh) return location.reload();
    for (const open of element.querySelectorAll("details[id][open]")) {
      fresh.querySelector(`#${CSS.escape(open.id)}`)?.setAttribute("open", "");
    }
    const focusable = "a[href], button, input, select, summary, [tabindex]";
    const focused = [...element.querySelectorAll(focusable)].indexOf(document.activeElement);
    element.dispatchEvent(new Event("live:replacing", { bubbles: true }));
    element.replaceWith(fresh);
    fresh.dispatchEvent(new Event("live:replaced", { bubbles: true }));
    fresh.querySelectorAll(focusable)[focused]?.focus({ preventScroll: true });
  }

  for (const element of document.querySelectorAll("[data-live]")) watch(element.id);
})();
