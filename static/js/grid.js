// The entry grid: spreadsheet keys, running totals, and a guard for what is not saved.
import { parseNumber } from "./field/numbers.js";
import { obstacle } from "./reach.js";

const form = document.querySelector("#lift");
const rows = [...form.querySelectorAll(".grid tbody tr")]
  .map((row) => [...row.querySelectorAll("input")])
  .filter((boxes) => boxes.length);
const position = new Map(rows.flatMap((boxes, y) => boxes.map((box, x) => [box, { x, y }])));
const saveButton = form.querySelector("button.primary");
let unsaved = "unsaved" in form.dataset;

function focus(box) {
  box?.focus();
  box?.select?.();
}

function neighbour(box, { key, shiftKey }) {
  const { x, y } = position.get(box);
  const whole = box.selectionEnd - box.selectionStart === box.value.length;
  // Bycatch has fewer columns.
  const inRow = (row) => rows[row]?.[rows[row].length === rows[y].length ? x : 0];
  if (key === "ArrowUp" || (key === "Enter" && shiftKey)) return inRow(y - 1) ?? box;
  if (key === "ArrowDown") return inRow(y + 1) ?? box;
  if (key === "Enter") return inRow(y + 1) ?? saveButton;
  if (key === "ArrowLeft" && (whole || box.selectionEnd === 0)) return rows[y][x - 1];
  if (key === "ArrowRight" && (whole || box.selectionStart === box.value.length)) return rows[y][x + 1];
}

function addUp(table) {
  const totals = [...table.querySelectorAll("tfoot td")];
  const sums = totals.map(() => 0);
  for (const box of table.querySelectorAll("input")) {
    const count = parseNumber(box.value);
    if (Number.isInteger(count) && count > 0) sums[position.get(box).x] += count;
  }
  totals.forEach((cell, x) => (cell.textContent = sums[x] ? sums[x].toLocaleString("en") : ""));
}

form.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    form.requestSubmit(saveButton);
  } else if (position.has(target)) {
    const next = neighbour(target, event);
    if (next) event.preventDefault();
    focus(next);
  } else if (key === "Enter" && target.matches("input")) {
    // A stray Enter must not save a half-typed lift.
    event.preventDefault();
    if (target.name.startsWith("more_")) form.requestSubmit(form.querySelector("#add-row"));
    else focus(rows[0]?.[0]);
  }
});

form.addEventListener("input", ({ target }) => {
  unsaved = true;
  if (position.has(target)) addUp(target.closest("table"));
});

// Leaving for an error page or the sign-in page would lose the typing, so ask the server first.
let state = "typing";
// A large grid has thousands of cells that were and are empty. The first row names the columns.
form.addEventListener("formdata", ({ formData }) => {
  const seen = JSON.parse(formData.get("seen"));
  for (const box of rows.slice(1).flat()) {
    if (!box.value && !(box.name in seen)) formData.delete(box.name);
  }
});

form.addEventListener("submit", async (event) => {
  if (state === "cleared") return;
  event.preventDefault();
  if (state === "asking") return;
  // A browser sends a date without its time as empty.
  const halfTyped = [...form.querySelectorAll("[type=datetime-local]")].find((box) => box.validity.badInput);
  if (halfTyped) {
    halfTyped.closest("details").open = true;
    halfTyped.reportValidity();
    return;
  }
  state = "asking";
  const found = await obstacle(form);
  for (const notice of form.querySelectorAll("[data-obstacle]")) notice.hidden = notice.dataset.obstacle !== found;
  if (!found) {
    state = "cleared";
    unsaved = false;
    form.requestSubmit(event.submitter);
  }
  state = "typing";
});
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

form.querySelectorAll(".grid").forEach(addUp);
if (!form.querySelector('[aria-invalid="true"], .question')) form.querySelector("[name=gear]").focus();
