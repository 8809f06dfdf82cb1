// The tap counter: one tap, one fish.
import { button, el, flash, quickButton, redrawOnChange } from "./dom.js";
import { openSpeciesForm } from "./forms.js";
import { formatCount, sizeLabel } from "./labels.js";
import { picker, undoBar } from "./picker.js";
import { groupBy, total } from "./rows.js";

export function tapScreen(entryState) {
  const [top, bottom] = [picker(entryState), undoBar(entryState)];
  const pad = el("div.pad", { role: "group", "aria-label": "Add one fish" });
  const note = el("p.hint");
  const counters = new Map();
  const drawPad = redrawOnChange(pad, (sizes, unit) => {
    counters.clear();
    const keys = sizes.map((size) => {
      const count = el("b");
      counters.set(size, count);
      const key = quickButton([el("span", {}, sizeLabel(size, unit)), " ", count], async () => {
        if (await entryState.addFish({ size })) flash(key);
      });
      return key;
    });
    return [keys, button("More sizes", () => openSpeciesForm(entryState, entryState.species), "quiet")];
  });
  // A size that another boat adds must not move the buttons in the middle of a tally.
  let layout = null;
  return {
    start: () => (layout = null),
    node: el("div.way", {}, top.node, el("div.work", {}, pad, note), bottom.node),
    refresh() {
      const { localSurvey, species, marks } = entryState;
      const fish = localSurvey.rows.catchesOf(entryState.lift).filter((row) => row.species === species);
      const alike = groupBy(fish.filter((row) => row.marks === marks), (row) => row.size);
      const chosen = JSON.stringify([species, entryState.choices.lift, entryState.choices.ranges]);
      if (layout !== chosen) drawPad(entryState.sizes(species), localSurvey.survey.length_unit);
      layout = chosen;
      for (const [size, count] of counters) count.textContent = formatCount(total(alike.get(size) ?? []));
      pad.dataset.kind = entryState.choices.handling === "dead" ? "dead" : marks ? "marked" : "";
      note.textContent = sharingNote(fish);
      top.refresh();
      bottom.refresh();
    },
  };
}

export function sharingNote(fish) {
  const measured = total(fish.filter((row) => row.length !== null));
  const unsized = total(fish.filter((row) => row.size === null));
  if (!measured || !unsized) return "";
  return `The ${formatCount(unsized)} not sized will be shared among the size groups in proportion to the ${formatCount(measured)} measured.`;
}
