// The grid's keys and spare row. The server reads every number and every paste.
(() => {
  const form = document.getElementById("grid");
  const table = form.querySelector("table");
  const holdings = new Map(Object.entries(JSON.parse(document.getElementById("holdings").textContent)));
  const WIDTH = 3;
  const cells = () => [...table.querySelectorAll("td > input")];

  function addRow() {
    if (table.tBodies.length >= form.dataset.mostRows) return;
    const body = table.createTBody();
    body.append(blankRow.cloneNode(true));
  }

  function step({ key, shiftKey, target }, at) {
    const whole = target.selectionEnd - target.selectionStart === target.value.length;
    if (key === "Enter") return (shiftKey ? -WIDTH : WIDTH) - (at % WIDTH);
    if (shiftKey) return 0;
    if (key === "ArrowDown") return WIDTH;
    if (key === "ArrowUp") return -WIDTH;
    if (key === "ArrowLeft" && (whole || target.selectionEnd === 0)) return -1;
    if (key === "ArrowRight" && (whole || target.selectionStart === target.value.length)) return 1;
    return 0;
  }

  table.addEventListener("keydown", (event) => {
    const at = cells().indexOf(event.target);
    if (event.isComposing || event.altKey) return;
    if (event.ctrlKey || event.metaKey) {
      if (event.key === "Enter") form.requestSubmit();
    } else if (at >= 0 && step(event, at)) {
      event.preventDefault();
      const next = at + step(event, at);
      if (next >= cells().length) addRow();
      cells()[next]?.focus();
      cells()[next]?.select();
    }
  });

  table.addEventListener("input", ({ target }) => {
    if (target.name === "stage") {
      const key = target.value.normalize("NFKC").trim().replace(/\s+/g, " ").toLowerCase();
      target.closest("tr").querySelector(".effect").textContent = key && (holdings.get(key) ?? "New stage");
    }
    if (table.lastElementChild.contains(target)) addRow();
  });

  table.addEventListener("paste", (event) => {
    const at = cells().indexOf(event.target);
    const text = event.clipboardData.getData("text/plain");
    if (at < 0 || !/[\t\n\r]/.test(text.trim())) return;
    event.preventDefault();
    form.elements.paste.value = text;
    form.elements.at_row.value = Math.floor(at / WIDTH);
    form.elements.at_column.value = at % WIDTH;
    form.requestSubmit();
  });

  const blankRow = table.lastElementChild.rows[0].cloneNode(true);
  document.getElementById("more-rows").hidden = true;
  document.getElementById("keys").hidden = false;
  (form.querySelector("[aria-invalid], [data-open] input") ?? cells().find((cell) => !cell.value && cell.name === "stage"))?.focus();
})();
