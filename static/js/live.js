// Keeps [data-live] panels current, and counts down by the server's clock.

const { stream, refresh: address, every = 60000 } = document.body.dataset;
const previews = document.querySelector("[data-previews]");
const SILENCE = 11000;
const BETWEEN = 700;
// In a rush refreshes wait in line, and asking again would only lose the place.
const LONGEST_QUEUE = 90000;

const serverTime = (page) => Number(page.getElementById("clock")?.dataset.now);
// The server read its clock after the request left, so this runs ahead of it and the countdown errs early.
const [navigation] = performance.getEntriesByType("navigation");
let ahead = serverTime(document) - (Date.now() - performance.now() + (navigation?.requestStart ?? 0));

const served = new Map();
let [busy, again, superseded, failed, pressed] = [false, false, false, false, false];
let [askedAt, took, heardAt] = [0, 0, Date.now()];

// A masked CSRF token differs on every answer, and is no reason to redraw.
// A panel that holds a form names its version, and is redrawn only when that changes.
const essence = (panel) => panel.dataset.version ?? panel.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");
for (const panel of document.querySelectorAll("[data-live]")) served.set(panel.id, essence(panel));

function draw(page) {
  const focused = document.activeElement?.id;
  for (const panel of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(panel.id);
    if (!fresh || panel.id === "clock" || essence(fresh) === served.get(panel.id)) continue;
    served.set(panel.id, essence(fresh));
    const scrolled = [panel, ...panel.querySelectorAll(".table")].map((table) => [table.scrollLeft, table.scrollTop]);
    panel.replaceWith(fresh);
    document.querySelector(`[data-filters="${fresh.id}"]`)?.dispatchEvent(new Event("input", { bubbles: true }));
    [fresh, ...fresh.querySelectorAll(".table")].forEach((table, index) => table.scrollTo(...(scrolled[index] ?? [0, 0])));
  }
  if (focused && document.activeElement?.id !== focused) document.getElementById(focused)?.focus({ preventScroll: true });
  tick();
}

// One request at a time. With `supersede`, an answer to an older choice is never drawn.
export async function refresh({ supersede = false } = {}) {
  if (busy) {
    again = true;
    superseded ||= supersede;
    return;
  }
  [busy, again, superseded, askedAt] = [true, false, false, Date.now()];
  try {
    const request = previews
      ? { method: "POST", headers: { "X-Preview": "1" }, body: new URLSearchParams(new FormData(previews)) }
      : { headers: { "X-Live-Refresh": "*" } };
    const answer = await fetch(address, { ...request, signal: AbortSignal.timeout(previews ? SILENCE : LONGEST_QUEUE) });
    if (answer.redirected && previews) return location.assign(answer.url);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    failed = !answer.ok || !serverTime(page);
    if (!failed) {
      // A slow answer says little of the clock. The closest estimate stays, unless this answer rules it out.
      const [least, most] = [serverTime(page) - Date.now(), serverTime(page) - askedAt];
      if (!(ahead >= least && ahead <= most)) ahead = most;
    }
    // Redrawing between a press and its release would swallow the click.
    if (pressed) again = true;
    else if (!failed && !superseded) draw(page);
  } catch {
    failed = true;
  } finally {
    [busy, took] = [false, Date.now() - askedAt];
    if (superseded) refresh();
  }
}

function clockText(milliseconds) {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  const [days, hours] = [Math.floor(seconds / 86400), Math.floor(seconds / 3600) % 24];
  const two = (value) => String(value).padStart(2, "0");
  const rest = `${two(Math.floor(seconds / 60) % 60)}:${two(seconds % 60)}`;
  return days ? `${days} d ${hours} h` : hours ? `${hours}:${rest}` : rest;
}

function tick() {
  let isDue = again;
  for (const clock of document.querySelectorAll("[data-until]")) {
    const left = Number(clock.dataset.until) - (Date.now() + ahead);
    if (clock.textContent !== clockText(left)) clock.textContent = clockText(left);
    clock.classList.toggle("soon", left < 60000);
    isDue ||= left <= 0;
  }
  if (!address) return;
  const isSilent = Boolean(stream) && Date.now() - heardAt > SILENCE;
  document.getElementById("stale").hidden = !(failed || isSilent || (busy && Date.now() - askedAt > SILENCE));
  // A large book is slow to allocate, and its preview must leave the server time for bids.
  const wait = failed || isSilent ? 3000 : isDue ? Math.max(BETWEEN, previews ? 5 * took : 0) : Number(every);
  if (!busy && !document.hidden && Date.now() - askedAt > wait) refresh();
}

// A browser allows six connections to a host, so a hidden tab gives its stream up.
let events;
function listen() {
  events?.close();
  heardAt = Date.now();
  if (!stream || document.hidden) return;
  events = new EventSource(stream);
  events.addEventListener("ping", () => (heardAt = Date.now()));
  events.addEventListener("change", () => ([heardAt, again] = [Date.now(), true]));
  // After an error status the browser does not reconnect by itself.
  events.addEventListener("error", ({ target }) => target.readyState === target.CLOSED && setTimeout(listen, SILENCE + 3000));
}

document.addEventListener("visibilitychange", listen);
addEventListener("pagehide", () => events?.close());
addEventListener("pageshow", listen);
addEventListener("pointerdown", ({ target }) => (pressed = Boolean(target.closest?.("[data-live]"))));
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (pressed = false));
setInterval(tick, 100);
tick();
