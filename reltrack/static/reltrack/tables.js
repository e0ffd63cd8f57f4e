// A table that a phone would cut off becomes a `.stack`, with each cell under its column's heading.
(() => {
  const sizes = new ResizeObserver((entries) => {
    for (const { target: frame } of entries) {
      if (frame.scrollWidth <= frame.clientWidth || !matchMedia("screen and (max-width: 40rem)").matches) continue;
      sizes.unobserve(frame);
      const table = frame.querySelector("table");
      const headings = [...table.tHead.rows[0].cells].flatMap((cell) => Array(cell.colSpan).fill(cell.innerText.trim()));
      for (const row of table.querySelectorAll("tbody tr")) {
        let column = 0;
        for (const cell of row.cells) {
          if (cell.matches("td:not(.row-actions)") && cell.colSpan === 1) cell.dataset.label ??= headings[column] ?? "";
          column += cell.colSpan;
        }
      }
      table.classList.add("stack");
    }
  });

  function watchTables() {
    for (const frame of document.querySelectorAll(".scroll:has(> table:not(.stack) > thead > tr:only-child)")) sizes.observe(frame);
  }

  document.addEventListener("live:replaced", watchTables);
  watchTables();
})();
