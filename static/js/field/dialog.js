// Forms and questions, in a modal dialog.
import { button, el, fill } from "./dom.js";
import { parseNumber } from "./numbers.js";

// The value of a choice that `keeps`, until another is chosen.
export const KEEP = "(keep)";
const WRITES_COMMA = (0.5).toLocaleString().includes(",");

// What is wrong with a typed value, and the field that holds it.
export class FieldError extends Error {
  constructor(field, message) {
    super(message);
    this.field = field;
  }
}

export function readNumber(text, { name, label, integer, least, most = 1e9 }) {
  if (!text.trim()) return null;
  // In 1,234 the comma is decimal where the device writes numbers so, or the box holds no thousands.
  const number = parseNumber(text, { decimalComma: !integer && (WRITES_COMMA || most < 1000) });
  if (Number.isNaN(number) && parseNumber(text, { decimalComma: true })) {
    const [whole, decimal] = [text.trim().replace(",", ""), `${text.trim()}0`];
    throw new FieldError(name, `${label} “${text.trim()}” can be read in two ways. Write ${integer ? whole : `${whole} or ${decimal}`}.`);
  }
  const bigEnough = least === undefined ? number > 0 : number >= least;
  if (bigEnough && number <= most && (!integer || Number.isInteger(number))) return number;
  const range = number > most ? `up to ${most.toLocaleString("en")}` : least === undefined ? "above 0" : `from ${least}`;
  throw new FieldError(name, `${label} must be a ${integer ? "whole " : ""}number ${range}, not “${text.trim()}”.`);
}

function control(field, value) {
  const id = `field-${field.name}`;
  const shared = { id, name: field.name };
  if (field.options) {
    if (field.keeps) return [el("select", shared, [[KEEP, "As they are"], ...field.options].map(([key, label]) => el("option", { value: key }, label)))];
    const known = field.options.some(([key]) => key === value);
    const options = known || !value ? field.options : [...field.options, [value, field.unknown ?? value]];
    return [el("select", shared, options.map(([key, label]) => el("option", { value: key, selected: key === value }, label)))];
  }
  const inputmode = field.number && !(field.least < 0) && (field.integer ? "numeric" : "decimal");
  const list = field.suggestions && `${id}-list`;
  if (field.lines) return [el("textarea", { ...shared, rows: field.lines }, value ?? "")];
  return [
    el("input", { ...shared, type: field.type, value, inputmode, list, maxlength: field.longest, autocomplete: "off", autofocus: field.first }),
    list && el("datalist", { id: list }, field.suggestions.map((name) => el("option", { value: name }))),
  ];
}

// A `shortcut` and `buttons` fill the box. A `note` is the class of a line for the shortcut to write on.
function fieldNode(field, value) {
  const { shortcut, note } = field;
  const boxes = control(field, value);
  return [
    el(`div.field${field.wide ? ".wide" : field.narrow ? ".slim" : ""}`, {},
      el("label", { for: `field-${field.name}` }, field.label),
      shortcut ? el("div.with-shortcut", {}, boxes, button(shortcut.label, ({ target }) => shortcut.fill(target.form), "", { "aria-label": shortcut.name })) : boxes),
    field.buttons && el("div.other-species.wide", {}, field.buttons.map((text) => button(text, () => (boxes[0].value = text)))),
    note && el(`p.hint.wide.${note}`, { role: "status" }),
  ];
}

export function showField(box, shown) {
  if (box) box.closest(".field").hidden = !shown;
}

function readField(form, field) {
  const box = form.elements.namedItem(field.name);
  if (box.validity.badInput) throw new FieldError(field.name, `${field.label} is not complete.`);
  const text = box.value;
  if (field.required && !text.trim()) throw new FieldError(field.name, `${field.label} is needed.`);
  return field.number ? readNumber(text, field) : text.trim();
}

function show(title, ...children) {
  const dialog = el("dialog", { "aria-label": title, onclose: () => dialog.remove() }, el("h2", {}, title), children);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// `save` may throw a FieldError or return false. The form stays open, as typed, until it has succeeded.
export function openForm({ title, hint, fields, values = {}, action = "Save", save, remove, onchange }) {
  const shown = fields.filter(Boolean);
  const error = el("div.field-error", { role: "alert", hidden: true });
  let saving = false;
  const attempt = async (work) => {
    if (saving) return;
    saving = true;
    for (const box of form.elements) box.removeAttribute("aria-invalid");
    try {
      if ((await work()) !== false) dialog.close();
    } catch (fieldError) {
      fill(error, fieldError.message).hidden = false;
      const box = fieldError.field ? form.elements.namedItem(fieldError.field) : null;
      box?.setAttribute("aria-invalid", "true");
      box?.focus();
    }
    saving = false;
  };
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(() => save(Object.fromEntries(shown.map((field) => [field.name, readField(form, field)]))));
  };
  const form = el("form.stack", { novalidate: true, onsubmit, onchange: (event) => onchange?.(event.target, form) },
    hint && el("p.hint", {}, hint),
    el("div.row", {}, shown.map((field) => fieldNode(field, values[field.name]))),
    el("div.actions.sticky", {},
      error,
      el("button.primary", {}, action),
      button("Cancel", () => dialog.close()),
      remove && button("Delete…", () => attempt(remove), "danger")));
  const dialog = show(title, form);
  return form;
}

// Resolves to the key of the answer that was chosen, or to "" for none.
export function askToChoose(title, question, answers) {
  return new Promise((resolve) => {
    const dialog = show(title, el("p", {}, question), el("div.answers", {},
      Object.entries(answers).map(([key, label]) => label && button(label, () => dialog.close(key))),
      button("Go back", () => dialog.close(), "quiet", { autofocus: true })));
    dialog.addEventListener("close", () => resolve(dialog.returnValue));
  });
}

export function askToConfirm(question, action) {
  return new Promise((resolve) => {
    const dialog = show("Are you sure?", el("p", {}, question), el("div.actions", {},
      button("Cancel", () => dialog.close()),
      button(action, () => dialog.close("yes"), "danger")));
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"));
  });
}
