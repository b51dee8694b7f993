// A grid of rows for the keyboard, which also takes rows pasted from a spreadsheet.

import { submit } from "./forms.js";

export const cells = (row) => [...row.querySelectorAll("input:not([type=hidden])")];
export const isEmpty = (row) => cells(row).every((cell) => !cell.value.trim());
const changed = (grid) => grid.dispatchEvent(new Event("input", { bubbles: true }));

export function clearRow(row) {
  for (const part of row.querySelectorAll(".error, .taken > *")) part.remove();
  row.removeAttribute("data-unfinished");
  for (const cell of row.querySelectorAll("input")) {
    cell.value = "";
    for (const name of ["aria-invalid", "aria-describedby", "autofocus"]) cell.removeAttribute(name);
  }
}

// Returns the next row, which it adds if there is none and the grid has room.
export function below(row) {
  const table = row.closest("table");
  if (!row.nextElementSibling && row.parentNode.rows.length < Number(table.dataset.most)) {
    const copy = row.cloneNode(true);
    clearRow(copy);
    row.after(copy);
  }
  return row.nextElementSibling;
}

// In a cell with a list to pick from, the arrows go through the list until the cell holds one of its entries.
function isPicking({ list, value }) {
  return list && value && ![...list.options].some((option) => option.value === value);
}

function move(event) {
  const row = event.target.closest("tr");
  const column = cells(row).indexOf(event.target);
  if (event.ctrlKey || event.metaKey || column < 0) return;
  if (event.key === "Enter") {
    event.preventDefault();
    if (!isEmpty(row) && below(row)) cells(below(row))[0].focus();
    else if (!event.repeat) submit(event.target.form);
  } else if ((event.key === "ArrowDown" || event.key === "ArrowUp") && !isPicking(event.target)) {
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
  for (const cell of [...grid.rows].flatMap(cells)) cell.value = "";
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
  grid.closest("form").querySelector("[data-clears]")?.addEventListener("click", ({ target }) => {
    if (target.dataset.question && !confirm(target.dataset.question)) return;
    for (const cell of [...grid.rows].flatMap(cells)) cell.value = "";
    changed(grid);
    cells(grid.rows[0])[0].focus();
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
