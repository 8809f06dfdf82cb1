// The species, marks and handling that the next fish will get.
import { button, el, redrawOnChange } from "./dom.js";
import { openSpeciesForm } from "./forms.js";
import { markLabel } from "./labels.js";
import { joinMarks, splitMarks } from "./rows.js";
import { traitsOf } from "./server-rules.js";

export const choice = (label, pressed, onclick, attributes = {}) =>
  button(label, onclick, "", { "aria-pressed": pressed, ...attributes });

export const choices = (label, ...buttons) => el("div.choice-row", { role: "group", "aria-label": label }, buttons);

export function picker(entryState, { speciesOnly = false } = {}) {
  const species = choices("Species");
  const marks = choices("Marks seen");
  const handling = choices("Handling");
  const drawSpecies = redrawOnChange(species, (names) => names.map((name) => choice(name, false, () => entryState.choose({ species: name }))));
  const toggle = (code) => {
    const codes = splitMarks(entryState.marks);
    entryState.choose({ marks: joinMarks(codes.includes(code) ? codes.filter((other) => other !== code) : [...codes, code]) });
  };
  const drawMarks = redrawOnChange(marks, (all) => [
    choice("Unmarked", false, () => entryState.choose({ marks: "" }), { value: "" }),
    all.map((mark) => choice(`Has ${mark.code}`, false, () => toggle(mark.code), { value: mark.code, title: markLabel(mark) })),
  ]);
  const drawHandling = redrawOnChange(handling, (mark, takenOut) =>
    [["released", mark ? `Give ${mark}` : takenOut ? "Alive" : "Released"], mark && ["unmarked", "Give no mark"], ["dead", "Died"]]
      .filter(Boolean)
      .map(([value, label]) => choice(label, false, () => entryState.choose({ handling: value }), { value })));
  const press = (row, test) => [...row.children].forEach((node) => node.setAttribute("aria-pressed", test(node)));
  const add = button("+", () => openSpeciesForm(entryState), "", { "aria-label": "Add a species" });
  let shown;
  return {
    node: el("div.picker", {}, el("div.species-row", {}, species, add), !speciesOnly && [marks, handling]),
    refresh() {
      const { survey } = entryState.localSurvey;
      const current = entryState.species;
      drawSpecies([...new Set([...entryState.allSpecies, current])]);
      drawMarks(survey.marks);
      drawHandling(entryState.day.mark, traitsOf(survey).uses_depletion);
      marks.hidden = !survey.marks.length;
      press(species, (node) => node.textContent === current);
      press(marks, ({ value }) => (value ? splitMarks(entryState.marks).includes(value) : !entryState.marks));
      const chosen = entryState.choices.handling === "unmarked" && !entryState.day.mark ? "released" : entryState.choices.handling;
      press(handling, ({ value }) => value === chosen);
      if (shown !== current) species.querySelector("[aria-pressed=true]").scrollIntoView({ block: "nearest", inline: "nearest" });
      shown = current;
    },
  };
}

// The last fish, and the way to take it back.
export function undoBar(entryState) {
  const lastAction = el("p", { role: "status" });
  const undo = button("Undo", () => entryState.undo());
  return {
    node: el("div.undo-bar", {}, lastAction, undo),
    refresh() {
      if (lastAction.textContent !== entryState.lastAction) lastAction.textContent = entryState.lastAction;
      undo.disabled = !entryState.lastFish;
    },
  };
}
