// The species, marks and handling that the next fish will get.
import { button, el, redrawOnChange } from "./dom.js";
import { catchLabel, markLabel } from "./labels.js";
import { isTarget, joinMarks, splitMarks } from "./rows.js";
import { askToMakeTarget, openSpeciesChooser } from "./species-form.js";

const MOST_ON_STRIP = 8;

export const choice = (label, pressed, onclick, attributes = {}) =>
  button(label, onclick, "", { "aria-pressed": pressed, ...attributes });

export const choices = (label, ...buttons) => el("div.choice-row", { role: "group", "aria-label": label }, buttons);

// Targets and the recently chosen get a place. Their order is fixed, so that a tap moves no button.
function speciesOnStrip({ allSpecies, species, localSurvey: { survey }, choices: { recentSpecies } }) {
  const targetsFirst = (names) => names.sort((a, b) => isTarget(survey, b) - isTarget(survey, a));
  const ranked = targetsFirst([...new Set([...recentSpecies.filter((name) => allSpecies.includes(name)), ...allSpecies])]);
  return targetsFirst([...new Set([species, ...ranked])].slice(0, MOST_ON_STRIP).sort());
}

// `row` stands in place of the marks and the handling.
export function picker(entryState, row) {
  const species = el("div.species-strip", { role: "group", "aria-label": "Species" });
  const marks = choices("Marks seen");
  const handling = choices("Handling");
  const drawSpecies = redrawOnChange(species, (names) => names.map(([name, target]) =>
    choice(name, false, () => entryState.chooseSpecies(name), { "data-bycatch": !target })));
  const toggle = (code) => {
    const codes = splitMarks(entryState.marks);
    entryState.choose({ marks: joinMarks(codes.includes(code) ? codes.filter((other) => other !== code) : [...codes, code]) });
  };
  const drawMarks = redrawOnChange(marks, (all) => all.length > 0 && [
    choice("Unmarked", false, () => entryState.choose({ marks: "" }), { value: "" }),
    all.map((mark) => choice(`Has ${mark.code}`, false, () => toggle(mark.code), { value: mark.code, title: markLabel(mark) })),
  ]);
  const handle = (value) => entryState.choose({ handling: entryState.choices.handling === value ? "released" : value });
  const [alive, noMark, died] = [["released", "Alive"], ["unmarked", "Don't mark"], ["dead", "Died"]].map(([value, label]) => choice(label, false, () => handle(value), { value }));
  handling.append(alive, noMark, died);
  const bycatch = button("Bycatch: make it a target…", () => askToMakeTarget(entryState, entryState.species), "bycatch");
  const more = button("+", () => openSpeciesChooser(entryState, speciesOnStrip(entryState)), "more-species", { "aria-label": "Add a species" });
  const press = (row, test) => [...row.children].forEach((node) => node.setAttribute("aria-pressed", test(node)));
  return {
    node: el("div.picker", {}, species, el("div.fish-row", {}, row ?? [bycatch, marks, handling], more)),
    refresh() {
      const { localSurvey: { survey }, species: current, isTarget: target, choices: { handling: chosen } } = entryState;
      drawSpecies(speciesOnStrip(entryState).map((name) => [name, isTarget(survey, name)]));
      drawMarks(survey.marks);
      bycatch.hidden = target;
      marks.hidden = !target || !survey.marks.length;
      noMark.hidden = !target || !entryState.day.mark;
      // Where the row has room for it.
      alive.hidden = !target || !marks.hidden;
      noMark.disabled = chosen === "dead";
      press(species, (node) => node.textContent === current);
      press(marks, ({ value }) => (value ? splitMarks(entryState.marks).includes(value) : !entryState.marks));
      press(handling, ({ value }) => value === chosen);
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
      const { lastFish, localSurvey: { survey } } = entryState;
      // After a reload, too, the crew must see what Undo would take.
      const text = entryState.lastAction || (lastFish ? `Last: ${catchLabel(lastFish, survey)}` : "");
      if (lastAction.textContent !== text) lastAction.textContent = text;
      undo.disabled = !lastFish;
    },
  };
}
