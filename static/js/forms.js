// Keys and small helps that every form shares.

export const grouped = (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ",");

export function submit(form) {
  form.querySelector("[data-default]")?.click();
}

document.addEventListener("keydown", (event) => {
  const confirms = event.key === "Enter" && (event.ctrlKey || event.metaKey);
  if (!confirms && event.key !== "Escape") return;
  event.preventDefault();
  // A key held down must not run through the review and into the irrevocable step.
  if (!event.repeat) document.querySelector(confirms ? "main [data-default]" : "main [data-escape]")?.click();
});

document.addEventListener("click", (event) => {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// Only plain digits are regrouped. Anything else is the server's to read.
// A comma that was typed may be a decimal mark, so from then on the amount is left alone.
let isOursToGroup = false;
document.addEventListener("beforeinput", ({ target, data }) => {
  const digits = target.value?.replaceAll(",", "") ?? "";
  const isPlain = /^\d*$/.test(digits) && [digits, grouped(digits)].includes(target.value);
  isOursToGroup = target.matches("[data-amount]") && isPlain && /^\d*$/.test(data ?? "");
});

document.addEventListener("input", ({ target, inputType }) => {
  if (!isOursToGroup || !/^[1-9][\d,]*$/.test(target.value)) return;
  isOursToGroup = false;
  let digitsAfter = target.value.slice(target.selectionStart).replaceAll(",", "").length;
  target.value = grouped(target.value.replaceAll(",", ""));
  let caret = target.value.length;
  while (digitsAfter > 0) digitsAfter -= target.value[--caret] === "," ? 0 : 1;
  // Backspace steps over a comma, or it would never get past one.
  if (inputType === "deleteContentBackward" && target.value[caret - 1] === ",") caret -= 1;
  target.setSelectionRange(caret, caret);
}, true);

document.addEventListener("focusout", ({ target }) => {
  if (target.matches("[data-amount]") && /^[1-9]\d*$/.test(target.value)) target.value = grouped(target.value);
});

// Enter in a figure that is typed again is no consent to send: that takes the button, or Ctrl and Enter.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey || !event.target.closest(".retype")) return;
  event.preventDefault();
  const stops = [...event.target.form.querySelectorAll(".retype input, [data-default]")];
  stops[stops.indexOf(event.target) + 1].focus();
});

// For forms inside live panels, where a key from the server would redraw them on every refresh.
const pageKey = `${Date.now()}-${Math.random()}`;
document.addEventListener("submit", ({ target }) => {
  for (const field of target.querySelectorAll("[data-page-key]")) field.value = pageKey;
});

// A file past the server's limit is refused here, while everything else that was typed is still on the page.
document.addEventListener("change", ({ target }) => {
  if (!target.files?.length) return;
  const { largestBody, tooLarge } = document.querySelector("meta[name=uploads]").dataset;
  if (target.files[0].size > Number(largestBody)) {
    target.value = "";
    return alert(tooLarge);
  }
  if (!target.matches("[data-submits]")) return;
  // Only now, since the server keeps forms that may carry a file out of the bids' way.
  target.form.enctype = "multipart/form-data";
  submit(target.form);
});

const words = (text) => ` ${text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^a-z0-9]+/g, " ")}`;

document.addEventListener("input", ({ target }) => {
  if (!target.dataset.filters) return;
  const wanted = words(target.value).split(" ").filter(Boolean);
  const items = [...document.getElementById(target.dataset.filters).children].filter((item) => !("kept" in item.dataset));
  const found = items.filter((item) => wanted.every((word) => words(item.textContent).includes(` ${word}`)));
  for (const item of items) {
    item.hidden = !found.includes(item);
    item.classList.toggle("only", found.length === 1);
  }
});

// A link's secret follows its #, which the browser sends nowhere.
const linked = document.querySelector("[data-from-link]");
if (linked && location.hash) {
  linked.value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
  linked.form.submit();
}

document.querySelector("main [aria-invalid]")?.focus();
