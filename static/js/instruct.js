// What an instruction's ticket adds to the exchange's: the firm's price band, and the terms of a way of working.

const form = document.getElementById("ticket");
const { symbol, price, route, method } = form.elements;
const hint = Object.assign(document.createElement("p"), { className: "help", id: "band", role: "status" });

function arrange() {
  for (const input of form.querySelectorAll("[data-methods]")) {
    const isTaken = route.value === "desk" && input.dataset.methods.split(" ").includes(method.value);
    input.closest(".field").hidden = input.disabled = !isTaken;
  }
}

async function showBand() {
  const asked = symbol.value;
  hint.textContent = "";
  const answer = asked && (await fetch(`${form.dataset.band}?${new URLSearchParams({ symbol: asked })}`).catch(() => null));
  const text = answer?.ok && !answer.redirected ? await answer.text() : "";
  if (asked === symbol.value) hint.textContent = text;
}

// The review has only hidden fields.
if (price.type !== "hidden") {
  price.after(hint);
  form.addEventListener("change", arrange);
  symbol.addEventListener("change", showBand);
  arrange();
  showBand();
}
