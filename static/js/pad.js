// Saves a grid's rows to the firm's pad as they are typed, and brings in what colleagues change.
// Rows that are not saved yet are kept in this tab's session storage, for one user, and signing out wipes them.

import { below, cells, clearRow, isEmpty } from "./grid.js";
import { drawPanels } from "./panels.js";

const STORE = "cebur.pad";
const PAUSE = 800;
const BETWEEN_RETRIES = 3000;
const PATIENCE = 15000;
// A browser lets only a request this small outlive its page.
const LARGEST_KEPT_ALIVE = 60000;

const { user } = document.body.dataset;
const form = document.querySelector("[data-pad]");
const grid = form?.querySelector("tbody");
const field = (row, name) => row.querySelector(`[name="${name}"]`);
const keyOf = (row) => field(row, "row").value;
const listFields = (row) => [...row.querySelectorAll("input")].map(({ name, value }) => [name, value]);
const findRow = (key) => [...grid.rows].find((row) => keyOf(row) === key);

const wasRedirected = performance.getEntriesByType("navigation")[0]?.redirectCount > 0;
const stored = JSON.parse(sessionStorage.getItem(STORE) ?? "{}");
const owner = user ?? stored.owner;
// By address: { page, turn, rows, isSubmitted }.
const kept = (stored.owner === owner && stored.kept) || {};
const store = () => sessionStorage.setItem(STORE, JSON.stringify({ owner, kept }));

// Each row that is not saved, with the turn of its last change. The server ignores a save from an earlier turn.
const unsaved = new Map();
let timer;
let isBusy = false;
let isWanted = false;
let hasFailed = false;

function keepUnsaved({ isSubmitted = false } = {}) {
  const { page, turn } = form.elements;
  const rows = [...unsaved.keys()].map(listFields);
  if (rows.length) kept[location.pathname] = { page: page.value, turn: turn.value, rows, isSubmitted };
  else delete kept[location.pathname];
  store();
  form.querySelector("[data-when-saved]").hidden = unsaved.size > 0;
  form.querySelector("[data-when-saving]").hidden = !unsaved.size || hasFailed;
  form.querySelector("[data-when-failing]").hidden = !unsaved.size || !hasFailed;
}

function saveAfter(wait) {
  clearTimeout(timer);
  timer = setTimeout(save, wait);
}

function touch(row) {
  if (!keyOf(row) && isEmpty(row)) return;
  field(row, "row").value ||= crypto.getRandomValues(new Uint32Array(4)).join("-");
  form.elements.turn.value = Number(form.elements.turn.value) + 1;
  unsaved.set(row, form.elements.turn.value);
}

function buildRequest(sent) {
  const { csrfmiddlewaretoken: token, page, turn } = form.elements;
  const others = [...grid.rows].filter((row) => keyOf(row) && !sent.has(row));
  const known = others.map((row) => `${keyOf(row)}:${field(row, "seen").value}`).join(" ");
  const fields = [token, page, turn].map(({ name, value }) => [name, value]);
  return new URLSearchParams([...fields, ["known", known], ...[...sent.keys()].flatMap(listFields)]);
}

function post(sent) {
  const body = buildRequest(sent);
  const keepalive = String(body).length < LARGEST_KEPT_ALIVE;
  const options = { method: "POST", headers: { "X-Background": "1" }, body, keepalive, redirect: "error" };
  return fetch(form.dataset.pad, { ...options, signal: AbortSignal.timeout(PATIENCE) });
}

// One request at a time. With nothing to save it only asks what has changed.
async function save() {
  isWanted = isBusy;
  if (isBusy) return;
  isBusy = true;
  const sent = new Map(unsaved);
  try {
    const response = await post(sent);
    merge(new DOMParser().parseFromString(await response.text(), "text/html"), sent);
    hasFailed = false;
  } catch {
    hasFailed = true;
  }
  isBusy = false;
  keepUnsaved({ isSubmitted: kept[location.pathname]?.isSubmitted });
  if (hasFailed || isWanted) saveAfter(hasFailed ? BETWEEN_RETRIES : 0);
}

function merge(answer, sent) {
  const saved = answer.getElementById("saved");
  const keys = new Set(saved.dataset.keys.split(" "));
  const refusals = [...answer.querySelectorAll("[data-refused]")];
  const isRefused = (row) => refusals.some((note) => note.dataset.refused === keyOf(row));
  for (const [row, turn] of sent) if (unsaved.get(row) === turn) unsaved.delete(row);
  for (const fresh of [...saved.rows]) {
    const row = findRow(keyOf(fresh));
    const isOwn = sent.has(row) && !isRefused(row);
    if (!row) insert(fresh);
    else if (!unsaved.has(row)) update(row, fresh, isOwn);
    // It was typed in meanwhile. It keeps its stamp unless the change is its own, so that the next save is refused.
    else if (isOwn) field(row, "seen").value = field(fresh, "seen").value;
  }
  for (const row of [...grid.rows]) {
    if (keyOf(row) && !keys.has(keyOf(row)) && !unsaved.has(row)) drop(row);
  }
  form.querySelector("[data-refusals]").append(...refusals);
  drawPanels(answer);
}

