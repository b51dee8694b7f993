// The board's keys and clicks, and the alarm for what is still unsent in an auction's last minutes.

const listLinks = () => [...document.querySelectorAll(".board a")];

function step(by) {
  const links = listLinks();
  links[Math.max(0, links.indexOf(document.activeElement) + by)]?.focus();
}

if (document.querySelector("#board, .board")) {
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select, textarea")) return;
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const link = [...document.querySelectorAll("[data-key]")].find((one) => one.dataset.key === event.key.toLowerCase());
    if (by || link) event.preventDefault();
    if (by) step(by);
    else link?.click();
  });
  document.addEventListener("click", ({ target }) => {
    if (!target.closest("a") && getSelection().isCollapsed) target.closest(".board tr")?.querySelector("a")?.click();
  });
}

// A dealer may be looking at another window. A browser plays it only on a page that its user has touched.
function beep() {
  if (!navigator.userActivation?.hasBeenActive) return;
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 880 });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.onended = () => audio.close();
  tone.start();
  tone.stop(audio.currentTime + 0.4);
}

if (document.getElementById("alarms")) {
  const { title } = document;
  const sounded = new Set();
  setInterval(() => {
    const tickers = [...document.querySelectorAll(".alarm.urgent")].map((alarm) => alarm.dataset.alarm);
    document.title = tickers.length ? `⚠ ${tickers.join(", ")} · ${title}` : title;
    if (tickers.some((ticker) => !sounded.has(ticker))) beep();
    for (const ticker of tickers) sounded.add(ticker);
  }, 1000);
}
