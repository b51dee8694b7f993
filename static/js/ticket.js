// The ticket shows only the fields of the chosen type, and a click on the depth fills it.

const form = document.getElementById("ticket");
const layout = JSON.parse(document.getElementById("layout")?.textContent ?? "null");
// An instruction's ticket chooses its security, and only a note has a rate.
const notes = JSON.parse(document.getElementById("notes")?.textContent ?? "[]");

function show(name, isShown) {
  if (!form.elements[name]) return;
  form.elements[name].closest(".field").hidden = !isShown;
  form.elements[name].disabled = !isShown;
}

function arrange() {
  const { type, side, validity, price, symbol } = form.elements;
  if (type.value === "dynamic_short") side.value = "sell";
  const kind = layout[type.value];
  for (const name of ["price", "limit", "mode", "peak", "min_qty"]) show(name, kind.fields.includes(name));
  show("rate", kind.fields.includes("price") && (!symbol || notes.includes(symbol.value)));
  show("short", kind.fields.includes("short") && side.value === "sell");
  price.labels[0].textContent = kind.price;
  for (const option of validity.options) option.hidden = option.disabled = !kind.validities.includes(option.value);
  if (!kind.validities.includes(validity.value)) validity.value = "day";
  show("validity", kind.validities.length > 1);
  show("time", validity.value === "timed");
  show("day", validity.value === "dated");
  // An instruction's ticket has a few more.
  const { route, channel } = form.elements;
  for (const name of ["method", "ground"]) show(name, route?.value === "desk");
  show("person", channel?.value !== "discretion");
  show("reference", ["phone", "letter"].includes(channel?.value));
}

// The server works out a CEBUR's yield, so that no money is computed here.
const hint = Object.assign(document.createElement("p"), { className: "help", id: "yield", role: "status" });
let asking;
async function showYield() {
  asking?.abort();
  if (!form.dataset.yield) return;
  asking = new AbortController();
  const typed = new URLSearchParams(["price", "rate", "side", "qty"].map((name) => [name, form.elements[name].value]));
  try {
    const answer = await fetch(`${form.dataset.yield}?${typed}`, { signal: asking.signal });
    hint.textContent = answer.ok && !answer.redirected ? await answer.text() : "";
  } catch {
    hint.textContent = "";
  }
}

const watched = document.querySelector("#watch [aria-current]");
watched?.parentElement.scrollTo(watched.offsetLeft - 120, watched.offsetTop - 240);

if (layout) {
  if (form.dataset.yield) form.elements.rate.after(hint);
  form.addEventListener("input", showYield);
  showYield();
  arrange();
  form.addEventListener("change", arrange);
  document.addEventListener("click", ({ target }) => {
    const level = target.closest("button.level")?.dataset;
    if (!level) return;
    const { type, side, price, qty } = form.elements;
    [type.value, side.value, price.value, qty.value] = ["limit", level.side, level.price, level.qty];
    if (form.elements.rate) form.elements.rate.value = "";
    arrange();
    showYield();
    qty.focus();
    qty.select();
  });
}
