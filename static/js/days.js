// A date is typed as text, day first. The browser's calendar is offered beside it, and writes into that text.

function offerCalendar(field) {
  const calendar = Object.assign(document.createElement("input"), { type: "date", tabIndex: -1 });
  calendar.setAttribute("aria-hidden", "true");
  calendar.addEventListener("pointerdown", () => {
    const [, day, month, year] = field.value.match(/^(\d\d)\/(\d\d)\/(\d{4})/) ?? [];
    calendar.value = year ? `${year}-${month}-${day}` : "";
  });
  calendar.addEventListener("change", () => {
    const time = field.value.match(/ \d+:[\d:]+$/)?.[0] ?? "";
    field.value = calendar.value && calendar.value.split("-").reverse().join("/") + time;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    field.focus();
  });
  field.after(calendar);
}

for (const field of document.querySelectorAll("[data-day]:enabled")) offerCalendar(field);

// Eight digits need no slashes.
document.addEventListener("focusout", ({ target }) => {
  if (target.matches("[data-day]")) target.value = target.value.replace(/^(\d\d)(\d\d)(20\d\d)$/, "$1/$2/$3");
});
