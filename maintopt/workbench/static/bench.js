// A control with data-edit sends that edit, with its value. The server saves it, and the page is
// then drawn again from what was saved.

import { patch, touched } from "./patch.js";

const byId = (id) => document.getElementById(id);
const LOST = "The workbench does not answer, so the last change is not saved. Start it again with maintopt serve, and it offers your earlier work.";
let sending = Promise.resolve();
let unsent = [];
let drawing = 0;
// A drop-down whose options are being stepped through by key. Only the last one is meant.
let stepping = null;

function complain(message) {
  byId("complaint").hidden = !message;
  byId("complaint").firstElementChild.textContent = message;
}

function working(words) {
  document.body.classList.toggle("working", Boolean(words));
  byId("activity").textContent = words || (byId("complaint").hidden ? "All saved" : "");
}

async function ask(address, options) {
  const answer = await fetch(address, options).catch(() => complain(LOST));
  if (answer && !answer.ok) complain(await answer.text());
  return answer?.ok ? answer : null;
}

async function redraw() {
  const turn = ++drawing;
  const html = await (await ask(location.pathname))?.text();
  if (turn !== drawing || unsent.length) return;
  if (html) {
    const fresh = new DOMParser().parseFromString(html, "text/html");
    const focused = document.activeElement;
    const near = focused.closest("[data-region]")?.id;
    document.title = fresh.title;
    makePicturesClickable(fresh);
    for (const id of ["steps", "main"]) patch(byId(id), fresh.getElementById(id));
    if (focused !== document.activeElement && document.activeElement === document.body) {
      (byId(focused.id) ?? byId(near) ?? byId("main")).focus({ preventScroll: true });
    }
    byId("spoken").textContent = byId("summary")?.textContent ?? "";
  }
  settle(Boolean(html));
}

function settle(isAlive = true) {
  const isSearching = isAlive && "searching" in byId("main").dataset;
  working(isSearching ? "Searching…" : "");
  if (isSearching) redraw();
}

// In turn, so that edits are saved in the order that they were made.
function send(address, body, done = () => {}) {
  const request = { address, body };
  unsent.push(request);
  complain("");
  working("Working…");
  sending = sending.then(async () => {
    request.isOut = true;
    const answer = await ask(address, { method: "POST", body, keepalive: body.length < 9000 });
    unsent = unsent.filter((other) => other !== request);
    const next = answer?.status === 201 && (await answer.text());
    if (next && next !== location.pathname) return location.assign(next);
    done(answer);
    if (!unsent.length) redraw().then(() => next && showFaultyCells());
  });
}

function editOf(control) {
  const edit = JSON.parse(control.dataset.edit);
  if (control.matches("input, select, textarea")) {
    edit.value = control.type === "checkbox" ? control.checked : control.value;
  }
  for (const name of control.dataset.with?.split(" ") ?? []) {
    const fields = [...control.form.querySelectorAll(`[name=${name}]`)];
    const values = fields.filter((f) => f.type !== "checkbox" || f.checked).map((f) => f.value);
    edit[name] = name === "ticked" ? values : name === "job" ? JSON.parse(values[0]) : values[0];
  }
  return JSON.stringify(edit);
}

function commit(control) {
  touched.delete(control);
  send("edit", editOf(control), (answer) => answer && control.dataset.with && control.form.reset());
}

function endStepping() {
  const select = stepping;
  stepping = null;
  if (touched.has(select)) commit(select);
}

function upload(files) {
  const most = Number(document.body.dataset.mostBytes);
  const all = new Blob(files);
  if (all.size > most) return complain(`That is past the limit of ${most / 1e6} MB for one scenario.`);
  const listed = files.flatMap((file) => [["name", file.name], ["size", file.size]]);
  if (files.length) send(`files?${new URLSearchParams(listed)}`, all);
}

async function download(link) {
  complain("");
  working("Preparing the file…");
  link.setAttribute("aria-busy", "true");
  await sending;
  const answer = await ask(link.href);
  if (answer) {
    const name = decodeURIComponent(answer.headers.get("Content-Disposition").split("''")[1]);
    const href = URL.createObjectURL(await answer.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
  link.removeAttribute("aria-busy");
  working("");
}

// The diagram and the schedule are the report's, and know nothing of the workbench.
function makePicturesClickable(page) {
  const pictures = page.getElementById("pictures");
  const clicks = new Map(JSON.parse(pictures?.dataset.clicks ?? "[]"));
  for (const shape of pictures?.querySelectorAll("[data-component]") ?? []) {
    const [way, label, forced] = clicks.get(shape.dataset.component) ?? [];
    if (!way) continue;
    shape.dataset.edit = JSON.stringify({ edit: "force", id: shape.dataset.component, way });
    if (forced) shape.dataset.forced = forced;
    const attributes = { role: "button", tabindex: 0, "aria-label": label, title: label };
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  }
}

// A wide table may have its first problem out of sight.
function showFaultyCells() {
  for (const sheet of document.querySelectorAll(".sheet:has(.faulty)")) {
    const cell = sheet.querySelector(".faulty");
    sheet.scrollLeft = cell.offsetLeft + cell.offsetWidth - sheet.clientWidth + 20;
  }
}

addEventListener("click", (event) => {
  const link = event.target.closest("a[data-download]");
  const button = event.target.closest("button[data-edit], [role=button][data-edit]");
  if (link || button) event.preventDefault();
  if (link && !link.hasAttribute("aria-busy")) download(link);
  if (button && (!button.dataset.confirm || confirm(button.dataset.confirm))) commit(button);
  if (event.target.closest("#complaint button")) complain("");
  if (event.target.closest("[data-choose]")) byId("chooser").click();
});
addEventListener("keydown", (event) => {
  if (event.target.matches("[role=button]") && ["Enter", " "].includes(event.key)) {
    event.preventDefault();
    commit(event.target);
  } else if (event.key === "Enter" && event.target.name === "ticked") {
    event.preventDefault();
    event.target.form.elements.name.focus();
  } else if (event.target.matches("select")) {
    if (["Enter", " ", "Tab"].includes(event.key) || event.altKey) endStepping();
    else stepping = event.target;
  }
});
addEventListener("focusout", endStepping);
addEventListener("pointerdown", endStepping);
addEventListener("input", ({ target }) => {
  if (target.dataset.edit) touched.add(target);
  if (target.dataset.shows) byId(target.dataset.shows).value = target.value;
});
addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    upload([...target.files]);
    target.value = "";
  } else if (target.dataset.edit && target !== stepping) commit(target);
});
addEventListener("submit", (event) => event.preventDefault());
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  upload([...event.dataTransfer.files]);
});
// A reload must lose neither what is waiting its turn, nor what is half typed.
addEventListener("beforeunload", () => {
  const typing = document.activeElement;
  const waiting = unsent.filter((request) => !request.isOut && request.address === "edit");
  const bodies = [...waiting.map((request) => request.body), ...(touched.has(typing) ? [editOf(typing)] : [])];
  for (const body of bodies) fetch("edit", { method: "POST", body, keepalive: true });
});
// Those may arrive after this page was drawn. A page from the browser's history is stale too.
addEventListener("pageshow", (event) => {
  const [{ type }] = performance.getEntriesByType("navigation");
  if (event.persisted || type !== "navigate") setTimeout(redraw, 300);
});

makePicturesClickable(document);
showFaultyCells();
settle();
