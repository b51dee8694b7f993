// Counts down by the server's clock.

export const serverTime = (page) => Number(page.getElementById("clock")?.dataset.now);

// The server read its clock after the request left, so this runs ahead of it and the countdown errs early.
const [navigation] = performance.getEntriesByType("navigation");
const requestedAt = Date.now() - performance.now() + (navigation?.requestStart ?? 0);
let ahead = serverTime(document) - requestedAt;

// A slow answer says little of the clock. The closest estimate stays, unless this answer rules it out.
export function setClock(answeredAt, askedAt) {
  const least = answeredAt - Date.now();
  const most = answeredAt - askedAt;
  if (!(ahead >= least && ahead <= most)) ahead = most;
}

function describeTimeLeft(milliseconds) {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  const days = Math.floor(seconds / 86400);
  const hours = Math.floor(seconds / 3600) % 24;
  if (days) return `${days} d ${hours} h`;
  const two = (value) => String(value).padStart(2, "0");
  const rest = `${two(Math.floor(seconds / 60) % 60)}:${two(seconds % 60)}`;
  return hours ? `${hours}:${rest}` : rest;
}

// Returns whether any countdown has run out.
export function drawCountdowns() {
  let hasRunOut = false;
  for (const countdown of document.querySelectorAll("[data-until]")) {
    const left = Number(countdown.dataset.until) - (Date.now() + ahead);
    const text = describeTimeLeft(left);
    if (countdown.textContent !== text) countdown.textContent = text;
    countdown.classList.toggle("soon", left < 60000);
    hasRunOut ||= left <= 0;
  }
  for (const part of document.querySelectorAll("[data-urgent-at]")) {
    part.classList.toggle("urgent", Number(part.dataset.urgentAt) <= Date.now() + ahead);
  }
  return hasRunOut;
}
