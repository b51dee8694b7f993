// A button acts only on a press that was meant for it, and only once.
// This is no module: it must be listening before the page is first drawn.
{
  // Longer than the gap in a double click, and shorter than it takes to read a review.
  const HOLD = 600;
  // After this long without an answer, the form may be sent again.
  const PATIENCE = 8000;
  // These steps commit nobody, so a quick hand is never slowed on its way to the review.
  const HARMLESS = ["identify", "review", "edit", "back"];

  let isHeld = true;
  let timer;
  let hasClicked = false;
  let sentAt = -Infinity;

  const acts = (form, button) => form?.getAttribute("method") === "post" && !HARMLESS.includes(button?.value);
  const guarded = (button) => button.type === "submit" && acts(button.form, button);

  const mark = () => {
    for (const button of [...document.querySelectorAll("main button")].filter(guarded)) {
      if (isHeld) button.setAttribute("aria-disabled", "true");
      else button.removeAttribute("aria-disabled");
    }
  };

  const release = () => {
    clearTimeout(timer);
    isHeld = false;
    mark();
  };

  const hold = () => {
    clearTimeout(timer);
    isHeld = true;
    timer = setTimeout(release, HOLD);
    mark();
  };

  // Each press that is ignored starts the wait again, so that no run of them gets through.
  const ignore = (event) => {
    event.preventDefault();
    event.stopImmediatePropagation();
    document.getElementById("held")?.removeAttribute("hidden");
    hold();
  };

  const onClick = (event) => {
    const beganEarlier = event.detail > 1 && !hasClicked;
    hasClicked ||= event.detail === 1;
    const button = event.target.closest("main button");
    if (button && guarded(button) && (isHeld || beganEarlier)) ignore(event);
  };

  const onSubmit = (event) => {
    if (event.target.getAttribute("method") !== "post") return;
    if (isHeld && event.target.closest("main") && acts(event.target, event.submitter)) return ignore(event);
    // A second request would make the browser throw the first one's answer away.
    if (performance.now() - sentAt < PATIENCE) {
      event.preventDefault();
      event.stopImmediatePropagation();
      return;
    }
    sentAt = performance.now();
    document.getElementById("held")?.setAttribute("hidden", "");
  };

  addEventListener("click", onClick, true);
  addEventListener("submit", onSubmit, true);
  addEventListener("panels-drawn", mark);
  addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault(), true);
  // Whoever types here has seen this page.
  addEventListener("input", () => isHeld && release(), true);
  addEventListener("DOMContentLoaded", () => {
    hold();
    // From here on, a reload or Back asks for this address afresh and posts nothing again.
    if ("posted" in document.body.dataset) history.replaceState(null, "", location.href);
  });
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) return;
    [hasClicked, sentAt] = [false, -Infinity];
    hold();
  });
}
