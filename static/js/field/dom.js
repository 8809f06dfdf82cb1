// Building the page. Text only ever becomes a text node.
// A click this soon after a touch, in milliseconds, is that touch again.
const CLICK_DELAY = 1000;
// Two touches within so many milliseconds and pixels are a double tap.
const DOUBLE_TAP = { time: 400, distance: 30 };

export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name.startsWith("aria-") && value != null) node.setAttribute(name, value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child && child !== true));
  return node;
}

export const button = (label, onclick, kind = "", attributes = {}) =>
  el(kind ? `button.${kind}` : "button", { type: "button", onclick, ...attributes }, label);

// A double tap on a form's button closes the form, and its second half lands on what was under it.
let formTouch;
addEventListener("pointerup", (event) => event.pointerType !== "mouse" && event.target.closest("dialog") && (formTouch = event));
const repeatsFormTouch = ({ timeStamp, x, y }) =>
  formTouch && timeStamp - formTouch.timeStamp < DOUBLE_TAP.time && Math.hypot(x - formTouch.x, y - formTouch.y) < DOUBLE_TAP.distance;

// Acts as the finger lifts. A phone sends no click for a long press, or for two thumbs that overlap.
export function quickButton(label, act, kind, attributes) {
  const pressing = new Set();
  let lifted = -Infinity;
  const onclick = (event) => event.timeStamp - lifted > CLICK_DELAY && act();
  return button(label, onclick, kind, {
    ...attributes,
    oncontextmenu: (event) => event.preventDefault(),
    onpointerdown: (event) => event.pointerType !== "mouse" && pressing.add(event.pointerId),
    onpointercancel: (event) => pressing.delete(event.pointerId),
    onpointerup(event) {
      if (!pressing.delete(event.pointerId)) return;
      lifted = event.timeStamp;
      if (!repeatsFormTouch(event)) act();
    },
  });
}

export const notice = (kind, ...children) => el(`div.notice.${kind}`, {}, children);

// Rebuilds only when `inputs` differ, so that a button is never replaced under a finger.
export function redrawOnChange(node, build) {
  let drawn;
  return (...inputs) => {
    const key = JSON.stringify(inputs);
    if (key !== drawn) fill(node, build(...inputs));
    drawn = key;
  };
}

export function flash(node) {
  node.animate?.([{ backgroundColor: "#3fbf6f", offset: 0 }], { duration: 250 });
}
