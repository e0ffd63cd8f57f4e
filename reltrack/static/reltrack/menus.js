// An open `details.menu` closes on Escape, on a click elsewhere and when the focus leaves it.
for (const kind of ["click", "focusin", "keydown"]) {
  document.addEventListener(kind, (event) => {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      if (event.key === "Escape") menu.querySelector("summary").focus();
      if (event.key === "Escape" || !menu.contains(event.target)) menu.open = false;
    }
  });
}
