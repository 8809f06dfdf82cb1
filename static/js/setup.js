// The setup form: further rows, and a size-group width that follows the unit.
import { parseNumber } from "./field/numbers.js";
import { USUAL_WIDTH } from "./field/units.js";

function addRow(list) {
  const total = list.querySelector(`[name="${list.dataset.prefix}-TOTAL_FORMS"]`);
  const template = list.querySelector("template");
  template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", total.value));
  total.value = Number(total.value) + 1;
  return template.previousElementSibling;
}

for (const list of document.querySelectorAll(".rows")) {
  list.querySelector(".actions button").addEventListener("click", () => addRow(list).querySelector("input").focus());
}

const unit = document.querySelector("[name=length_unit]");
const width = document.querySelector("[name=size_width]");
let formerUnit = unit.value;
unit.addEventListener("change", () => {
  if (parseNumber(width.value) === USUAL_WIDTH[formerUnit]) width.value = USUAL_WIDTH[unit.value];
  formerUnit = unit.value;
});

// A new survey's marks follow its design, until someone types in them.
const designs = document.querySelector("[data-marks]");
const marks = document.querySelector(".rows[data-prefix=marks]");
const MARK_FIELDS = ["code", "description", "period"];
const markField = (row, name) => marks.querySelector(`[name="marks-${row}-${name}"]`);
const markRows = () => Number(marks.querySelector("[name=marks-TOTAL_FORMS]").value);
const typedMarks = () =>
  Array.from({ length: markRows() }, (_, row) => MARK_FIELDS.map((name) => markField(row, name).value)).filter(([code]) => code);
designs?.addEventListener("change", ({ target }) => {
  const usual = JSON.parse(designs.dataset.marks);
  if (!Object.values(usual).some((plan) => JSON.stringify(plan) === JSON.stringify(typedMarks()))) return;
  const wanted = usual[target.value];
  while (markRows() < wanted.length) addRow(marks);
  for (let row = 0; row < markRows(); row++) {
    MARK_FIELDS.forEach((name, index) => (markField(row, name).value = wanted[row]?.[index] ?? ""));
  }
});

// A stream suggests a removal, and a lake a combination, until someone picks a design.
const SUGGESTED = { stream: "removal", lake: "combination" };
let picked = !Object.values(SUGGESTED).includes(designs?.querySelector(":checked")?.value);
designs?.addEventListener("change", ({ isTrusted }) => (picked ||= isTrusted));
for (const water of document.querySelectorAll("[name=water]")) {
  water.addEventListener("change", () => {
    if (picked) return;
    const design = designs.querySelector(`[value=${SUGGESTED[water.value]}]`);
    design.checked = true;
    design.dispatchEvent(new Event("change", { bubbles: true }));
  });
}