// A colleague's order goes above the rows that are still empty.
function insert(fresh) {
  const last = [...grid.rows].findLast((row) => keyOf(row) || !isEmpty(row));
  if (last) last.after(fresh);
  else grid.prepend(fresh);
}

// The cell under the cursor keeps what its user is typing, and is not faulted until they leave it.
function update(row, fresh, isOwn) {
  const isTyping = isOwn && row.contains(document.activeElement);
  field(row, "seen").value = field(fresh, "seen").value;
  row.lastElementChild.replaceWith(fresh.lastElementChild);
  row.toggleAttribute("data-unfinished", isTyping);
  for (const cell of cells(row)) {
    const model = field(fresh, cell.name);
    const isActive = cell === document.activeElement;
    if (!(isTyping && isActive) && cell.value !== model.value) cell.value = model.value;
    const isFaulted = model.hasAttribute("aria-invalid") && !(isTyping && (isActive || !cell.value));
    for (const error of cell.parentNode.querySelectorAll(".error")) error.remove();
    for (const name of ["aria-invalid", "aria-describedby"]) {
      if (isFaulted) cell.setAttribute(name, model.getAttribute(name));
      else cell.removeAttribute(name);
    }
    if (isFaulted) cell.after(...model.parentNode.querySelectorAll(".error"));
  }
}

function drop(row) {
  if (row.contains(document.activeElement) || !row.nextElementSibling) clearRow(row);
  else row.remove();
}

function restore({ page, turn, rows }) {
  form.elements.page.value = page;
  form.elements.turn.value = turn;
  for (const fields of rows) {
    const spare = () => [...grid.rows].find((row) => !keyOf(row) && isEmpty(row)) ?? below(grid.lastElementChild);
    const row = findRow(Object.fromEntries(fields).row) ?? spare();
    if (!row) continue;
    for (const [name, value] of fields) field(row, name).value = value;
    touch(row);
    below(row);
  }
  saveAfter(0);
}

// A grid that was submitted is saved if its answer was a redirect, unless that led to the sign-in page.
function forgetSubmitted() {
  const isSaved = wasRedirected || "posted" in document.body.dataset;
  for (const [path, entry] of Object.entries(kept)) {
    if (entry.isSubmitted && isSaved && user && !document.querySelector("[data-turned-away]")) delete kept[path];
    else entry.isSubmitted = false;
  }
  store();
}

function listen() {
  grid.addEventListener("input", ({ target }) => {
    for (const row of target === grid ? grid.rows : [target.closest("tr")]) touch(row);
    keepUnsaved();
    saveAfter(PAUSE);
  });
  grid.addEventListener("focusout", ({ target }) => {
    const row = target.closest("tr");
    if (row.hasAttribute("data-unfinished")) touch(row);
    if (unsaved.has(row)) saveAfter(0);
  });
  grid.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-picks-client]")) return;
    const cell = field(target.closest("tr"), "client");
    cell.value = target.textContent;
    cell.focus();
    touch(cell.closest("tr"));
    saveAfter(0);
  });
  form.addEventListener("submit", () => {
    clearTimeout(timer);
    keepUnsaved({ isSubmitted: true });
  });
  addEventListener("topics-changed", ({ detail: kinds }) => (!kinds || kinds.includes("pad")) && saveAfter(0));
  addEventListener("pageshow", ({ persisted }) => persisted && saveAfter(0));
  // What was typed since the last save must not wait in a tab that has moved on, or that is closing.
  addEventListener("pagehide", () => {
    if (!unsaved.size || kept[location.pathname]?.isSubmitted) return;
    post(unsaved).catch(() => {});
    keepUnsaved();
  });
  addEventListener("beforeunload", (event) => hasFailed && unsaved.size && event.preventDefault());
}

forgetSubmitted();
if (form) {
  listen();
  if (kept[location.pathname]) restore(kept[location.pathname]);
  // Whoever opens a grid means to add an order, and a faulty one may be a colleague's that is half typed.
  const isCorrecting = wasRedirected && !location.search && grid.querySelector("[aria-invalid]");
  if (!isCorrecting && !document.querySelector("main [autofocus]")) {
    cells([...grid.rows].find(isEmpty) ?? grid.lastElementChild)[0].focus();
  }
}
document.querySelector("[data-signs-out]")?.addEventListener("submit", () => sessionStorage.removeItem(STORE));
