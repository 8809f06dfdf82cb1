// The tap counter: one tap, one fish.
import { button, el, flash, quickButton, redrawOnChange } from "./dom.js";
import { formatCount, sizeLabel } from "./labels.js";
import { picker, undoBar } from "./picker.js";
import { groupBy, total } from "./rows.js";
import { openSpeciesForm } from "./species-form.js";

// With Not sized, Smaller and Larger, these fill four rows of four.
const MOST_SIZES = 13;
const SIZES_A_STEP = 8;

// The index of the first size on show: of the runs that hold the most fish, the middle one.
function startOfBusiest(sizes, fish) {
  const counts = groupBy(fish, (row) => row.size);
  const held = sizes.slice(MOST_SIZES - 1).map((_, first) => total(sizes.slice(first, first + MOST_SIZES).flatMap((size) => counts.get(size) ?? [])));
  const most = Math.max(0, ...held);
  const best = held.flatMap((count, first) => (count === most ? first : []));
  return most ? best[best.length >> 1] : 0;
}

export function tapScreen(entryState) {
  const [top, bottom] = [picker(entryState), undoBar(entryState)];
  const pad = el("div.pad", { role: "group", "aria-label": "Add one fish" });
  const note = el("p.hint");
  const counters = new Map();
  // A size that another boat adds must not move the buttons in the middle of a tally.
  let layout = null;
  // By species, the smallest size on show, which stays for as long as the screen does.
  const firstShown = new Map();
  const moreSizes = () => openSpeciesForm(entryState, entryState.species);
  const drawPad = redrawOnChange(pad, (species, sizes, first, unit) => {
    counters.clear();
    const keys = [...sizes.slice(first, first + MOST_SIZES), null].map((size) => {
      const count = el("b");
      counters.set(size, count);
      const key = quickButton([el("span", {}, size === 0 ? `< ${sizeLabel(entryState.localSurvey.survey.size_width, unit)}` : sizeLabel(size, unit)), " ", count], async () => {
        if (await entryState.addFish({ size })) flash(key);
      });
      return key;
    });
    const step = (label, by) => {
      const next = Math.max(0, Math.min(first + by, sizes.length - MOST_SIZES));
      return button(label, next === first ? moreSizes : () => {
        firstShown.set(species, sizes[next]);
        layout = null;
        entryState.changed();
      }, "quiet");
    };
    return [keys, sizes.length > MOST_SIZES ? [step("Smaller", -SIZES_A_STEP), step("Larger", SIZES_A_STEP)] : button("More sizes", moreSizes, "quiet")];
  });

  function layOut(species) {
    const { localSurvey, choices: { fishElsewhere = [] } } = entryState;
    const sizes = entryState.sizes(species).slice(0, -1);
    if (!sizes.includes(firstShown.get(species))) {
      const [here, elsewhere] = [localSurvey.rows.catches, fishElsewhere].map((rows) => rows.filter((row) => row.species === species && row.size !== null));
      firstShown.set(species, sizes[startOfBusiest(sizes, here.length ? here : elsewhere)]);
    }
    const first = Math.max(0, Math.min(sizes.indexOf(firstShown.get(species)), sizes.length - MOST_SIZES));
    drawPad(species, sizes, first, localSurvey.survey.length_unit);
  }

  return {
    start() {
      layout = null;
      firstShown.clear();
    },
    node: el("div.way", {}, top.node, el("div.work.tapping", {}, pad, note), bottom.node),
    refresh() {
      const { localSurvey, species, marks } = entryState;
      const fish = localSurvey.rows.catchesOf(entryState.lift).filter((row) => row.species === species);
      const alike = groupBy(fish.filter((row) => row.marks === marks), (row) => row.size);
      const chosen = JSON.stringify([species, entryState.choices.lift, entryState.choices.ranges, entryState.corrections]);
      if (layout !== chosen) layOut(species);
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
