// Finds and counts the parts in a long list of products. The form works without it.
(() => {
  const parts = document.querySelector(".parts");
  const search = parts.querySelector("[type=search]");
  const boxes = [...parts.querySelectorAll(".rows input")];

  function refresh() {
    const wanted = search.value.trim().toLowerCase();
    for (const box of boxes) box.parentNode.hidden = !box.nextElementSibling.textContent.toLowerCase().includes(wanted);
    parts.querySelector("output").value = `${boxes.filter((box) => Number(box.value)).length} of ${boxes.length} chosen`;
  }

  parts.addEventListener("input", (event) => {
    event.stopPropagation(); // The form's preview has nothing to say of parts.
    refresh();
  });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  parts.querySelector("button").addEventListener("click", () => {
    for (const box of boxes) if (!box.parentNode.hidden) box.value ||= 1;
    refresh();
  });
  // The server takes a thousand fields at most, and a program may have more products than that.
  search.form.addEventListener("formdata", ({ formData }) => {
    for (const box of boxes) if (!box.value) formData.delete(box.name);
  });
  parts.querySelector(".actions").hidden = false;
  refresh();
})();
