// Keeps a page's panels current. An event names the kinds of topic that changed, and their panels are fetched again.

import { drawCountdowns, serverTime, setClock } from "./clock.js";
import { drawPanels, namePanels } from "./panels.js";

// `between` is the least time from one refresh to the next.
const { stream: feed, refresh: address, every = 60000, between = 700 } = document.body.dataset;
// The cut-off screen's panels depend on what its form holds.
const previews = document.querySelector("[data-previews]");
const SILENCE = 11000;
const BETWEEN_RUN_OUTS = 700;
const BETWEEN_RETRIES = 3000;
// In a rush refreshes wait in line, and asking again would only lose the place.
const LONGEST_QUEUE = 90000;

const outdated = new Set();
let isBusy = false;
let isSuperseded = false;
let hasFailed = false;
let isPressed = false;
let askedAt = 0;
let took = 0;
let heardAt = Date.now();
let wholeAt = Date.now();

function outdate(names) {
  for (const name of names) outdated.add(name);
}

async function fetchPanels(names) {
  const headers = { "X-Live-Refresh": ["clock", ...names].join(" ") };
  if (!previews) return fetch(address, { headers, signal: AbortSignal.timeout(LONGEST_QUEUE) });
  headers["X-Preview"] = "1";
  const body = new URLSearchParams(new FormData(previews));
  return fetch(address, { method: "POST", headers, body, signal: AbortSignal.timeout(SILENCE) });
}

// One request at a time. Panels that it does not draw stay outdated, and are asked for again.
async function refresh() {
  const names = [...outdated];
  outdated.clear();
  isBusy = true;
  isSuperseded = false;
  askedAt = Date.now();
  try {
    const response = await fetchPanels(names);
    if (response.redirected && previews) return location.assign(response.url);
    const answer = new DOMParser().parseFromString(await response.text(), "text/html");
    hasFailed = !response.ok || response.redirected || !serverTime(answer);
    if (!hasFailed) setClock(serverTime(answer), askedAt);
    // Redrawing between a press and its release would swallow the click.
    if (hasFailed || isPressed || isSuperseded) outdate(names);
    else drawPanels(answer);
  } catch {
    hasFailed = true;
    outdate(names);
  } finally {
    isBusy = false;
    took = Date.now() - askedAt;
    if (isSuperseded) refresh();
    else tick();
  }
}

// For a change in the form that the panels depend on. An answer to an older choice is never drawn.
export function preview() {
  outdate(namePanels());
  if (isBusy) isSuperseded = true;
  else refresh();
}

function chooseWait(isSilent) {
  if (hasFailed || isSilent) return BETWEEN_RETRIES;
  // A large book is slow to allocate, and its preview must leave the server time for bids.
  return Math.max(Number(between), previews ? 5 * took : 0);
}

function tick() {
  const hasRunOut = drawCountdowns();
  if (!address) return;
  const now = Date.now();
  const isSilent = Boolean(feed) && now - heardAt > SILENCE;
  document.getElementById("stale").hidden = !(hasFailed || isSilent || (isBusy && now - askedAt > SILENCE));
  if (isBusy || document.hidden || now - askedAt < chooseWait(isSilent)) return;
  if ((hasRunOut && now - wholeAt > BETWEEN_RUN_OUTS) || isSilent || now - wholeAt > Number(every)) {
    outdate(namePanels());
    wholeAt = now;
  }
  if (outdated.size || hasFailed) refresh();
}

function follow() {
  const script = new URL("stream.js", import.meta.url);
  const port = window.SharedWorker ? new SharedWorker(script).port : new Worker(script);
  // A hidden tab is not drawn, so it hears nothing until it is shown.
  const announce = (isNew) => port.postMessage({ feed: document.hidden ? null : feed, isNew });
  const join = () => {
    heardAt = Date.now();
    announce(true);
  };
  port.onmessage = ({ data: kinds }) => {
    heardAt = Date.now();
    announce(false);
    outdate(namePanels(kinds));
    dispatchEvent(new CustomEvent("topics-changed", { detail: kinds }));
    tick();
  };
  document.addEventListener("visibilitychange", join);
  addEventListener("pageshow", join);
  addEventListener("pagehide", () => port.postMessage({ feed: null }));
  // A stream can hang without closing, and the worker forgets a tab that slept.
  setInterval(() => Date.now() - heardAt > SILENCE && announce(true), SILENCE + BETWEEN_RETRIES);
}

if (feed) follow();
addEventListener("pointerdown", ({ target }) => (isPressed = Boolean(target.closest?.("[data-live]"))));
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (isPressed = false));
setInterval(tick, 100);
tick();
