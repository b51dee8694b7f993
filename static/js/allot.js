// Keeps the allotment grid's total in step with what is typed. The server works out each share when it is saved.

const form = document.querySelector("[data-allots]");

// In hundreds, as the page counts. It is null for a blank cell, or one that only the server can read.
function readTitles(text) {
  const digits = text.trim().replace(/\.00$/, "").replace(/[$,\s]/g, "");
  return /^\d+$/.test(digits) ? BigInt(digits) / 100n : null;
}

function show(name, titles, isOff = false) {
  const cell = form.querySelector(`[data-total="${name}"]`);
  cell.textContent = (titles * 100n).toLocaleString("en-US");
  cell.classList.toggle("is-off", isOff);
}

function addUp() {
  const amount = BigInt(form.dataset.allots);
  let fixed = BigInt(form.dataset.fixedElsewhere);
  let free = BigInt(form.dataset.freeElsewhere);
  for (const row of form.querySelectorAll("[data-demand]")) {
    const titles = readTitles(row.querySelector(".fixed input").value);
    if (titles === null) free += BigInt(row.dataset.demand);
    else fixed += titles;
  }
  const left = fixed < amount ? amount - fixed : 0n;
  const shared = left < free ? left : free;
  show("fixed", fixed);
  show("shared", shared);
  show("allotted", fixed + shared, fixed + shared !== amount);
}

if (form?.querySelector(".fixed input")) {
  form.addEventListener("input", addUp);
  addUp();
}
