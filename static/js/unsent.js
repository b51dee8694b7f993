// Keeps a grid's rows, and whatever is under review, until it is sent. Says so if it never was.
// It is all kept in this tab's session storage, for one user, and signing out wipes it.

import { fill } from "./grid.js";

const STORE = "cebur.unsent";
const FINAL = "button[value=send], button[value=confirm]";
const NEVER_KEPT = /^(csrfmiddlewaretoken|operation_code|pasted|pasted_at|retyped-.*)$/;

const { user } = document.body.dataset;
const isPosted = "posted" in document.body.dataset;
// The server turned the last request away before looking at it.
const isTurnedAway = Boolean(document.querySelector("[data-turned-away]"));
const grid = document.querySelector("main form:not([data-not-kept]) [data-grid] tbody");
const form = (grid ?? document.querySelector(FINAL))?.closest("form:not([data-not-kept])");
const here = location.pathname;

const stored = JSON.parse(sessionStorage.getItem(STORE) ?? "{}");
const owner = user ?? stored.owner;
// By address: { title, fields, isSending, isTold }.
const entries = (stored.owner === owner && stored.entries) || {};

const save = () => sessionStorage.setItem(STORE, JSON.stringify({ owner, entries }));
const hasRows = () => [...grid.querySelectorAll("input")].some((cell) => cell.value.trim());

function forget(path) {
  delete entries[path];
  save();
}

function keep({ isSending = false } = {}) {
  if (grid && !hasRows()) return forget(here);
  const fields = [...new FormData(form)].filter(([name, value]) => typeof value === "string" && !NEVER_KEPT.test(name));
  entries[here] = { title: document.title.replace(/ · cebur$/, ""), fields, isSending };
  save();
}

// Every act that succeeds ends in a redirect. A reload or Back in the middle of one leaves its outcome unknown.
function settleLastSend() {
  const [arrival] = performance.getEntriesByType("navigation");
  const wasRedirected = arrival?.type === "navigate" && arrival.redirectCount > 0;
  for (const [path, entry] of Object.entries(entries)) {
    if (!entry.isSending || entry.isTold) continue;
    if (isTurnedAway) entry.isSending = false;
    else if (wasRedirected) delete entries[path];
  }
}

// Back to the form that the fields came from, from where they are reviewed again.
function takeUp(path, { fields }) {
  const again = document.querySelector("#unsent").content.querySelector("form").cloneNode(true);
  again.setAttribute("action", path);
  for (const [name, value] of fields) {
    again.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  document.body.append(again);
  again.requestSubmit();
}

function tell(path, entry, state) {
  const note = document.querySelector("#unsent").content.querySelector(".unsent").cloneNode(true);
  note.querySelector("[data-title]").textContent = entry.title;
  for (const part of note.querySelectorAll("[data-when]")) {
    const states = [state, entry.isSending ? "unknown" : "unsent"];
    if (!part.dataset.when.split(" ").some((one) => states.includes(one))) part.remove();
  }
  note.querySelector("[data-takes-up]")?.addEventListener("click", () => takeUp(path, entry));
  note.querySelector("[data-discards]")?.addEventListener("click", () => {
    if (state === "in-grid") fill(grid, []);
    forget(path);
    note.remove();
  });
  document.getElementById("stale").after(note);
}

function tellOfEach() {
  for (const [path, entry] of Object.entries(entries)) {
    if (!user) {
      if (isTurnedAway) tell(path, entry, "signed-out");
    } else if (path === here && grid) {
      fill(grid, entry.fields);
      tell(path, entry, "in-grid");
    } else if (path === here || !entry.isTold) {
      tell(path, entry, "elsewhere");
    }
    entry.isTold ||= Boolean(user);
  }
}

// Closing the tab is the one way out that would lose the rows, and the browser does not say which way it is.
function askBeforeClosing() {
  let movedAt = -Infinity;
  document.addEventListener("submit", () => (movedAt = performance.now()));
  document.addEventListener("click", ({ target }) => target.closest("a[href]") && (movedAt = performance.now()));
  addEventListener("beforeunload", (event) => {
    const entry = entries[here];
    if (entry && !entry.isSending && performance.now() - movedAt > 1000) event.preventDefault();
  });
}

settleLastSend();
if (!isPosted || isTurnedAway) tellOfEach();
else if (form) keep();
else forget(here);
save();

if (form) {
  form.addEventListener("input", () => keep());
  form.addEventListener("submit", ({ submitter }) => {
    const isFinal = submitter?.matches(FINAL) || !["step", "reading"].includes(submitter?.name);
    keep({ isSending: isFinal });
  });
  askBeforeClosing();
}
document.querySelector("[data-signs-out]")?.addEventListener("submit", () => sessionStorage.removeItem(STORE));
