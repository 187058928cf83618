"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function numberIn(text) {
  return text.trim() === "inf" ? Infinity : parseFloat(text.replace(/[,>≈]/g, ""));
}

function sortBy(table, heading) {
  const column = heading.cellIndex;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = table.classList.contains(`n${column + 1}`)
    ? (a, b) => {
        const [x, y] = [a, b].map(numberIn);
        // A cell with no number goes last, whichever the direction.
        return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : sign * ((x > y) - (x < y));
      }
    : (a, b) => sign * collator.compare(a, b);
  const rows = [...table.tBodies[0].rows].map((row) => [row, row.cells[column].dataset.sort ?? row.cells[column].textContent]);
  rows.sort((a, b) => compare(a[1], b[1])).forEach(([row]) => table.tBodies[0].append(row));
  all("th", table).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

function enliven(root) {
  for (const table of all(".table table", root)) {
    for (const heading of all("th", table)) {
      const button = document.createElement("button");
      button.append(...heading.childNodes);
      heading.append(button);
      heading.addEventListener("click", () => sortBy(table, heading));
    }
    if (table.tBodies[0].rows.length > 8) {
      const filter = Object.assign(document.createElement("input"), { type: "search", placeholder: `Filter ${table.tBodies[0].rows.length} rows` });
      filter.setAttribute("aria-label", "Filter the rows");
      filter.addEventListener("input", () => {
        const wanted = filter.value.toLowerCase();
        for (const row of table.tBodies[0].rows) {
          row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
        }
      });
      table.closest(".table").prepend(filter);
    }
  }
}

function setUpSlider(bar) {
  const slider = bar.querySelector("input");
  const shown = document.getElementById("work-shown");
  const home = Number(slider.dataset.home);
  const recommended = [...shown.childNodes];

  function show(stop) {
    const template = document.getElementById(`stop-plan-${stop}`);
    shown.replaceChildren(...(stop === home ? recommended : [template.content.cloneNode(true)]));
    if (stop !== home) enliven(shown);
    const marks = new Map(JSON.parse(shown.querySelector("[data-marks]")?.dataset.marks ?? "[]"));
    for (const part of all(".diagram [data-component]")) {
      const [hasJob, after] = marks.get(part.dataset.component) ?? [false];
      part.classList.toggle("job", hasJob);
      part.querySelector(".later").textContent = after ? ` → ${after}` : "";
    }
    all("g[id^=stop-]").forEach((ring) => ring.classList.toggle("on", ring.id === `stop-${stop}`));
    bar.querySelector("output").textContent = template ? template.dataset.summary : "";
    slider.setAttribute("aria-valuetext", bar.querySelector("output").textContent);
    bar.querySelector("button").disabled = stop === home;
    slider.value = stop;
  }

  // What lies above the slider changes height, and must not move it from under the pointer.
  function showInPlace(stop) {
    const before = bar.getBoundingClientRect().top;
    show(stop);
    scrollBy(0, bar.getBoundingClientRect().top - before);
  }

  slider.addEventListener("input", () => showInPlace(Number(slider.value)));
  bar.querySelector("button").addEventListener("click", () => showInPlace(home));
  // What is printed, and so signed, is always the recommended plan.
  addEventListener("beforeprint", () => show(home));
  bar.hidden = false;
  show(home);
}

function revealAll() {
  all("details:not(.screen-only)").forEach((details) => (details.open = true));
  all("input[type=search]").forEach((filter) => (filter.value = ""));
  all("tr[hidden]").forEach((row) => (row.hidden = false));
}

enliven(document);
all("#slider-bar").forEach(setUpSlider);
addEventListener("beforeprint", revealAll);
