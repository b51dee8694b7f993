// A grid of rows for the keyboard, which also takes rows pasted from a spreadsheet.

import { submit } from "./forms.js";

const cells = (row) => [...row.querySelectorAll("input")];
const isEmpty = (row) => cells(row).every((cell) => !cell.value.trim());
const changed = (grid) => grid.dispatchEvent(new Event("input", { bubbles: true }));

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

// The server says which column is which, so that a paste is read as a sheet is.
function paste(event) {
  const text = event.clipboardData.getData("text/plain");
  if (event.target.tagName !== "INPUT" || !/[\t\r\n]/.test(text.trim())) return;
  event.preventDefault();
  const { form } = event.target;
  const row = event.target.closest("tr");
  form.elements.pasted.value = text;
  form.elements.pasted_at.value = `${row.sectionRowIndex},${cells(row).indexOf(event.target)}`;
  form.requestSubmit(form.querySelector("[data-pastes]"));
  form.elements.pasted.value = "";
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
