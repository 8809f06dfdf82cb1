// Forms and questions, in a modal dialog.
import { button, el, fill } from "./dom.js";
import { parseNumber } from "./numbers.js";

// What is wrong with a typed value, and the field that holds it.
export class FieldError extends Error {
  constructor(field, message) {
    super(message);
    this.field = field;
  }
}

export function readNumber(text, { name, label, integer, least, most = 1e9 }) {
  if (!text.trim()) return null;
  const number = parseNumber(text);
  const bigEnough = least === undefined ? number > 0 : number >= least;
  if (bigEnough && number <= most && (!integer || Number.isInteger(number))) return number;
  const range = number > most ? `up to ${most.toLocaleString("en")}` : least === undefined ? "above 0" : `from ${least}`;
  throw new FieldError(name, `${label} must be a ${integer ? "whole " : ""}number ${range}, not “${text.trim()}”.`);
}

function control(field, value) {
  const id = `field-${field.name}`;
  const shared = { id, name: field.name };
  if (field.options) {
    const known = field.options.some(([key]) => key === value);
    const options = known || !value ? field.options : [...field.options, [value, field.unknown ?? value]];
    return [el("select", shared, options.map(([key, label]) => el("option", { value: key, selected: key === value }, label)))];
  }
  const inputmode = field.number && !(field.least < 0) && (field.integer ? "numeric" : "decimal");
  const list = field.suggestions && `${id}-list`;
  if (field.lines) return [el("textarea", { ...shared, rows: field.lines }, value ?? "")];
  return [
    el("input", { ...shared, type: field.type, value, inputmode, list, maxlength: field.longest, autocomplete: "off" }),
    list && el("datalist", { id: list }, field.suggestions.map((name) => el("option", { value: name }))),
  ];
}

function readField(form, field) {
  const text = form.elements.namedItem(field.name).value;
  if (field.required && !text.trim()) throw new FieldError(field.name, `${field.label} is needed.`);
  return field.number ? readNumber(text, field) : text.trim();
}

function show(title, ...children) {
  const dialog = el("dialog", { "aria-label": title, onclose: () => dialog.remove() }, el("h2", {}, title), children);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// `save` may throw a Problem. The form stays open, as typed, until it has succeeded.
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
      const box = fieldError.field && form.elements.namedItem(fieldError.field);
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
    el("div.row", {}, shown.map((field) => el(field.wide ? "div.field.wide" : "div.field", {},
      el("label", { for: `field-${field.name}` }, field.label), control(field, values[field.name])))),
    error,
    el("div.actions", {},
      el("button.primary", {}, action),
      button("Cancel", () => dialog.close()),
      remove && button("Delete…", () => attempt(remove), "danger")));
  const dialog = show(title, form);
}

export function askToConfirm(question, action) {
  return new Promise((resolve) => {
    const dialog = show("Are you sure?", el("p", {}, question), el("div.actions", {},
      button("Cancel", () => dialog.close()),
      button(action, () => dialog.close("yes"), "danger")));
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"));
  });
}
