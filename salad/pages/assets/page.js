"use strict";
// Sortable tables, and links within the page.

const UNITS = { "µs": 1, ms: 1e3, s: 1e6 };

/** The number that a cell begins with, a time in µs; or null. */
function leadingNumber(text) {
  const found = /^([-+]?)(inf|\d[\d,]*\.?\d*(?:e[-+]\d+)?)%?(?: (µs|ms|s)(?![a-z]))?(?=$|[ †])/
    .exec(text.replace("−", "-"));
  if (!found) return null;
  const size = found[2] === "inf" ? Number.MAX_VALUE : Number(found[2].replaceAll(",", ""));
  return (found[1] === "-" ? -size : size) * (UNITS[found[3]] ?? 1);
}

/** Numbers come before text and blanks last, in either direction. */
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const words = new Intl.Collator("en", { numeric: true });
  const rows = [...body.rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent.trim();
    const number = leadingNumber(text);
    return { row, text, number, kind: number !== null ? 0 : text ? 1 : 2 };
  });
  rows.sort((a, b) =>
    a.kind - b.kind || sign * (a.kind ? words.compare(a.text, b.text) : a.number - b.number));
  body.append(...rows.map(({ row }) => row));
}

document.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (heading) sortBy(heading);
  // Followed by hand: in MLflow's frame the page has no address of its own.
  const link = event.target.closest("a[href^='#']");
  const target = link && document.getElementById(link.getAttribute("href").slice(1));
  if (!target) return;
  event.preventDefault();
  if (target instanceof HTMLDialogElement) {
    target.showModal();
    globalThis.drawCharts?.(target);  // a page without charts lacks it
  } else {
    target.scrollIntoView();
  }
});

document.addEventListener("click", (event) => {
  if (event.target.matches("dialog .close")) event.target.closest("dialog").close();
});
