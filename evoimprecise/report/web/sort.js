// Sorting the table by a column. Bounds go by their low end.
const lowEnd = text => Number(text.replace("[", "").split(", ")[0].replaceAll(",", "").replace(/inf|never/, "Infinity"));

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.replaceChildren(element("button", ...heading.childNodes));
  heading.addEventListener("click", () => {
    const way = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", way > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const text = row => row.cells[heading.cellIndex].textContent;
    const order = (a, b) => lowEnd(text(a)) - lowEnd(text(b)) || text(a).localeCompare(text(b));
    body.append(...[...body.rows].sort((a, b) => way * order(a, b)));
  });
}
