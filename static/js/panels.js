// Puts the panels that the server drew again in place of those on the page.

const listPanels = () => [...document.querySelectorAll("[data-live]:not(#clock)")];

// A masked CSRF token differs on every answer, and is no reason to redraw.
// A panel that holds a form names its version, and is redrawn only when that changes.
function essence(panel) {
  return panel.dataset.version ?? panel.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");
}

const served = new Map(listPanels().map((panel) => [panel.id, essence(panel)]));

// A panel that names no kind of topic follows all of its page's. A new notice changes only the count of notices.
function follows(panel, kind) {
  return panel.dataset.live ? panel.dataset.live.split(" ").includes(kind) : kind !== "notices";
}

export function namePanels(kinds) {
  return listPanels()
    .filter((panel) => !kinds || kinds.some((kind) => follows(panel, kind)))
    .map((panel) => panel.id);
}

function replace(panel, fresh) {
  const listScrollers = (element) => [element, ...element.querySelectorAll(".table")];
  const scrolled = listScrollers(panel).map((element) => [element.scrollLeft, element.scrollTop]);
  panel.replaceWith(fresh);
  document.querySelector(`[data-filters="${fresh.id}"]`)?.dispatchEvent(new Event("input", { bubbles: true }));
  listScrollers(fresh).forEach((element, index) => element.scrollTo(...(scrolled[index] ?? [0, 0])));
}

export function drawPanels(answer) {
  const focused = document.activeElement?.id;
  for (const panel of listPanels()) {
    const fresh = answer.getElementById(panel.id);
    if (!fresh || essence(fresh) === served.get(panel.id)) continue;
    served.set(panel.id, essence(fresh));
    replace(panel, fresh);
  }
  dispatchEvent(new Event("panels-drawn"));
  if (focused && document.activeElement?.id !== focused) {
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
}
