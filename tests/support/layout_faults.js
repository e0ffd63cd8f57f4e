// What does not fit in the window, in words.
() => {
  const all = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  const box = (element) => element?.getBoundingClientRect();
  const covers = (a, b) => a && b && a.bottom > b.top + 2 && a.top < b.bottom - 2 && a.right > b.left + 2 && a.left < b.right - 2;
  const width = document.documentElement.scrollWidth;
  return [
    width > innerWidth && `the page is ${width} pixels wide`,
    ...all(".scroll").map((each) => each.scrollWidth > each.clientWidth + 1 && `the table “${each.ariaLabel}” is cut off`),
    ...all("main > .tabs, main > .subtabs").map((each) => box(each).bottom > 0.3 * innerHeight - scrollY && "navigation is too tall"),
    ...all(".chart").map((each) => covers(box(each.querySelector(".legend")), box(each.querySelector(".nsewdrag"))) && "a legend covers its plot"),
  ].filter(Boolean);
}
