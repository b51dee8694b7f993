// A grid of rows for the keyboard, which also takes rows pasted from a spreadsheet.

import { submit } from "./forms.js";

const cells = (row) => [...row.querySelectorAll("input")];
const isEmpty = (row) => cells(row).every((cell) => !cell.value.trim());
const changed = (grid) => grid.dispatchEvent(new Event("input", { bubbles: true }));
const HEADING = /(^|[\s;,"])(sobre ?tasas?|tasas?|rates?|spreads?|yield|rendimiento)\b/i;

function below(row) {
  const table = row.closest("table");
  if (!row.nextElementSibling && row.parentNode.rows.length < Number(table.dataset.most)) {
    const copy = row.cloneNode(true);
    copy.querySelectorAll(".error").forEach((error) => error.remove());
    for (const cell of cells(copy)) {
      cell.value = "";
      for (const name of ["aria-invalid", "aria-describedby", "autofocus"]) cell.removeAttribute(name);
    }
    row.after(copy);
  }
  return row.nextElementSibling;
}

function move(event) {
  const row = event.target.closest("tr");
  const column = cells(row).indexOf(event.target);
  if (event.ctrlKey || event.metaKey || column < 0) return;
  if (event.key === "Enter") {
    event.preventDefault();
    if (!isEmpty(row) && below(row)) cells(below(row))[0].focus();
    else if (!event.repeat) submit(event.target.form);
  } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    event.preventDefault();
    const other = event.key === "ArrowUp" ? row.previousElementSibling : row.nextElementSibling;
    if (other) cells(other)[column].focus();
  }
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain");
  const lines = text.split(/\r\n|\r|\n/).filter((line) => line.trim());
  if (event.target.tagName !== "INPUT" || (lines.length < 2 && !text.includes("\t"))) return;
  event.preventDefault();
  const { form } = event.target;
  // With headings, the server's sheet reader says which column is which.
  if (form.elements.pasted && lines.some((line) => HEADING.test(line) && !/\d{3}|\d[.,]\d/.test(line))) {
    form.elements.pasted.value = text;
    submit(form);
    form.elements.pasted.value = "";
    return;
  }
  let row = event.target.closest("tr");
  const { most, tooMany } = row.closest("table").dataset;
  if (row.sectionRowIndex + lines.length > Number(most)) return alert(tooMany ?? most);
  const first = cells(row).indexOf(event.target);
  const table = lines.map((line) => line.split("\t").map((value) => value.trim()));
  const hasNoPercent = form.elements.percent && first === 0 && lacksPercent(table);
  for (const values of table) {
    if (hasNoPercent) values.splice(1, 0, "");
    const targets = cells(row).slice(first);
    // Cells past the last column are kept in it, where the review shows them.
    values.push(values.splice(targets.length - 1).join(" ").trim());
    values.slice(0, targets.length).forEach((value, index) => (targets[index].value = value));
    row = below(row);
  }
  changed(event.currentTarget);
  if (row) cells(row)[0].focus();
}

// Only when it is certain: a rate with decimals or a unit, and then nothing or a column of names.
function lacksPercent(table) {
  const thirds = table.map((values) => values[2]).filter(Boolean);
  const endsRight = table.every((values) => values.length === 2) || (thirds.length && thirds.every((text) => /^\p{L}/u.test(text)));
  return endsRight && table.every((values) => values.length <= 3 && /\d[.,]\d|\d\s*\p{L}/u.test(values[1]));
}

// Replaces what the grid holds. `fields` are a form's names and values, in order, so a name's nth value is for row n.
export function fill(grid, fields) {
  const least = grid.rows.length;
  for (const cell of grid.querySelectorAll("input")) cell.value = "";
  for (const { name } of grid.rows[0].querySelectorAll("[name]")) {
    let row = grid.rows[0];
    for (const [, value] of fields.filter(([other]) => other === name)) {
      if (!row) break;
      row.querySelector(`[name="${name}"]`).value = value;
      row = below(row);
    }
  }
  while (grid.rows.length > least && [...grid.rows].slice(-2).every(isEmpty)) grid.lastElementChild.remove();
}

for (const grid of document.querySelectorAll("[data-grid] tbody")) {
  grid.closest("form").querySelector("[data-clears]")?.addEventListener("click", () => {
    fill(grid, []);
    changed(grid);
    grid.querySelector("input").focus();
  });
  grid.addEventListener("keydown", move);
  grid.addEventListener("paste", paste);
  grid.addEventListener("input", ({ target }) => {
    if (target === grid) return;
    target.removeAttribute("aria-invalid");
    below(target.closest("tr"));
  });
}

document.querySelector("[data-enter-advances]")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const fields = [...event.target.form.elements].filter((field) => field.type !== "hidden");
  fields[fields.indexOf(event.target) + 1].focus();
});
