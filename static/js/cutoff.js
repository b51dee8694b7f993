// The cut-off screen asks the server for every figure. Nothing is computed here.

import { grouped } from "./forms.js";
import { preview } from "./live.js";

const form = document.querySelector("[data-previews]");

for (const slider of form?.querySelectorAll("[data-slides]") ?? []) {
  const field = document.getElementById(slider.dataset.slides);
  const follow = () => (slider.value = field.value.replace(/\.\d\d$/, "").replace(/\D/g, ""));
  slider.step = Math.max(100, 10 ** (slider.max.length - 3));
  follow();
  field.addEventListener("input", follow);
  slider.addEventListener("input", () => (field.value = grouped(slider.value)));
}

form?.addEventListener("input", preview);
form?.addEventListener("click", ({ target }) => {
  const picks = target.closest("[data-picks]")?.dataset.picks;
  if (picks && !target.closest("label")) document.getElementById(picks).click();
});
